"""The page's script without a browser: odd settings, and faults that need a stand-in."""

import re
import threading
from dataclasses import replace

import numpy as np
import pytest

from dashboard.study import solving
from dashboard.study.jobs import job
from dashboard.study.navigation import QUESTIONS, TAB_OF
from solver import Parameters, Status, solve
from solver.compiled.manager import NOTICE
from solver.model.parameters import SearchOptions
from solver.model.settings import declarations
from solver.places import build_network, bundled_network
from tests.brute_force import BruteForce
from tests.cold_start import held_compiler
from tests.dashboard.page.running import (
    KOSICE,
    MARTIN,
    NITRA,
    change,
    edit,
    enter,
    menu,
    opened,
    page_text,
    settled,
    study,
    text,
)

JARGON = re.compile(
    r"in hand|priced|struck|max_new|opening_cost|scenario|\b(?:(?<!Towns, )regions|ccg)\b", re.I
)


@pytest.mark.parametrize(
    ("question", "tab", "words"),
    [
        ("plan", "Plan", "Open "),
        ("rules", "Plan", "Must a site stay"),
        (f"rules&required={NITRA}", "Plan", "these rules"),
        ("network", "Plan", "How good is the network"),
        (f"network&open={NITRA}", "Plan", "The proposal opens"),
        ("what-if", "Stress test", "What if"),
        ("weak-points", "Stress test", "weakest"),
        ("harden", "Stress test", "cuts the worst case"),
        ("who-suffers", "Stress test", "within"),
        ("robustness", "Trade-offs", "robust plan"),
        ("trade-offs", "Trade-offs", "ϱ"),
        ("trade-offs&curve=p", "Trade-offs", "sites"),
        (f"moves&open={NITRA}", "Trade-offs", "new site"),
        ("budget", "Trade-offs", "sites"),
        ("fewest&within=200", "Trade-offs", "within 200 min"),
        ("compare", "Compare", "side by side"),
        ("solver", "How sure?", "C&CG"),
        ("data", "Data", "In use"),
    ],
)
def test_every_released_question_lands_on_its_content(question, tab, words):
    app = settled(opened(f"towns=6&p=3&k=1&question={question}"))
    (row,) = (one for one in app.get("button_group") if one.label == "Tab")
    assert (len(TAB_OF), row.value) == (10, tab)
    assert words.lower() in f"{text(app, 'sentence')} {text(app, 'note')}".lower()


@pytest.mark.parametrize(
    "query",
    [
        "p=1&k=0",
        "p=2&k=3&theta=-1",
        f"p=6&k=6&kept={KOSICE}&plan=kept",
        "p=3&goal=reach&within=40&max_new=2",
        "p=3&penalty=0&rho=1&disaster_radius=60&everyone=1",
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
        assert not JARGON.findall(page_text(app)), page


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
    monkeypatch.setattr("dashboard.page.work._QUICK_SECONDS", 0)
    app.slider[0].set_value(4).run()
    released.set()
    assert text(app, "status").startswith("Waiting for other visitors")
    assert text(app, "sentence") == "Looking for the best plan…"
    assert not [one for one in app.get("html") if "Average trip" in one.proto.body]


def test_a_rule_for_a_town_that_has_gone_is_said_not_to_apply():
    app = settled(opened(f"towns=10&p=3&k=1&required={MARTIN}"))
    assert text(app, "plain") == "Must open: Martin."
    assert text(change(app, towns=5), "plain").startswith("1 rule is not applied")
    assert text(change(app, towns=10), "plain") == "Must open: Martin."


def _loosely(instance, parameters, **_):
    found = solve(instance, parameters)
    return replace(found, lower_bound=(1 - 0.1224) * found.objective, gap=0.1224)


def test_an_accepted_gap_is_named_and_rounded_up(monkeypatch):
    monkeypatch.setattr(solving, "solve_further", _loosely)
    app = settled(opened("towns=10&p=3&gap=0.5"))
    assert text(app, "status").startswith("Proven within 12.3 % of the optimum")


def test_every_setting_of_the_library_has_a_control():
    app = opened(f"towns=6&p=2&method=textbook&goal=reach&open={NITRA}&budget=5&time_limit=1")
    app.session_state["by-name"] = True
    labels = {one.label.replace("\\", "") for one in menu(app, "advanced") if hasattr(one, "label")}
    declared = declarations(Parameters) | declarations(SearchOptions)
    lacking = {name for name, one in declared.items() if one.label not in " ".join(labels)}
    # The first two belong to other goals, and the last needs a second solver to be installed.
    assert {"penalty", "rate"} <= lacking <= {"penalty", "rate", "backend"}


@pytest.mark.parametrize(
    ("label", "typed", "name", "value"),
    [
        ("Capacity", "1,249,818", "capacity", 1_249_818),
        ("Accepted gap", "0.07", "gap", 0.0007),
        ("Demand lost", "−2", "theta", -2),
        ("Time limit", "", "time_limit", 120),
        ("Accepted gap", "101", "gap", 1e-4),
        ("Sites to open", "many", "p", 3),
    ],
)
def test_a_box_reads_what_the_page_writes_or_says_why_not(label, typed, name, value):
    app = menu(settled(opened("towns=6&p=3&k=0&time_limit=9")), "advanced")
    app.session_state["advanced"] = True
    next(one for one in app.text_input if one.label.startswith(label)).set_value(typed)
    assert getattr(study(app.run()).settings, name) == value
    refusals = [one.value for one in app.warning if label in one.value and typed in one.value]
    assert len(refusals) == (typed in ("101", "many"))


def test_the_fifth_slider_plans_for_a_regional_disaster(screen):
    app = settled(opened("towns=10&p=3&k=0&theta=0&rho=0.5"))
    assert app.select_slider[0].value is None
    enter(app, "select_slider", "Radius", 50.0)
    asked = Parameters(p=3, k=0, theta=0, rho=0.5, disaster_radius=50)
    (drawn,) = screen.maps
    optimum = BruteForce(bundled_network(10).instance, asked).optimum()
    assert drawn.outcome.objective == pytest.approx(optimum)
    assert drawn.outcome.shown.circle.radius == 50
    assert "regional disaster of 50 km" in text(app, "sentence")
    assert "confirmed by C&CG" in text(app, "status")


def test_the_lowest_total_cost_is_given_in_money(screen):
    network = bundled_network(8, "straight")
    prices = np.linspace(9e4, 2e4, 8)
    network = build_network(replace(network.places, opening_cost=prices), "straight", "Depots")
    app = enter(settled(opened("towns=8&p=3&k=1")), "selectbox", "Goal", "cost")
    assert "opening cost" in app.error[0].value.lower()
    edit(app, lambda one: one.with_data(network).changed(p=3, k=1, theta=0, miles=True))
    for label, typed in ("Transport rate", "0.02"), ("Currency", "$"), ("Period", "month"):
        enter(app, "text_input", label, typed)
    per_km = Parameters(p=3, k=1, theta=0, rate=0.02 / 1.609344)
    optimum = BruteForce(network.instance, per_km).optimum()
    assert screen.maps[0].outcome.objective == pytest.approx(optimum)
    assert f"${optimum:,.0f}" in page_text(app)
    assert "a month" in page_text(app) and " mi" in text(app, "sentence")
