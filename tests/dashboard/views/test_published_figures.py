"""The default example's figures, each worked out again from its label with plain loops."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from dashboard.views import tables, wording
from dashboard.views.findings import Subject, findings
from dashboard.views.wording import hardening_note
from solver import Parameters, evaluate
from solver.analysis import compare, fail_sites, trade_off, who_suffers
from solver.places import bundled_network
from solver.scenarios import Scenario
from tests.dashboard.views.exports.test_exports import book_of

NETWORK, PARAMETERS = bundled_network(40), Parameters()
NAMES, PEOPLE, MINUTES = NETWORK.places.names, NETWORK.instance.demand, NETWORK.instance.costs


def rows(names):
    return [NAMES.index(name) for name in names.split(", ")]


PLAN = rows(
    "Bratislava, Košice, Nitra, Žilina, Banská Bystrica, Poprad, Michalovce, Nové Mesto nad Váhom"
)
WORST, CHOSEN = rows("Žilina, Banská Bystrica"), rows("Bratislava, Nitra")


def trips(failed=(), everyone=False):
    return {
        town: min(MINUTES[town, site] for site in PLAN if site not in failed)
        for town in range(40)
        if everyone or town not in failed
    }


def average(minutes):
    return sum(PEOPLE[town] * trip for town, trip in minutes.items()) / people(minutes)


def people(towns):
    return sum(PEOPLE[town] for town in towns)


@pytest.fixture(scope="module")
def worst():
    return evaluate(NETWORK.instance, PARAMETERS, PLAN)


@pytest.fixture(scope="module")
def chosen(worst):
    return fail_sites(NETWORK.instance, PARAMETERS, worst, CHOSEN)


def test_a_percentage_compares_the_figures_beside_it(worst):
    before, after = average(trips()), average(trips(WORST))
    assert (f"{before:.1f}", f"{after:.1f}", f"{after / before - 1:.0%}") == ("15.2", "21.9", "44%")
    normal, failure, _, _ = wording.key_figures(NETWORK, PARAMETERS, worst)
    assert normal[1:] == ("15.2 min", "for the 2 million people in these 40 towns")
    assert failure[1:] == ("21.9 min", f"+44 % on 15.2 min; leaves out {people(WORST):,.0f} people")


def test_the_longest_trip_is_over_all_failures(worst):
    trip, town = max(
        (trip, town) for pair in combinations(PLAN, 2) for town, trip in trips(pair).items()
    )
    assert round(trip) == 119
    assert wording.key_figures(NETWORK, PARAMETERS, worst)[2] == (
        "Longest trip, any 2 failures",
        "119 min",
        f"from {NAMES[town]}, normally {trips()[town]:.1f} min",
    )


def test_a_town_is_compared_with_its_own_normal_trip(worst):
    (town,) = rows("Lučenec")
    assert (f"{trips(WORST)[town]:.1f}", f"{trips()[town]:.1f}") == ("99.8", "54.4")
    expected = ("Longest trip in this failure", "99.8 min", "from Lučenec, normally 54.4 min")
    assert wording.situation_figures(NETWORK, worst)[1] == expected
    assert wording.hardship_figures(NETWORK, worst, who_suffers(worst, 30))[3] == expected


def test_a_longer_average_than_the_worst_case_is_explained(chosen):
    gone = f"{people(CHOSEN):,.0f} people"
    assert f"{average(trips(CHOSEN)):.1f}" == "26.2"
    assert f"to 26.2 min. Without the {gone} left out, the total travel is" in (
        wording.what_if_sentence(NETWORK, chosen)
    )
    assert f"{gone} in Bratislava and Nitra" in wording.left_out_note(NETWORK, PARAMETERS, chosen)
    towns = tables.formatted(tables.town_table(NETWORK, chosen))
    assert towns.iloc[0, 4:7].tolist() == ["0", "left out", "–"]


def test_with_everyone_counted_nobody_is_left_out():
    counted = Parameters(theta=0)
    outcome = evaluate(NETWORK.instance, counted, PLAN, CHOSEN)
    figure = wording.key_figures(NETWORK, counted, outcome)[1]
    assert figure.value == f"{average(trips(CHOSEN, everyone=True)):.1f} min"
    assert "leaves out" not in figure.note
    assert wording.left_out_note(NETWORK, counted, outcome) == ""


def test_a_share_says_of_whom(worst):
    before, after = (
        people(town for town, trip in minutes.items() if trip <= 30) / people(minutes)
        for minutes in (trips(), trips(WORST))
    )
    assert wording.hardship_sentence(NETWORK, worst, who_suffers(worst, 30)).startswith(
        f"Of the 2 million people in these 40 towns, {100 * before:.0f} % are within 30 min of a "
        f"site on a normal day, and {100 * after:.0f} % of the "
        f"{people(trips(WORST)) / 1e6:.2f} million people then counted in the worst case."
    )


def test_a_comparison_is_in_minutes_and_about_the_saved_failures(worst, chosen):
    first, second = (Scenario("A", NETWORK, PARAMETERS, one) for one in (worst, chosen))
    sentence = wording.comparison_sentence(first, second, compare(first, second))
    assert "stays at 15.2 min on a normal day, and rises from 21.9 to 26.2 min" in sentence
    figure = wording.plan_figures(NETWORK, chosen, worst)[1]
    assert figure.value == "26.2 min"
    # The two failures count different people, so there is no percentage.
    assert figure.note == "against 21.9 min; leaves out 510,066 people"


@pytest.mark.parametrize(("theta", "explained"), [(1, True), (0, False)])
def test_a_curve_that_turns_back_is_explained(theta, explained):
    parameters = Parameters(p=5, k=1, theta=theta)
    curve = trade_off(bundled_network(40).instance, parameters)
    assert len(curve.pieces) > 1
    assert bool(wording.reversal_note(curve, parameters)) == explained


def test_a_town_that_never_has_a_route_leaves_the_sentence_and_the_figure_one_base():
    remote, costs = NAMES.index("Rimavská Sobota"), MINUTES.copy()
    costs[remote] = float("inf")
    network = replace(NETWORK, instance=replace(NETWORK.instance, costs=costs))
    outcome = evaluate(network.instance, PARAMETERS, PLAN, CHOSEN)
    usual = average({town: trip for town, trip in trips().items() if town != remote})
    assert f"from {usual:.3g} to" in wording.effect(network, outcome)
    assert f"on {usual:.3g} min" in wording.key_figures(network, PARAMETERS, outcome)[1].note
    assert list(tables.town_table(network, outcome).iloc[remote]).count("no route") == 2


def test_cutting_off_a_remote_town_does_not_look_like_a_gain():
    remote, costs = NAMES.index("Rimavská Sobota"), MINUTES.copy()
    costs[remote] = float("inf")
    costs[remote, PLAN[4]] = MINUTES[remote, PLAN[4]]
    network = replace(NETWORK, instance=replace(NETWORK.instance, costs=costs))
    parameters = Parameters(theta=0)
    cut = evaluate(network.instance, parameters, PLAN, [PLAN[4]])
    rest = average({town: trip for town, trip in trips().items() if town != remote})
    note = wording.key_figures(network, parameters, cut)[1].note
    assert note.startswith("for those still served, +")
    assert note.endswith(f"on {rest:.3g} min")
    calm = evaluate(network.instance, parameters, PLAN, [])
    assert "%" not in wording.plan_figures(network, cut, calm)[1].note


def test_today_and_the_proposal_meet_the_same_chosen_failure():
    parameters = Parameters(theta=0)
    capitals = rows("Bratislava, Trnava, Nitra, Trenčín, Žilina, Banská Bystrica, Prešov, Košice")
    moved = [*rows("Poprad"), *(site for site in capitals if NAMES[site] != "Trenčín")]
    today, proposal = (evaluate(NETWORK.instance, parameters, one) for one in (capitals, moved))
    assert wording.today_failure_sentence(NETWORK, parameters, today, proposal) == (
        "Today's worst case is the loss of Košice and Prešov. The proposal's is the loss of "
        "Bratislava and Trnava. From one to the other, the average trip falls from 51.6 "
        "to 31.5 min."
    )
    assert wording.plan_figures(NETWORK, proposal, today)[1].note == "against 51.6 min"
    struck = evaluate(NETWORK.instance, parameters, moved, today.failed)
    assert wording.plan_figures(NETWORK, struck, today)[1].note == "−40 % on 51.6 min"
    sentence = wording.today_sentence(NETWORK, parameters, today, struck)
    assert sentence.endswith("falls from 51.6 to 30.7 min under the chosen failure.")


def test_hardening_says_why_the_average_trip_rises(worst):
    next_worst = rows("Košice, Michalovce")
    hardened = fail_sites(NETWORK.instance, PARAMETERS, worst, next_worst)
    assert average(trips(next_worst)) > average(trips(WORST))
    fewer = people(next_worst) - people(WORST)
    assert f"{fewer:,.0f} people fewer" in hardening_note(NETWORK, worst, hardened)
    assert not hardening_note(NETWORK, hardened, worst)


def test_the_report_names_a_failure_that_is_worse_for_reach():
    parameters = Parameters(theta=0)
    capitals = rows("Bratislava, Trnava, Nitra, Trenčín, Žilina, Banská Bystrica, Prešov, Košice")

    def share(failed):
        working = [site for site in capitals if site not in failed]
        return people(np.flatnonzero(MINUTES[:, working].min(axis=1) <= 30)) / people(range(40))

    lowest = min(combinations(capitals, 2), key=share)
    today = evaluate(NETWORK.instance, parameters, capitals)
    assert share(lowest) < share(today.failed)
    scenario = Scenario("Today", NETWORK, parameters, today)

    def notes(scenario):
        return next(one.notes for one in findings(Subject(scenario)) if one.key == "hardship")

    (note,) = notes(scenario)
    assert f"within 30 min: {100 * share(lowest):.0f} %" in note
    assert all(NAMES[site] in note for site in lowest)
    assert ("Note", note) in book_of(scenario)["Summary"].values
    chosen = fail_sites(NETWORK.instance, parameters, today, capitals[:1])
    assert not notes(Scenario("Today", NETWORK, parameters, chosen))
