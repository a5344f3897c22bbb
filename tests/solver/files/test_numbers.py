import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver import InputError
from solver.files import AmbiguityError
from tests.solver.files.samples import load, text, workbook


def demands(cells, latitude="48", header="demand", separator=";", **options):
    rows = ([f"P{at}", latitude, 18, cell] for at, cell in enumerate(cells))
    content = text([["name", "lat", "lon", header], *rows], separator)
    return load(content, **options).places.demand.tolist()


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (["1,234", "2,5"], {}, [1.234, 2.5]),
        (["1,234", "0,500"], {}, [1.234, 0.5]),
        (["1,234", "2.5"], {}, [1234, 2.5]),
        (["1.234", "1.234.567"], {}, [1234, 1234567]),
        (["1,234"], {"latitude": "48.1"}, [1234]),
        (["1,234"], {"latitude": "48,1"}, [1.234]),
        (["1.234"], {"separator": ","}, [1.234]),
        (["1,234"], {"decimal": "."}, [1234]),
        (["1.001"], {"decimal": ","}, [1001]),
        (
            ["1'234.5", "12,34,567", "１２", "+3", "-0", "5.", ".5", "1e3"],
            {},
            [1234.5, 1234567, 12, 3, 0, 5, 0.5, 1000],
        ),
    ],
)
def test_a_file_s_other_numbers_settle_what_a_mark_means(cells, options, expected):
    assert demands(cells, **options) == expected


@pytest.mark.parametrize(
    ("cells", "options"),
    [
        (["7", "1,234"], {}),
        (["7", "1.234"], {}),
        (["1.5", "1,234", "2,5"], {"latitude": "48.1"}),
        (["7", "81.219"], {"latitude": "48.1", "header": "population"}),
    ],
)
def test_a_number_with_two_readings_is_asked_about(cells, options):
    with pytest.raises(AmbiguityError, match=f"row 3, .*'{cells[1]}' can be read in two ways"):
        demands(cells, **options)


def test_a_stored_number_is_never_in_doubt():
    book = workbook(S=[["name", "lat", "lon", "population"], ["A", 48.125, 18, 1.234]])
    assert load(book, decimal=",").places.demand.tolist() == [1.234]


@pytest.mark.parametrize(
    "cell", ["1 2", "1,23,4", "1.234.5", "1_000", "10²", "5 %", "(5)", "0x1F", "٣"]
)
def test_what_is_not_plainly_a_number_is_refused(cell):
    with pytest.raises(InputError, match=r"row 2, column 'demand'.*is not a number"):
        demands([cell])


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(st.integers(1, 10**10), min_size=1, max_size=4),
    st.integers(0, 4),
    st.sampled_from([",.", ".,", " ,", " .", "'.", "\u202f,", ".", ","]),
)
def test_any_style_is_read_right_or_asked_about(wholes, decimals, style):
    values = [whole / 10**decimals for whole in wholes]
    marks = str.maketrans({",": style[:-1], ".": style[-1]})
    cells = [f"{value:,.{decimals}f}".translate(marks) for value in values]
    try:
        read = demands(cells)
    except AmbiguityError:
        read = demands(cells, decimal=style[-1])
    assert read == values
