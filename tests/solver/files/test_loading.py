import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver import InputError, Parameters, solve
from solver.files import load_network
from solver.places import bundled_count, bundled_network
from tests.shared_data import SHARED, needs_shared_data
from tests.solver.files.samples import CLEAN, MATRIX, load, source, text

DATA = SHARED / "data"


def test_bundled_towns_are_loaded_by_name():
    assert load_network("slovakia-40") is bundled_network(40, "driving")
    assert len(load_network("slovakia-all", "straight").places.ids) == bundled_count()


def test_bundled_towns_take_a_cost_file_by_name():
    costs = source("rail.csv", ",Košice\nKošice,0\nBratislava,290\n")
    network = load_network("slovakia-2", costs, unit="min")
    assert network.instance.costs.tolist() == [[290], [0]]
    assert network.bundled is None


def test_a_file_is_read_from_its_path_whatever_its_extension(tmp_path):
    path = tmp_path / "moje mestá.TXT"
    path.write_text(CLEAN, encoding="utf-8")
    assert load_network(str(path)).digest == load().digest
    assert load_network(path, "driving").unit == "min"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"places": "no-such.csv"}, "no-such.csv cannot be read"),
        ({"places": "slovakia-9999"}, "9,999 towns were asked for"),
        ({"costs": "drivng"}, "Give straight, driving or the path"),
        ({"places": "slovakia40"}, "give slovakia-40"),
        ({"places": "slovakia-5", "columns": {"demand": "x"}}, "means bundled towns"),
        ({"places": "slovakia-5", "sheet": "x"}, "means bundled towns"),
        ({"columns": {"cost": "x"}}, "there is no cost file"),
        ({"cost_sheet": "x"}, "there is no cost file"),
        ({"sheet": "x"}, "not an Excel workbook"),
        ({"unit": "miles"}, "always in km"),
        ({"decimal": ";"}, "Give '.' or ','"),
        ({"encoding": "klingon"}, "no known encoding"),
        ({"columns": {"weight": "demand"}}, "cannot be the 'weight'"),
        ({"columns": {"demand": "people"}}, "no column 'people'"),
        ({"columns": {"latitude": "demand", "longitude": "demand"}}, "cannot be both"),
    ],
)
def test_a_bad_argument_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        load_network(**{"places": source("places.csv", CLEAN), **arguments})


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.booleans(),
    st.integers(0, 170),
    st.integers(0, 30),
    st.binary(max_size=3) | st.text(',;"\n 0.-', max_size=4).map(str.encode),
)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(in_costs, start, length, insert):
    files = [CLEAN.encode(), text(MATRIX).encode()]
    start %= len(files[in_costs])
    files[in_costs] = files[in_costs][:start] + insert + files[in_costs][start + length :]
    try:
        assert load(*files).instance.costs.size
    except InputError as refusal:
        assert ".csv" in str(refusal)


@needs_shared_data
@pytest.mark.parametrize(
    ("places", "costs", "shape"),
    [
        ("daskin49.csv", None, (49, 49)),
        ("daskin88.csv", None, (88, 88)),
        ("daskin150.csv", None, (150, 150)),
        ("municipalities.csv", None, (2927, 2927)),
        ("municipalities.csv", "driving-minutes.csv", (2926, 64)),
    ],
)
def test_the_reference_files_work_as_they_are(places, costs, shape):
    network = load_network(DATA / places, costs and DATA / costs)
    assert network.instance.costs.shape == shape
    assert ("Valaškovce" in " ".join(network.notes)) == bool(costs)


@needs_shared_data
@pytest.mark.parametrize(
    ("places", "costs", "optimum"),
    [
        ("daskin49.csv", None, 610866.49),
        ("municipalities.csv", "driving-minutes.csv", 160614538.38),
    ],
)
def test_the_reference_files_give_their_known_optima(places, costs, optimum):
    instance = load_network(DATA / places, costs and DATA / costs).instance
    assert solve(instance, Parameters(), gap=1e-7).objective == pytest.approx(optimum, rel=1e-7)
