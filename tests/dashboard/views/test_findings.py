"""The list of findings, and the answers to a board's questions."""

import re
from dataclasses import replace

import numpy as np
import pytest

from dashboard.views import charts, tables, wording
from dashboard.views.findings import Subject, findings
from dashboard.views.gains import Gains
from dashboard.views.plots import plot_svg
from dashboard.views.subject import hardship_of, with_today
from solver import Event, InputError, Instance, Parameters, evaluate, solve
from solver.analysis import cheapest_number, choices, plans_against_threats, price_of_robustness
from solver.scenarios import Scenario
from tests.capacity_brute_force import capacitated_case
from tests.random_cases import random_case
from tests.scenario_cases import line_scenario, network_of

LINE = line_scenario().network
NONSENSE = r"\b(None of the 0|nan|NaN|inf|in hand|priced|struck|max_new|opening_cost|ccg|regions)\b"


def sections_of(scenario, **more):
    return {one.key: one for one in findings(Subject(with_today(scenario), **more))}


def with_instance(network, **changes):
    return replace(network, instance=replace(network.instance, **changes))


@pytest.mark.parametrize("seed", range(24))
def test_every_finding_of_any_plan_is_whole_and_in_plain_words(seed):
    instance, parameters = (capacitated_case if seed % 6 == 5 else random_case)(seed)
    sites, network = instance.sites.tolist(), network_of(instance)
    parameters = replace(parameters, existing=sites[: seed % 3])
    if seed % 2:
        network = with_instance(network, events=[Event("Flood", sites[:2])])
        parameters = replace(parameters, disaster_radius=40)
    if seed % 4 == 0:
        parameters = replace(parameters, within=float(np.median(instance.costs)))
    elif seed % 4 == 1:
        network = with_instance(network, opening_cost=np.arange(1.0, len(sites) + 1))
        parameters = replace(parameters, rate=0.5)
    try:
        result = solve(network.instance, parameters)
    except InputError:
        pytest.skip("The case has no plan.")
    answers = []
    if instance.capacity is None:
        about = network.instance, parameters
        answers = [price_of_robustness(*about), plans_against_threats(*about)]
        answers += [choices(*about, result, workers=1)]
        answers += [cheapest_number(*about)] if parameters.rate else []
    sections = findings(
        Subject(with_today(Scenario("", network, parameters, result)), answers=answers)
    )
    assert (sections[0].key, sections[-1].key) == ("decision", "assumptions")
    assert len({one.key for one in sections}) == len(sections)
    for one in sections:
        assert one.sentence.endswith(".") and len(one.figures) <= 4 and len(one.maps) <= 2
        words = [one.sentence, *one.notes, *(text for figure in one.figures for text in figure)]
        if one.table is not None:
            words.append(tables.formatted(one.table).to_csv())
        if one.plot is not None:
            words.append(plot_svg(one.plot))
        words += [",".join(make()) for make in one.sheets.values()]
        assert not re.search(NONSENSE, " ".join(words)), words


def test_the_decision_leads_with_the_moves_and_the_people():
    parameters = Parameters(p=3, k=0, existing=[0], within=15)
    found = sections_of(Scenario("", LINE, parameters, solve(LINE.instance, parameters)))
    assert found["decision"].sentence == (
        "Open Dell and Cedar, and keep today's site. On a normal day the number of people beyond "
        "15 km falls from 500 to 0, and the average trip falls from 28 to 1 km."
    )
    assert found["order"].sentence.startswith("Build Dell first, then Cedar.")
    assert found["order"].plot.series[0].values == [500, 200, 0]
    assert charts.drawn(found["changes"].plot).to_dict()["mark"] == {"type": "bar"}
    places = found["decision"].sheets["Places"]()
    assert places["Today: trip, normal day (km)"].tolist() == [0, 10, 30, 70]
    assert places["Change in trip, normal day (km)"].tolist() == [0, 0, -30, -70]


def test_a_plan_that_gains_only_in_the_worst_case_leads_with_that():
    sentence = sections_of(line_scenario([0, 2], existing=[0, 3]))["decision"].sentence
    assert re.search("In the worst case .* falls from 42 to 28 km. On a normal day", sentence)


@pytest.mark.parametrize("seed", range(10))
def test_gains_and_losses_add_up(seed):
    instance, parameters = random_case(seed)
    plans = instance.sites[:2], instance.sites[-2:]
    reach = float(np.median(instance.costs))
    old, new = (instance.costs[:, np.isin(instance.sites, one)].min(axis=1) for one in plans)
    gains = Gains.between(*(evaluate(instance, parameters, one).normal for one in plans), reach)
    demand = instance.demand
    assert gains.brought_within == pytest.approx(demand[(old > reach) & (new <= reach)].sum())
    assert gains.pushed_beyond == pytest.approx(demand[(old <= reach) & (new > reach)].sum())
    assert gains.still_beyond.sum() == pytest.approx(demand[(old > reach) & (new > reach)].sum())
    assert set(gains.losers) == set(np.flatnonzero((new > old) & (demand > 0)))


def test_under_a_reach_only_places_that_are_pushed_beyond_it_are_hit():
    # Without Ash, its 400 people travel 30 km further, and Cedar's 200 stay within the reach.
    instance = Instance.from_arrays([[0, 30], [10, 45], [20, 0]], [400, 100, 200], sites=[0, 2])
    for within, hit in ((None, [0, 1]), (40, [1])):
        parameters = Parameters(p=2, k=1, theta=0, within=within)
        outcome = evaluate(instance, parameters, [0, 2], [0])
        found = hardship_of(Scenario("", network_of(instance), parameters, outcome))
        assert [one.client for one in found.hardest_hit] == hit


def test_an_event_says_who_is_inside_which_sites_are_out_and_who_is_cut_off():
    trips = LINE.instance.costs.copy()
    trips[1] = np.inf
    network = with_instance(LINE, events=[Event("Flood", [0], trips)])
    parameters = Parameters(p=2, k=1, theta=0)
    found = sections_of(
        Scenario("", network, parameters, evaluate(network.instance, parameters, [0, 3]))
    )
    assert found["failure"].sentence.startswith(
        "The worst case is “Flood”: Ash fails, and 100 people"
    )
    assert [one.value for one in found["events"].figures[:3]] == ["400", "1 of 2", "100"]
    assert found["events"].sheets["Cut off"]()["Place"].tolist() == ["Birch"]


def test_money_is_written_as_money_and_its_parts_add_up():
    network = with_instance(LINE, opening_cost=np.array([1.25e6, 9e6, 9e6, 1.21e6]))
    network = replace(network, currency="€", period="year")
    found = cheapest_number(network.instance, Parameters(p=2, k=0, rate=1150))
    # Ash and Dell cost 2.46 million, and their 7,000 person-km 8.05 million.
    cost = wording.cheapest_figures(network, found)[1]
    assert cost == (
        "Total cost a year",
        "€10.5 million",
        "sites €2.5 million, transport €8 million",
    )
    assert wording.trip_text(replace(LINE, unit="$"), 35.8) == "$35.80"
    assert wording.money(replace(LINE, currency="CZK"), 1234.5, full=True) == "1,234 CZK"
    outcome = line_scenario().outcome
    assert wording.effect(replace(LINE, unit="$"), outcome) == (
        "the average cost per unit grows from $7 to $42"
    )
    assert wording.radius_text(replace(LINE, unit="mi"), 16.09344) == "10 mi radius"


def test_safety_is_priced_in_days_under_one_failure():
    parameters = Parameters(p=2, k=1, rho=0.9, theta=0)
    payoff = price_of_robustness(LINE.instance, parameters).payoff
    # Ash and Dell travel 7,000 km, and 42,000 without Ash. Birch and Cedar travel 16,000.
    assert (payoff.classic.open, payoff.robust.open) == ((0, 3), (1, 2))
    assert wording.payoff_sentence(LINE, parameters, payoff) == (
        "Against the plan that ignores failures, the robust one costs 129 % more travel on each "
        "normal day. It saves 62 % on each day of the loss of Ash. So it pays off if "
        "that lasts more than 94 days a year."
    )
    assert "never pays" in wording.payoff_sentence(LINE, parameters, replace(payoff, saving=0))
    in_money = replace(parameters, rate=1)
    for period, saving in (("", "26,000 over a whole period"), ("week", "3,714 on each day")):
        assert saving in wording.payoff_sentence(replace(LINE, period=period), in_money, payoff)


def test_bounds_are_rounded_outwards_and_differences_add_up():
    assert wording.percent(0.1221, up=True) == "12.3 %"
    assert wording.percent(1e-7, up=True) == "0.01 %"
    assert wording.points(0.7151, 0.8249) == "+10 points"
    result = solve(LINE.instance, Parameters(p=2))
    assert "optimal" not in wording.proof(replace(result, gap=0.5))
    assert "at most 50 %" in wording.proof(replace(result, gap=0.5))
    network = with_instance(LINE, opening_cost=np.array([2_995_000.0, 0, 0, 0]))
    assert wording.budget_sentence(network, Parameters(budget=3e6), line_scenario().outcome) == (
        "Opening 2 new sites costs 2,995,000: 5,000 under the budget of 3,000,000."
    )
