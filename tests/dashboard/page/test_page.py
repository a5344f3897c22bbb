"""The page's script without a browser: odd settings, and faults that need a stand-in."""

import threading
from dataclasses import replace

import pytest
import streamlit as st

from dashboard.page.trade_offs import curves
from dashboard.study import solving
from dashboard.study.jobs import job
from dashboard.study.navigation import TAB_OF, TABS
from dashboard.views.wording import site_list
from solver import Parameters, Status, solve
from solver.analysis import trade_off
from solver.compiled.manager import NOTICE
from solver.places import build_network, bundled_network, with_capacity
from solver.scenarios import Scenario
from tests.cold_start import held_compiler
from tests.dashboard.page.running import (
    KOSICE,
    MARTIN,
    NITRA,
    change,
    click,
    edit,
    opened,
    settled,
    study,
    text,
)


@pytest.mark.parametrize(
    ("question", "tab", "words"),
    [
        ("plan", "Plan", "Open "),
        ("rules", "Plan", "Must a site stay"),
        ("network", "Plan", "How good is the network"),
        ("what-if", "Stress test", "What if"),
        ("weak-points", "Stress test", "protect"),
        ("who-suffers", "Stress test", "within"),
        ("robustness", "Trade-offs", "classic"),
        ("trade-offs", "Trade-offs", "ϱ"),
        ("compare", "Compare", "side by side"),
        ("solver", "Solver", "C&CG"),
        ("data", "Data", "Open "),
    ],
)
def test_every_released_question_lands_on_its_content(question, tab, words):
    app = settled(opened(f"towns=6&p=3&k=1&question={question}"))
    (row,) = (one for one in app.get("button_group") if one.label == "Tab")
    assert (len(TABS), row.value) == (6, tab)
    assert words in text(app, "sentence")


@pytest.mark.parametrize(
    "query",
    [
        "p=1&k=0",
        "p=2&k=3&theta=-1",
        f"p=6&k=6&kept={KOSICE}&plan=kept",
        "p=3&goal=reach&within=40&max_new=2",
        "p=3&penalty=0&rho=1",
        f"p=1&required={NITRA}&protected={NITRA}",
        "p=7",
        f"p=1&required={NITRA}&required={KOSICE}",
    ],
)
def test_every_question_has_something_to_say_about_odd_settings(query):
    app = opened(f"towns=6&open={NITRA}&failed={NITRA}&{query}")
    pages = [{"question": name} for name in TAB_OF]
    pages += [{"question": "trade-offs", "curve": name} for name in "pk"]
    for page in [*pages, {"slide": 1}, {"slide": 9}]:
        sentence = text(change(app, **page), "sentence")
        assert sentence.endswith("."), page
        assert not [error for error in app.error if "solver failed" in error.value], page


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("towns=6&p=7", "only 6 candidate sites"),
        (f"p=1&required={NITRA}&required={KOSICE}", "2 sites are required"),
        ("towns=6&p=2&capacity=10", "capacity"),
    ],
)
def test_impossible_settings_give_the_cause_and_no_plan(query, cause):
    app = settled(opened(query))
    assert cause in app.error[0].value
    assert text(app, "sentence") == "There is no plan for these settings."


def test_fewer_sites_than_p_lower_it_with_a_notice():
    app = change(settled(opened("p=12&k=1")), towns=10)
    assert study(app).settings.p == 5
    assert "p was lowered" in app.warning[0].value


def test_a_disagreement_is_an_error(checks):
    checks.update(objective=1.0, lower_bound=1.0)
    app = settled(opened("towns=10&p=3"))
    assert "The two methods disagree" in app.error[0].value
    assert "confirmed" not in text(app, "status")


def test_a_check_that_runs_out_of_time_gives_its_bound(checks):
    optimum = solve(bundled_network(10).instance, Parameters(p=3)).objective
    checks.update(status=Status.TIME_LIMIT, lower_bound=0.9 * optimum)
    app = settled(opened("towns=10&p=3"))
    assert text(app, "status").endswith("the check by C&CG reached a bound 10 % below it")
    assert not app.error


def test_above_150_sites_the_check_runs_on_request():
    app = settled(opened("towns=151&p=3&k=0&question=solver"))
    assert text(app, "status") == "Proven optimal"
    next(button for button in app.button if "Check with" in button.label).click()
    assert "confirmed by C&CG" in text(settled(app.run()), "status")


def test_a_plan_is_shown_as_unproven_while_the_solver_compiles(monkeypatch):
    compiled = held_compiler(monkeypatch)
    app = opened("towns=6&p=3&k=1")
    while text(app, "sentence").endswith("…"):
        app.run()
    assert "average trip" in text(app, "sentence")
    assert NOTICE in text(app, "status")
    assert text(app, "status").startswith("Not yet proven")
    compiled.set()
    assert text(settled(app.run()), "sentence").startswith("Open ")


def test_a_queued_solve_says_so_and_shows_no_old_plan(monkeypatch):
    app, released, work = settled(opened("towns=10&p=3")), threading.Event(), job.Job._work

    def queued(self, task):
        self.queued = True
        released.wait()
        self.queued = False
        return work(self, task)

    monkeypatch.setattr(job.Job, "_work", queued)
    app.slider[0].set_value(4).run()
    released.set()
    assert text(app, "status").startswith("Waiting for other visitors")
    assert text(app, "sentence") == "Looking for the best plan…"
    assert not [one for one in app.get("html") if "Average trip" in one.proto.body]


@pytest.mark.parametrize("gap", [0.5, 1e-4])
def test_a_clicked_point_loads_its_own_plan_whatever_the_gap(monkeypatch, gap):
    instance, clicks, lowered = bundled_network(15).instance, [], []
    pieces = trade_off(instance, Parameters(p=3, k=2)).pieces

    def solve_loosely(instance, parameters, gap, **options):
        """The dearest of the curve's plans that the gap allows."""
        plans = [solve(instance, replace(parameters, required=one.open)) for one in pieces]
        least = min(one.objective for one in plans)
        allowed = [one for one in plans if one.objective * (1 - gap) <= least]
        return max(allowed, key=lambda one: one.objective)

    def chart(drawing, on_click, key):
        if clicks:
            on_click(clicks.pop())
            st.rerun()

    monkeypatch.setattr(solving, "solve", solve_loosely)
    monkeypatch.setattr(curves, "chart", chart)
    for index, piece in enumerate(pieces):
        app = settled(opened(f"towns=15&p=3&k=2&question=trade-offs&gap={gap}"))
        clicks.append(index)
        lowered.append(bool(settled(app.run()).warning))
        opening = text(change(app, question="plan"), "sentence").partition(". In the")[0]
        assert opening == f"Open {site_list(bundled_network(15), piece.open)}"
    assert any(lowered) == (gap == 0.5)


def test_a_rule_for_a_town_that_has_gone_is_said_not_to_apply():
    app = settled(opened(f"towns=10&p=3&k=1&required={MARTIN}"))
    assert text(app, "plain") == "Must open: Martin."
    assert text(change(app, towns=5), "plain").startswith("1 rule is not applied")
    assert text(change(app, towns=10), "plain") == "Must open: Martin."


def test_a_taken_name_overwrites_nothing():
    app = settled(opened("towns=10&p=3"))
    for p in (3, 4):
        change(app, p=p).text_input(key="scenario-name-menu").set_value(" Plan  A ")
        click(app, "Save scenario")
    saved = {one.name: len(one.open) for one in study(app).scenarios}
    assert saved == {"Plan A": 3, "Plan A (2)": 4}


def edited_towns():
    places = bundled_network(7).places
    return build_network(replace(places, demand=places.demand[::-1].copy()), "straight", "Edited")


@pytest.mark.parametrize(
    ("make", "link"),
    [
        (
            lambda: with_capacity(bundled_network(7, "straight"), 7e5),
            {"capacity", "costs"},
        ),
        (edited_towns, set()),
    ],
    ids=["bundled", "own"],
)
def test_opening_a_scenario_restores_its_data_and_settings(make, link):
    network, parameters = make(), Parameters(p=2, k=1, required=[2])
    scenario = Scenario("Old", network, parameters, solve(network.instance, parameters))
    app = settled(opened("towns=10&p=3&question=compare"))
    click(edit(app, lambda one: one.saving(scenario)), "Reopen")
    assert text(app, "sentence").startswith("Open ")
    now = study(app)
    assert (now.network.instance.digest, now.parameters) == (network.instance.digest, parameters)
    assert set(app.query_params) - {"study", "p", "k", "required", "towns"} == link
