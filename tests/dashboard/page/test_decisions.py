"""Moves, budgets, reach and the fewest sites, asked through the page's own controls."""

from dataclasses import replace

import numpy as np
import pytest

from dashboard.page import stage
from dashboard.study.file import dump_study, load_study
from solver import Instance, Parameters, solve
from solver.analysis import coverage
from solver.files import Source, load_network
from solver.places import bundled_network
from tests.brute_force import BruteForce
from tests.dashboard.page.running import (
    KOSICE,
    MARTIN,
    NITRA,
    change,
    click,
    edit,
    memory,
    opened,
    settled,
    study,
    text,
)

NETWORK = bundled_network(10)
TODAY = f"towns=10&p=5&k=1&open={KOSICE}&open={NITRA}&open={MARTIN}"
EXISTING = sorted(map(NETWORK.places.ids.index, (KOSICE, NITRA, MARTIN)))
PRICES = np.array([9.0, 7, 4, 5, 5, 4, 3, 3, 2, 2])
PRICED = replace(
    NETWORK,
    instance=Instance.from_arrays(
        NETWORK.instance.costs, NETWORK.instance.demand, opening_cost=PRICES
    ),
)


@pytest.fixture
def maps(monkeypatch):
    """The scenes of the last run."""
    drawn = []

    def draw(key, scene, *_, **__):
        drawn[:] = [scene] if key == "map-0" else [*drawn, scene]

    monkeypatch.setattr(stage, "_map", draw)
    return drawn


def enter(app, kind, label, value):
    next(one for one in app.get(kind) if one.label.startswith(label)).set_value(value)
    return settled(app.run())


def figures(app):
    return next(one.proto.body for one in app.get("html") if "<b>" in one.proto.body)


@pytest.mark.parametrize(("kind", "p", "max_new"), [("move", 3, 2), ("add", 5, 2), ("close", 1, 0)])
def test_two_sites_are_moved_added_or_closed(maps, kind, p, max_new):
    app = settled(opened(f"{TODAY}&question=network"))
    enter(app, "button_group", "What may change", kind)
    enter(app, "number_input", f"Sites to {kind}", 2)
    today, proposal = maps
    asked = Parameters(p, k=1, existing=EXISTING, max_new=max_new)
    assert list(today.outcome.open) == list(proposal.today) == EXISTING
    optimum = BruteForce(NETWORK.instance, asked).optimum()
    assert (len(proposal.outcome.open), proposal.outcome.objective) == (p, pytest.approx(optimum))
    assert memory(app).address["max_new"] == [str(max_new)]
    assert "confirmed by C&CG" in text(app, "status")


def test_the_curve_of_moves_starts_at_today_and_follows_it():
    app = change(settled(opened(f"{TODAY}&question=moves")), p=3)
    before = text(app, "sentence")
    assert before.startswith("With 0, 1")
    assert text(change(app, existing=NETWORK.places.ids[:3]), "sentence") != before


def test_an_impossible_limit_is_explained_and_can_be_changed_from_any_tab():
    app = settled(opened(f"{TODAY}&max_new=1&question=solver"))
    assert "at least 2 sites must be new" in app.error[0].value
    assert not enter(app, "text_input", "Most new sites", "2").error


def test_a_budget_without_opening_costs_leads_to_the_data():
    app = settled(opened("towns=10&p=3&question=budget"))
    assert study(click(app, "Add opening costs")).settings.question == "data"


def test_a_budget_gives_the_best_number_of_sites_even_if_p_is_beyond_it():
    app = edit(settled(opened("p=8&k=1&question=budget")), lambda one: one.with_data(PRICED))
    enter(app, "text_input", "Budget", "17")
    optima = {
        p: BruteForce(PRICED.instance, Parameters(p, k=1, budget=17)).optimum() for p in range(1, 7)
    }
    best = min(optima, key=optima.get)
    assert not app.error
    assert text(app, "sentence").startswith("The budget affords up to 5 sites")
    click(app, f"Plan with {best} sites")
    assert "the budget is 17" in figures(app)
    assert "cheapest plan of 8 sites costs 28" in change(app, p=8).error[0].value


def test_the_goal_changes_the_plan_and_what_every_figure_counts(maps):
    app = enter(settled(opened("towns=10&p=3&k=1")), "button_group", "Goal", "reach")
    enter(app, "number_input", "Reach (min)", 45.0)
    optimum = BruteForce(NETWORK.instance, Parameters(3, k=1, within=45)).optimum()
    assert maps[0].outcome.objective == pytest.approx(optimum)
    assert (memory(app).address["goal"], memory(app).address["within"]) == (["reach"], ["45"])
    for question in ("plan", "weak-points", "trade-offs", "robustness", "solver", "data"):
        change(app, question=question, curve="p")
        assert "45 min" in figures(app), question
        assert "person-minutes" not in "".join(one.proto.body for one in app.get("html")), question


def test_the_fewest_sites_are_checked_and_adopted_in_one_click(maps):
    app = settled(opened("towns=10&k=1&question=fewest&within=60&share=0.7"))
    allowed = 0.3 * NETWORK.instance.demand.sum()
    least = next(
        p
        for p in range(1, 11)
        if BruteForce(NETWORK.instance, Parameters(p, 1, 1, 0, within=60)).optimum() <= allowed
    )
    assert text(app, "sentence").startswith(f"{least} sites keep at least")
    assert "confirmed by C&CG" in text(app, "status")
    shown = maps[0].outcome.open
    click(app, f"Plan with {least} sites")
    assert (study(app).settings.question, maps[0].outcome.open) == ("plan", shown)
    assert coverage(maps[0].outcome.scenario, 60) >= 0.7


def test_where_no_number_will_do_the_places_are_named_and_marked(maps):
    app = settled(opened("towns=10&k=1&question=fewest&within=40&share=1"))
    lonely = np.flatnonzero((NETWORK.instance.costs <= 40).sum(axis=1) < 2)
    assert text(app, "sentence").startswith("No number of sites keeps 100 % of the")
    assert sorted(maps[0].noted) == list(lonely)
    assert all(NETWORK.places.names[row] in text(app, "note") for row in lonely)
    assert "sites keep at least" in text(click(app, "Ask for"), "sentence")


def depots(capacity):
    """Sites that share their ids with the places, and trips with no route."""
    places = "id,name,latitude,longitude,demand\n" + "".join(
        f"{at},Town {at},48.{at},17.{at},{10 * at}\n" for at in range(1, 6)
    )
    sites = f"id,name,latitude,longitude,opening_cost,existing{',capacity' * capacity}\n" + "".join(
        f"{at},Depot {at},48.{at}5,17.{at},{at},{'yes' if at < 3 else 'no'}{',110' * capacity}\n"
        for at in range(1, 5)
    )
    costs = "origin,destination,minutes\n" + "".join(
        f"{place},{site},{'' if abs(place - site) > 2 else 5 + 11 * abs(place - site)}\n"
        for place in range(1, 6)
        for site in range(1, 5)
    )
    texts = {"places": places, "costs": costs, "sites": sites}
    files = {name: Source(f"{name}.csv", text.encode()) for name, text in texts.items()}
    return load_network(files.pop("places"), **files)


@pytest.mark.parametrize("capacity", [False, True])
def test_all_decisions_combine_on_separate_sites_and_are_kept(maps, capacity):
    network = depots(capacity)
    app = edit(settled(opened("p=3&k=1&method=auto")), lambda one: one.with_data(network))
    asked = {"max_new": 1, "budget": 3.5, "goal": "reach", "within": 20.0, "share": 0.3}
    change(app, protected=("2",), **asked)
    optimum = solve(network.instance, study(app).parameters)
    assert maps[0].outcome.objective == optimum.objective
    assert "opens Depot 3" in text(app, "note")
    for question in ("network", "moves", "budget", "fewest"):
        said = text(change(app, question=question), "sentence")
        assert not app.error, question
        assert said[-1] == "." and "Town" not in said, question
    assert load_study(dump_study(study(app))).settings == replace(
        study(app).settings, question="plan"
    )
    assert "the limits on new sites" in text(change(app, share=0.6), "note")
    assert max(maps[0].noted) < network.places.count
