"""The page's script without a browser: odd settings, and faults that need a stand-in."""

import contextlib
import re
import threading
import time
from dataclasses import replace
from html import unescape
from pathlib import Path
from urllib.parse import parse_qs

import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

from dashboard.page import saving, state
from dashboard.page.questions import trade_offs
from dashboard.study import solving
from dashboard.study.jobs import job
from dashboard.study.jobs.board import Finished
from dashboard.study.settings import QUESTIONS
from dashboard.views.wording import site_list
from solver import Parameters, Status, solve
from solver.analysis import trade_off
from solver.evaluation.preparation import FLOWS
from solver.methods.preparation import CAPACITIES, SEARCH, prepare
from solver.places import build_network, bundled_network, with_capacity
from solver.scenarios import Scenario, dump_scenarios

BRATISLAVA, KOSICE, NITRA = "3060972", "724443", "3058531"
MARTIN = "3058780"
PATIENCE = 120


@pytest.fixture(autouse=True)
def checks(monkeypatch):
    """The check by C&CG gives the first answer again, changed by what a test puts in here."""
    changes = {}

    def check_task(request):
        def work(progress, cancel):
            return replace(solve(request.network.instance, request.parameters), **changes)

        return job.Task((request.key, "check"), work, background=True)

    prepare()
    monkeypatch.setattr(solving.Request, "check_task", check_task)
    monkeypatch.setattr(job, "_COURTESY_SECONDS", 0)
    monkeypatch.setattr(state, "_finished", Finished())
    return changes


def opened(query):
    app = AppTest.from_file(Path(__file__).parents[3] / "app.py", default_timeout=PATIENCE)
    app.query_params.update(parse_qs(query))
    return app.run()


def text(app, kind):
    pattern = re.compile(rf"<p class='{kind}[^>]*>(.*)</p>")
    found = (pattern.match(element.proto.body) for element in app.get("html"))
    return unescape(" ".join(match[1] for match in found if match))


def settled(app):
    deadline = time.monotonic() + PATIENCE
    while not app.exception and (text(app, "status working") or "…" in text(app, "status")):
        assert time.monotonic() < deadline
        app.run()
    assert not app.exception
    return app


def change(app, **values):
    tab = app.session_state["tab"]
    tab.settings = replace(tab.settings, **values)
    return settled(app.run())


@pytest.mark.parametrize(
    "query",
    [
        "p=1&k=0",
        "p=2&k=3&theta=-1",
        "p=6&k=6",
        "p=3&penalty=0&rho=1",
        f"p=1&required={NITRA}&protected={NITRA}",
        "p=7",
        f"p=1&required={NITRA}&required={KOSICE}",
    ],
)
def test_every_question_has_something_to_say_about_odd_settings(query):
    app = opened(f"towns=6&open={NITRA}&failed={NITRA}&{query}")
    pages = [{"question": name} for name in QUESTIONS]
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
    assert app.session_state["tab"].settings.p == 5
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


@pytest.mark.parametrize(("part", "query"), [(SEARCH, ""), (CAPACITIES, "capacity=1e6")])
def test_compilation_is_announced(monkeypatch, part, query):
    compiled = threading.Event()
    part.prepare()
    monkeypatch.setattr(part, "prepare", compiled.wait)
    monkeypatch.setattr(part, "is_compiled", compiled.is_set)
    app = opened(f"towns=6&p=3&k=1&{query}")
    assert text(app, "status") == part.notice
    compiled.set()
    assert text(settled(app.run()), "sentence").startswith("Open ")


def test_no_plan_is_shown_while_new_settings_have_none(monkeypatch):
    app = settled(opened("towns=10&p=3"))
    released = threading.Event()
    monkeypatch.setattr(SEARCH, "prepare", released.wait)
    app.slider[0].set_value(4).run()
    released.set()
    assert text(app, "sentence") == "Looking for the best plan…"
    assert not [one for one in app.get("html") if "person-minutes" in one.proto.body]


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
    monkeypatch.setattr(trade_offs, "chart", chart)
    for index, piece in enumerate(pieces):
        app = settled(opened(f"towns=15&p=3&k=2&question=trade-offs&gap={gap}"))
        clicks.append(index)
        lowered.append(bool(settled(app.run()).warning))
        opening = text(change(app, question="plan"), "sentence").partition(". In the")[0]
        assert opening == f"Open {site_list(bundled_network(15), piece.open)}"
    assert any(lowered) == (gap == 0.5)


def test_loading_a_scenario_file_announces_compilation(monkeypatch):
    network, parameters = with_capacity(bundled_network(6), 5e5), Parameters(p=3, k=1)
    scenario = Scenario("Tight", network, parameters, solve(network.instance, parameters))
    app, events, load = settled(opened("towns=6&p=3&question=compare")), [], saving.load
    monkeypatch.setattr(FLOWS, "is_compiled", lambda: False)
    monkeypatch.setattr(st, "spinner", lambda text: contextlib.nullcontext(events.append(text)))
    monkeypatch.setattr(saving, "load", lambda contents: events.append(load(contents)))
    app.session_state["tab"].upload = dump_scenarios([scenario])
    app.run().run()
    announcement, _ = events
    assert "once per installation" in announcement
    assert list(app.session_state["tab"].saved) == ["Tight"]


@pytest.mark.parametrize("question", ["what-if", "weak-points", "who-suffers"])
def test_answers_about_failure_say_that_struck_demand_vanishes(question):
    app = settled(opened(f"towns=6&p=3&k=1&question={question}"))
    assert "taken to vanish (θ = 1)" in text(app, "note")
    assert "θ" not in text(change(app, theta=0.0), "note")


def test_a_rule_for_a_town_that_has_gone_is_said_not_to_apply():
    app = settled(opened(f"towns=10&p=3&k=1&required={MARTIN}"))
    assert text(app, "plain") == "Must open: Martin."
    assert text(change(app, towns=5), "plain").startswith("1 rule is not applied")
    assert text(change(app, towns=10), "plain") == "Must open: Martin."


def test_a_taken_name_overwrites_nothing():
    app = settled(opened("towns=10&p=3"))
    for p in (3, 4):
        change(app, p=p).text_input(key="scenario-name-menu").set_value(" Plan  A ")
        next(button for button in app.button if button.label == "Save scenario").click().run()
    saved = app.session_state["tab"].saved
    assert {name: len(one.open) for name, one in saved.items()} == {"Plan A": 3, "Plan A (2)": 4}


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
        (edited_towns, {"data"}),
    ],
    ids=["bundled", "own"],
)
def test_opening_a_scenario_restores_its_data_and_settings(make, link):
    network, parameters = make(), Parameters(p=2, k=1, required=[2])
    scenario = Scenario("Old", network, parameters, solve(network.instance, parameters))
    app = settled(opened("towns=10&p=3&question=compare"))
    app.session_state["tab"].saved["Old"] = scenario
    app.run().button(key="open-0").click()
    settled(app.run())
    assert text(app, "sentence").startswith("Open ")
    assert app.session_state["tab"].subject[:2] == (network.instance.digest, parameters)
    assert set(app.query_params) - {"p", "k", "required", "towns"} == link
