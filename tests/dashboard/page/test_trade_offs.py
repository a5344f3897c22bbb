"""How many sites?, Price of safety and Choices, asked through the page's own controls."""

from dataclasses import replace
from io import BytesIO

import numpy as np
import openpyxl
import pytest
import streamlit as st

from dashboard.page.trade_offs import frame, safety
from solver import Parameters, solve
from solver.analysis import coverage, trade_off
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
    enter,
    opened,
    page_text,
    settled,
    study,
    text,
)

NETWORK = bundled_network(10)
TODAY = f"towns=10&p=5&k=1&open={KOSICE}&open={NITRA}&open={MARTIN}"
FORECAST = NETWORK.instance.demand[::-1]
PRICED = replace(
    NETWORK,
    places=replace(NETWORK.places, columns={"2040": tuple(map(str, FORECAST))}),
    instance=replace(NETWORK.instance, opening_cost=np.array([9.0, 7, 4, 5, 5, 4, 3, 3, 2, 2])),
    bundled=None,
)


def priced(query, **settings):
    return edit(settled(opened(query)), lambda one: one.with_data(PRICED).changed(**settings))


@pytest.fixture
def clicks(monkeypatch):
    """The position of a point to click at the next run."""
    waiting = []

    def chart(drawing, on_click, key):
        drawing.to_dict()
        if waiting:
            on_click(waiting.pop())
            st.rerun()

    for module in (frame, safety):
        monkeypatch.setattr(module, "chart", chart)
    return waiting


def test_the_curve_of_moves_starts_at_today_also_when_p_is_above_it(clicks):
    app = settled(opened(f"{TODAY}&question=moves"))
    before = text(app, "sentence")
    assert before.startswith("With 0, 1")
    clicks.append(1)
    now = study(settled(app.run())).settings
    assert (now.p, now.max_new) == (4, 1)
    assert text(change(app, existing=NETWORK.places.ids[:3]), "sentence") != before


def test_a_clicked_point_shows_its_own_plan_even_where_plans_tie(screen, clicks):
    pieces = trade_off(NETWORK.instance, Parameters(4, k=1, rho=0, within=60)).pieces
    app = settled(opened("towns=10&p=4&k=1&goal=reach&within=60&question=trade-offs&gap=0.5"))
    for index, piece in enumerate(pieces):
        clicks.append(index)
        settled(app.run())
        assert screen.maps[0].outcome.open == piece.open
    assert study(app).settings.gap == 0.5


def test_a_budget_without_opening_costs_leads_to_the_data():
    app = settled(opened("towns=10&p=3&question=budget"))
    assert study(click(app, "Add opening costs")).settings.question == "data"


def test_a_budget_gives_the_best_number_of_sites_even_if_p_is_beyond_it():
    app = enter(priced("p=8&k=1&question=budget"), "text_input", "Budget", "17")
    optima = {
        p: BruteForce(PRICED.instance, Parameters(p, k=1, budget=17)).optimum() for p in range(1, 7)
    }
    best = min(optima, key=optima.get)
    assert not app.error
    assert text(app, "sentence").startswith("The budget affords up to 5 sites")
    assert study(click(app, f"Plan with {best} sites")).settings.p == best


def test_the_cheapest_number_is_marked_and_reaches_the_workbook(screen):
    app = priced("p=8&k=1&question=how-many", goal="cost", rate=5e-7)
    optima = {
        p: BruteForce(PRICED.instance, Parameters(p, k=1, rate=5e-7)).optimum()
        for p in range(1, 11)
    }
    best = min(optima, key=optima.get)
    assert text(app, "sentence").startswith(f"The cheapest number of sites is {best},")
    click(app, f"Plan with {best} sites")
    assert screen.maps[0].outcome.objective == pytest.approx(optima[best])
    change(app, question="how-many")
    assert "Cost by number" in openpyxl.load_workbook(BytesIO(screen.download(app, "xlsx")))


def test_the_fewest_sites_open_on_an_answer_and_are_adopted_in_one_click(screen):
    app = settled(opened("towns=10&k=1&question=fewest"))
    assert "sites keep" in text(app, "sentence")
    change(app, within=60, share=0.7)
    allowed = 0.3 * NETWORK.instance.demand.sum()
    least = next(
        p
        for p in range(1, 11)
        if BruteForce(NETWORK.instance, Parameters(p, 1, 1, 0, within=60)).optimum() <= allowed
    )
    assert text(app, "sentence").startswith(f"{least} sites keep at least")
    click(app, f"Plan with {least} sites")
    adopted = screen.maps[0].outcome
    assert (study(app).settings.question, len(adopted.open)) == ("plan", least)
    assert coverage(adopted.scenario, 60) >= 0.7


@pytest.mark.parametrize("budget", [None, 12])
def test_where_no_number_will_do_the_share_that_is_offered_can_be_had(screen, budget):
    app = priced("p=2&k=1&question=fewest", within=40, share=1, budget=budget)
    lonely = np.flatnonzero((NETWORK.instance.costs <= 40).sum(axis=1) < 2)
    assert text(app, "sentence").startswith("No number of sites keeps 100 % of the")
    assert sorted(screen.maps[0].noted) == list(lonely)
    assert "sites keep at least" in text(click(app, "Ask for"), "sentence")


def test_safety_shows_both_plans_under_one_failure_with_the_same_people(screen):
    app = settled(opened("towns=15&p=4&k=1&rho=0.5&question=price-of-safety"))
    classic, robust = (scene.outcome for scene in screen.maps)
    assert classic.open != robust.open and classic.failed == robust.failed
    assert classic.scenario.demand.tolist() == robust.scenario.demand.tolist()
    assert "days a year" in text(app, "sentence")
    assert "Plans against threats" in page_text(app)
    change(app, towns=40, p=8, k=2, theta=0.0)
    assert study(click(app, "Plan for a disaster")).settings.disaster_radius > 0


def test_choices_ring_the_doubtful_sites_and_take_a_forecast(screen):
    app = priced("p=3&k=1&question=choices")
    assert "8 variations" in text(app, "sentence")
    enter(app, "multiselect", "Also try", ["2040"])
    assert "9 variations" in text(app, "sentence")
    plan = screen.maps[0].outcome.open
    later = solve(replace(NETWORK.instance, demand=FORECAST), Parameters(3, k=1)).open
    assert set(plan) - set(later) <= set(screen.maps[0].different) <= set(plan)
    assert "Which first?" in page_text(app)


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
def test_every_view_answers_on_separate_sites_with_all_limits(capacity):
    app = edit(settled(opened("p=3&k=1&method=auto")), lambda one: one.with_data(depots(capacity)))
    change(app, protected=("2",), max_new=1, budget=3.5, goal="reach", within=20.0, share=0.3)
    for question in ("moves", "how-many", "price-of-safety", "choices", "fewest"):
        said = text(change(app, question=question), "sentence")
        assert not app.error, question
        assert said[-1] == "." and "Town" not in said, question
    assert "the limits on new sites" in text(change(app, share=0.6), "note")
