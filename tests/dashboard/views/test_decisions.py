"""The decisions on the four towns of `line_scenario`, whose figures can be checked by hand."""

from dataclasses import replace

import pytest

from dashboard.cli import text
from dashboard.cli.sites import SiteFinder
from dashboard.views import charts, tables, wording
from solver import Instance, Parameters, Status, evaluate, solve
from solver.analysis import budget_curve, fewest_sites, fortification_curve, moves_curve
from solver.analysis.groups import by_group
from solver.analysis.hazards import fail_hazard
from solver.evaluation.failures import apply_failure
from solver.model.failure import Circle, Failure, Road
from tests.dashboard.views.cases import depot_scenario
from tests.dashboard.views.test_charts import drawn
from tests.scenario_cases import line_scenario

LINE = line_scenario().network
PRICED = replace(
    LINE,
    instance=Instance.from_arrays(
        LINE.instance.costs, LINE.instance.demand, opening_cost=[5, 1, 2, 4]
    ),
)


def test_each_move_is_priced_in_trips():
    curve = moves_curve(LINE.instance, Parameters(2, 0, 0, existing=[1, 2]))
    # The totals are 16,000 today, 8,000 with Dell for Cedar, and 7,000 with Ash for Birch too.
    assert wording.moves_curve_sentence(LINE, curve).startswith(
        "With 0, 1 and 2 new sites, the average trip is 16, 8 and 7 km on a normal day"
    )
    assert tables.curve_table(LINE, curve)["Opens"].tolist() == ["none", "Dell", "Ash and Dell"]
    assert "New sites allowed" in drawn(charts.curve_chart(LINE, curve))[0]


@pytest.mark.parametrize(
    ("budget", "ending"),
    [
        (6, "2 under the budget of 6."),
        (4, "which is the whole budget."),
        (3, "1 over the budget of 3."),
    ],
)
def test_cost_against_the_budget(budget, ending):
    parameters = Parameters(2, existing=[0, 1], budget=budget)
    outcome = evaluate(PRICED.instance, parameters, [0, 3])
    sentence = wording.changes_sentence(PRICED, parameters, outcome)
    assert "it keeps Ash; opens Dell; closes Birch. Opening 1 new site costs 4" in sentence
    assert sentence.endswith(ending)
    assert ("budget" in " ".join(wording.caveats(PRICED, parameters, outcome))) == (budget == 3)


def test_the_best_number_that_a_budget_affords():
    curve = budget_curve(PRICED.instance, Parameters(1, 0, 0, budget=7))
    assert text.budget_text(PRICED, curve).startswith("The budget affords up to 3 sites, and that")
    sites = wording.site_list(PRICED, curve.best.result.open)
    assert f"best number: {sites}." in wording.budget_curve_sentence(PRICED, curve)
    assert tables.curve_table(PRICED, curve)["Opening cost"].tolist()[-1] == 7
    assert "Over the budget" in charts.curve_chart(PRICED, curve, most=3).to_json()


def test_the_fewest_sites_are_a_guarantee():
    fewest = fewest_sites(LINE.instance, Parameters(1, k=1), 30, 0.7)
    assert wording.fewest_sentence(LINE, fewest) == (
        "2 sites keep at least 70 % of the 1,000 people in these 4 places within 30 km, whichever "
        "one fails. No fewer can meet the target."
    )
    stopped = wording.fewest_sentence(LINE, replace(fewest, at_least=1, share=0.94999))
    assert "at least 94.9 %" in stopped
    assert "not yet proven" in stopped


def test_hardening():
    one = line_scenario()
    curve = fortification_curve(LINE.instance, one.parameters, one.outcome)
    assert wording.fortification_sentence(LINE, one.parameters, curve[1]) == (
        "Protect Ash: that cuts the worst case's total travel by 33 %. "
        "The worst case is then the loss of Dell."
    )
    assert wording.fortification_curve_sentence(LINE, one.parameters, curve).endswith(
        "by 33 % with 1 site and 83 % with 2 sites."
    )
    table = tables.fortification_table(LINE, one.parameters, curve)
    assert table["Worst case (person-km)"].tolist() == [42_000, 28_000, 7_000]
    assert {"−33 %", "−83 %"} <= drawn(charts.fortification_chart(LINE, one.parameters, curve))[0]


def test_groups_in_words():
    one = line_scenario()
    groups = by_group(one.outcome, ["West", "West", "", ""], 45)
    assert wording.group_sentence(LINE, one.outcome, groups) == (
        "West is least well served in the worst case: 0 % of the 500 people counted there are "
        "within 45 km, against 100 % on a normal day."
    )
    last = text.breakdown_text(LINE, one.outcome, groups, "Side").splitlines()[-1]
    assert " ".join(last.split()) == "(blank) 500 12 km 16 km 100 % 100 %"
    assert {"West", "(blank)"} <= drawn(charts.group_chart(LINE, one.outcome, groups))[0]


def test_a_circle_and_a_closed_road_in_words():
    one = depot_scenario()
    network, parameters, circle = one.network, one.parameters, Failure(Circle(900, 3000, 100))
    struck = fail_hazard(network, parameters, one.outcome, circle).outcome
    assert wording.failure_sentence(network, parameters, struck).startswith(
        "If disaster strikes an area of radius 100 and East depot fails, "
    )
    closed = Failure(roads=(Road("A1", ((0, 0),), ()),))
    detours = network.instance.costs[:, :2].copy()
    detours[2] = float("inf")
    cut = apply_failure(network.instance, parameters, one.outcome, closed, detours)
    assert wording.what_if_sentence(network, cut, parameters).startswith(
        "If A1 is closed, 500 people (50 %) cannot be served"
    )
    note = wording.cut_off_note(network, cut)
    assert note == "Cut off from every working site: Cedar (200 people)."


def test_a_worst_case_that_is_not_proven_is_never_called_the_worst():
    one = line_scenario()
    result = solve(LINE.instance, one.parameters)
    bound = {"worst_cost": 2 * result.worst_cost, "worst_proven": False, "gap": 0.3}
    stopped = replace(result, status=Status.TIME_LIMIT, **bound)
    assert "In the worst case found so far" in wording.plan_sentence(LINE, one.parameters, stopped)
    assert "A worse failure has not been ruled out." in wording.proof(stopped)
    assert wording.weighted_cost(LINE, one.parameters, stopped).value.startswith("at most ")


def test_separate_sites_are_found_by_their_own_ids_and_names():
    finder = SiteFinder(depot_scenario().network)
    assert finder.rows("--open", ["1, EAST DEPOT", "Site 3"]) == (4, 5, 6)
