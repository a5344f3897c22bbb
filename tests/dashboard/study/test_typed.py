import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.study.typed import read_number, write_number
from dashboard.views.wording import amount
from solver import InputError


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.floats(-1e18, 1e18) | st.integers(0, 10**7))
def test_the_page_reads_what_it_writes(value):
    assert read_number(write_number(value)) == pytest.approx(value, rel=1e-14)
    assert read_number(amount(value)) == pytest.approx(value, rel=6e-3)


@pytest.mark.parametrize(
    ("text", "value"),
    [("90,000", 9e4), ("249 818", 249818), ("0,250", 0.25), ("1,5", 1.5), ("€1.1 million", 1.1e6)],
)
def test_other_usual_ways_are_read(text, value):
    assert read_number(text) == value


@pytest.mark.parametrize("text", ["300.000", "1.000.000", "1,2,3", "nan", "1e999", "", "12 km"])
def test_what_is_in_doubt_is_refused(text):
    with pytest.raises(InputError):
        read_number(text)
