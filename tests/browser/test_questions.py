"""Each question, asked as a planner would ask it."""

import re
from dataclasses import replace

import pytest

from dashboard.views.wording import COUNT_EVERYONE, CURVE_TITLES, amount, percent
from solver import Parameters, evaluate, solve
from solver.analysis import trade_off, weak_points
from solver.places import build_network, bundled_network
from solver.scenarios import Scenario, dump_scenarios
from tests.browser.expected import NETWORK, assert_drawn, best, names, place_id, row
from tests.solver.files.samples import HOSTILE_NAMES

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser


def outcome_of(open, failed=None, **settings):
    return evaluate(NETWORK.instance, Parameters(**settings), open, failed)


def average(service):
    return f"{amount(service.cost / service.demand.sum())} min"


def click_point(app, description):
    point = app.page.locator(f".st-key-side [role='graphics-symbol'][aria-label*='{description}']")
    point.first.click(force=True)


def test_what_if_sites_go_down(new_app):
    app, plan = new_app("question=what-if"), best()
    assert_drawn(app.map(), plan)
    app.settle().map().click("Košice")
    expect(app.sentence).to_contain_text("If Košice fails")
    app.settle().map().click("Nitra")
    expect(app.map().marks("failed")).to_have_count(2)
    app.pick("Sites that are down", "Žilina", typed="zilina")
    beyond_k = outcome_of(plan.open, map(row, ("Košice", "Nitra", "Žilina")))
    assert_drawn(app.map(), beyond_k)
    app.choose("Beside the worst case")
    assert_drawn(app.map(1), plan)
    expect(app.figures).to_contain_text(average(beyond_k.scenario))
    app.settle().map().click("Košice")
    assert_drawn(app.map(), outcome_of(plan.open, map(row, ("Nitra", "Žilina"))))
    app.button("Back to the worst case").click()
    assert_drawn(app.map(1), plan)
    app.settle().button(COUNT_EVERYONE).click()
    app.map(1).wait_for("theta=0")
    assert_drawn(app.map(1), outcome_of(plan.open, theta=0.0))


def test_a_click_on_a_town_sets_its_rule(new_app):
    app = new_app()
    app.map().wait_for("p=8")
    app.settle().map().click("Prešov")
    app.choose("Must open")
    expect(app.map().marks("required")).to_have_count(1)
    app.settle().map().click("Nitra")
    expect(app.page.locator("p.town")).to_have_text("Nitra")
    app.settle().choose("Cannot open")
    expect(app.map().marks("forbidden")).to_have_count(1)
    app.button("Done").click()
    app.go("Rules").pick("Protected: cannot fail", "Bratislava")
    rules = {"required": ["Prešov"], "forbidden": ["Nitra"], "protected": ["Bratislava"]}
    ruled = best(**{rule: [row(name) for name in sites] for rule, sites in rules.items()})
    expect(app.sentence).to_contain_text(percent(ruled.objective / best().objective - 1))
    assert_drawn(app.map(), ruled)
    in_force = app.page.locator(".st-key-rules")
    expect(in_force).to_contain_text(
        "Must open: Prešov. Cannot open: Nitra. Protected: Bratislava."
    )
    app.button("Clear rules").click()
    expect(in_force).to_have_count(0)
    assert_drawn(app.map(), best())


def test_a_released_link_rates_todays_network(new_app):
    towns = "Bratislava", "Nitra", "Prešov", "Martin"
    app = new_app("question=network" + "".join(f"&open={place_id(town)}" for town in towns))
    ours, optimum = outcome_of(map(row, towns)), best(p=4)
    assert_drawn(app.map(0), ours)
    assert_drawn(app.map(1), optimum)
    for service in ours.normal, ours.scenario, optimum.normal, optimum.scenario:
        expect(app.figures).to_contain_text(average(service))
    app.choose("Best with p = 8")
    assert_drawn(app.map(1), best())


def test_what_robustness_buys(new_app):
    app, classic, robust = new_app("question=robustness"), best(rho=0.0), best()
    expect(app.sentence).to_contain_text(f"to {average(robust.scenario)} in the worst case")
    assert_drawn(app.map(0), classic)
    assert_drawn(app.map(1), robust)
    assert app.map(1).names("different") == names(set(robust.open) - set(classic.open))
    app.drag("rho", 0)
    app.page.get_by_role("button", name="Set ϱ to").click()
    expect(app.map(1).marks("different").first).to_be_attached()


def test_a_point_of_each_curve_loads_its_plan(new_app):
    app = new_app("question=trade-offs&p=5&k=1&rho=0")
    pieces = trade_off(NETWORK.instance, Parameters(p=5, k=1)).pieces
    assert len(pieces) > 1
    expect(app.settle().page.locator(".table tr")).to_have_count(1 + len(pieces))
    safest = pieces[-1]
    click_point(app, f"{safest.rho_from:.4g} to 1")
    assert_drawn(app.map(), outcome_of(safest.open, k=1))
    app.choose("Sites (p)")
    expect(app.page.locator(".table tr")).to_have_count(1 + len(range(2, 10)))
    click_point(app.settle(), "Plan: Sites open (p): 3")
    assert_drawn(app.map(), best(p=3, k=1, rho=safest.rho))
    app.choose("Failures (k)")
    expect(app.page.locator(".table tr")).to_have_count(1 + len(range(3)))
    click_point(app.settle(), f"Plan: {CURVE_TITLES['k']}: 0")
    assert_drawn(app.map(), best(p=3, k=0))


def test_where_we_are_weakest(new_app):
    app, plan = new_app("question=weak-points"), best()
    weak = weak_points(NETWORK.instance, Parameters(), plan)
    (weakest,), (protect,) = names([weak.damage[0].site]), names([weak.protection.site])
    expect(app.sentence).to_contain_text(f"{weakest} is the weakest point")
    failures = app.page.get_by_role("tabpanel").get_by_role("button")
    expect(failures).to_have_count(10)
    failures.nth(4).click()
    assert_drawn(app.map(), outcome_of(plan.open, weak.failures.sets[4].failed))
    app.page.get_by_role("tab", name="Each site alone").click()
    expect(failures).to_have_count(8)
    failures.first.click()
    assert_drawn(app.map(), outcome_of(plan.open, [weak.damage[0].site]))
    app.button(f"Protect {protect}").click()
    assert_drawn(app.map(), best(protected=[weak.protection.site]))
    expect(app.map().marks("protected")).to_have_count(1)


def test_who_suffers(new_app):
    app, plan = new_app("question=who-suffers"), best()

    def within(service, limit):
        return percent(service.amount[service.unit_cost <= limit].sum() / service.demand.sum())

    expect(app.sentence).to_contain_text(within(plan.normal, 30))
    expect(app.sentence).to_contain_text("within 30 min")
    app.slider("Within reach").press("ArrowLeft")
    expect(app.sentence).to_contain_text("within 29 min")
    expect(app.sentence).to_contain_text(within(plan.scenario, 29))
    added = plan.scenario.amount * (plan.scenario.unit_cost - plan.normal.unit_cost)
    assert app.map().names("noted") == names(added.argsort()[-5:])
    expect(app.figures).to_contain_text(f"{plan.scenario.unit_cost.max():.3g} min")


def test_scenarios_are_compared_presented_and_taken_to_another_tab(new_app, tmp_path):
    hostile = "<b>x</b> **y** {{7*7}} :smile:"
    app, eight, five = new_app().settle(), best(), best(p=5)
    app.save(hostile)
    app.drag("p", 5)
    app.map().wait_for("p=5")
    app.settle().save("Five")
    app.choose("Compare")
    expect(app.sentence).to_contain_text(f"Against “{hostile}”, “Five”")
    expect(app.sentence).to_contain_text(average(five.normal))
    assert_drawn(app.map(0), eight)
    assert_drawn(app.map(1), five)
    expect(app.map(0).frame.locator(".map-title")).to_contain_text(f"A: {hostile}")
    app.button("Scenario file").click()
    with app.page.expect_download() as started:
        app.button("Download all saved scenarios").click()
    whole, damaged = tmp_path / "whole.json", tmp_path / "damaged.json"
    started.value.save_as(whole)
    damaged.write_bytes(whole.read_bytes()[:-200])

    other = new_app("question=compare&towns=10&p=3")
    other.button("Scenario file").click()
    other.page.locator("input[type=file]").set_input_files(whole)
    expect(other.sentence).to_have_text(app.sentence.inner_text())
    other.settle().page.locator("input[type=file]").set_input_files(damaged)
    expect(other.alerts).to_contain_text("damaged")
    expect(other.page.locator(".table tr")).to_have_count(1 + 2)
    other.page.keyboard.press("Escape")
    other.button("Reopen").last.click()
    other.page.wait_for_url(re.compile(r"\?study=\w+&p=5$"))
    assert_drawn(other.map(), five)

    other.button("Present").click()
    title = other.page.locator(".slide-title")
    expect(other.slider("p")).to_have_count(0)
    expect(other.map().marks("open")).to_have_count(5)
    other.button("Next").click()
    expect(title).to_have_text("The worst case")
    assert_drawn(other.map(), five)
    other.settle().page.keyboard.press("ArrowRight")
    expect(title).to_have_text(hostile)
    assert_drawn(other.map(), eight)
    other.button("Previous").click()
    expect(title).to_have_text("The worst case")
    other.button("Exit").click()
    expect(other.page.get_by_text("Sites to open (p)")).to_be_in_viewport()


def test_the_solver_view_shows_each_iteration(new_app):
    history = solve(NETWORK.instance, Parameters(), "ccg").history
    app = new_app("question=solver")
    expect(app.status).to_contain_text(f"confirmed by C&CG in {history[-1].number} iteration")
    expect(app.page.locator(".table tr")).to_have_count(1 + len(history))
    app.pick("On the map", "Iteration 1:")
    expect(app.sentence).to_contain_text("Iteration 1 examines")
    assert_drawn(app.map(), outcome_of(history[0].open, history[0].failed))
    click_point(app, f"Iteration: {history[-1].number}")
    expect(app.sentence).to_contain_text(f"Iteration {history[-1].number} examines")


def test_a_scenario_file_brings_its_own_places_and_their_names_stay_text(new_app):
    hostile = tuple(HOSTILE_NAMES[:10])
    places = replace(bundled_network(len(hostile)).places, names=hostile)
    network, parameters = (
        build_network(places, "straight", "**Mine**"),
        Parameters(len(hostile), k=1),
    )
    scenario = Scenario("Sent", network, parameters, solve(network.instance, parameters))
    upload = {"name": "sent.json", "mimeType": "", "buffer": dump_scenarios([scenario])}
    app = new_app("question=compare&towns=10&p=3").settle()
    app.button("Scenario file").click()
    app.page.locator("input[type=file]").set_input_files(upload)
    expect(app.sentence).to_contain_text("Sent")
    app.page.keyboard.press("Escape")
    app.button("Reopen").click()
    app.page.wait_for_url(re.compile("study=.*p=10"))
    expect(app.page.get_by_test_id("stSidebar")).to_contain_text("**Mine**")
    app.go("Stress test", "Weak points")
    failures = app.page.get_by_role("tabpanel").get_by_role("button")
    expect(failures).to_have_count(len(hostile))
    shown = [text.replace("\u2060", "").splitlines()[0] for text in failures.all_inner_texts()]
    assert sorted(shown) == sorted(hostile)
