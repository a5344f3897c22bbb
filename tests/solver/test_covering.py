"""The classic covering models, against spopt."""

import pandas as pd
import pulp
import pytest

from solver import Instance, Parameters, solve
from solver.analysis import OutOfReachError, fewest_sites
from solver.places import bundled_network
from tests.shared_data import SHARED, needs_shared_data

TRIPS = "SF_network_distance_candidateStore_16_censusTract_205_new.csv"
# spopt's optima: (metres, sites, people covered), and (metres, fewest sites).
MAXIMAL = [(5000, 4, 875247), (2000, 4, 333273), (3000, 8, 747498)]
SET = [(5000, 8), (6500, 5), (9000, 3)]


@pytest.fixture(scope="module")
def city():
    table = pd.read_csv(SHARED / "data" / "san-francisco" / TRIPS)
    metres = table.pivot_table("distance", "DestinationName", "name")
    return Instance.from_arrays(metres, table.groupby("DestinationName")["demand"].first())


@needs_shared_data
@pytest.mark.skipif(not hasattr(pulp, "LpStatus"), reason="spopt needs PuLP 3")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_those_are_the_optima_of_spopt(city):
    locate = pytest.importorskip("spopt.locate")

    def optimum(model, *data):
        solved = model.from_cost_matrix(city.costs, *data).solve(pulp.HiGHS(msg=False), False)
        return round(solved.problem.objective.value())

    assert [(far, p, optimum(locate.MCLP, city.demand, far, p)) for far, p, _ in MAXIMAL] == MAXIMAL
    assert [(far, optimum(locate.LSCP, far)) for far, _ in SET] == SET


@needs_shared_data
@pytest.mark.parametrize(("within", "p", "covered"), MAXIMAL)
def test_maximal_covering_in_san_francisco(city, within, p, covered):
    result = solve(city, Parameters(p=p, rho=0, k=0, within=within), gap=0)
    assert result.status == "optimal"
    assert city.demand.sum() - result.objective == pytest.approx(covered, abs=0.01)


@needs_shared_data
@pytest.mark.parametrize(("within", "fewest"), SET)
def test_set_covering_in_san_francisco(city, within, fewest):
    found = fewest_sites(city, Parameters(k=0), within, share=1)
    assert found.p == fewest
    assert found.proven
    assert found.result.normal.unit_cost.max() <= within


@needs_shared_data
def test_the_tracts_that_no_store_reaches_are_the_cause(city):
    with pytest.raises(OutOfReachError) as refusal:
        fewest_sites(city, Parameters(k=0), 4000, share=1)
    assert sorted(refusal.value.places) == (city.costs.min(axis=1) > 4000).nonzero()[0].tolist()


@pytest.mark.parametrize(("within", "fewest"), [(20, 54), (40, 16)])
def test_set_covering_where_the_relaxation_is_not_enough(within, fewest):
    """spopt finds these numbers too."""
    found = fewest_sites(bundled_network(300).instance, Parameters(k=0), within)
    assert (found.p, found.proven, found.share) == (fewest, True, 1)
