"""A meeting from the first click to the handout, and every view on a small screen."""

import json
import re
from dataclasses import replace

import pytest

from dashboard.study.navigation import TABS
from solver import Parameters, evaluate, solve
from solver.places import build_network, bundled_network
from solver.scenarios import Scenario, dump_scenarios
from tests.browser.expected import NETWORK, assert_drawn, best, names, row
from tests.solver.files.samples import HOSTILE_NAMES

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser

LAPTOP, PHONE = {"width": 1280, "height": 720}, {"width": 390, "height": 844}


def outcome_of(open, failed=None, **settings):
    return evaluate(NETWORK.instance, Parameters(**settings), open, failed)


def test_today_is_marked_one_move_is_allowed_and_the_result_is_presented_and_sent(new_app):
    app, towns = new_app("k=1&theta=0", viewport=LAPTOP), ("Bratislava", "Nitra", "Prešov")
    app.mark_today(towns[:2])
    app.button("By name").click()
    app.pick("Open today", "Prešov", typed="presov")
    expect(app.page.get_by_test_id("stMultiSelect").first).to_have_text(
        f"Open today{''.join(towns)}"
    )
    app.settle().button("By name").click()
    app.go("Move", "Worst case")
    sites, settings = sorted(map(row, towns)), {"k": 1, "theta": 0.0}
    today, proposal = (
        outcome_of(sites, **settings),
        best(p=3, existing=sites, max_new=1, **settings),
    )
    assert_drawn(app.map(0), today)
    (new,) = names(set(proposal.open) - set(sites))
    expect(app.sentence).to_contain_text(f"The proposal opens {new},")
    expect(app.figures).to_be_in_viewport(ratio=1)

    app.go("Trade-offs", "Each move").sentence.filter(has_text="new site").wait_for()
    point = app.page.locator("[aria-label*='New sites allowed: 0'][aria-label*='Open:']")
    app.settle().page.get_by_text("confirmed by C&CG").wait_for()
    point.last.click(force=True)
    expect(app.page.locator(".st-key-rules")).to_contain_text("No new sites")
    app.settle().button("Undo").click()
    expect(app.page.locator(".st-key-rules")).to_contain_text("At most 1 new site")

    app.settle().go("Plan").button("Download").click()
    app.page.get_by_text("Title, author and note").click()
    app.page.get_by_label("Author", exact=True).first.wait_for()
    app.page.get_by_role("textbox", name="Author").fill("Planning office")  # and no Enter
    assert "Planning office" in app.download("(HTML)").path().read_text(encoding="utf-8")
    starts = {
        "(PDF)": b"%PDF",
        "(PowerPoint)": b"PK",
        "(Excel)": b"PK",
        "second map (PNG)": b"\x89P",
    }
    for label, start in starts.items():
        assert app.settle().download(label).path().read_bytes().startswith(start)
    assert new in json.dumps(
        json.loads(app.download("(GeoJSON)").path().read_bytes()), ensure_ascii=False
    )
    app.page.keyboard.press("Escape")

    app.button("Present").click()
    title = app.page.locator(".slide-title")
    expect(title).to_have_text("The decision")
    expect(app.sentence).to_contain_text(new)
    expect(app.slider("p")).to_have_count(0)
    app.settle().map().frame.get_by_role("button", name="Zoom in").click()
    app.page.keyboard.press("PageDown")
    expect(title).to_have_text("The worst case")
    assert_drawn(app.map(0), today)
    app.settle().map().element.click()
    app.page.keyboard.press("ArrowLeft")
    expect(title).to_have_text("The decision")
    app.settle().page.keyboard.press("Escape")
    expect(app.page.get_by_text("Sites to open (p)")).to_be_in_viewport()


def test_a_plan_is_stressed_and_its_proof_is_followed(new_app):
    app, plan = new_app("question=what-if"), best()
    assert_drawn(app.map(), plan)
    app.settle().map().click("Košice")
    expect(app.sentence).to_contain_text("If Košice fails")
    app.pick("Sites that are down", "Žilina", typed="zilina")
    assert_drawn(app.map(), outcome_of(plan.open, map(row, ("Košice", "Žilina"))))
    app.button("Back to the worst case").click()
    assert_drawn(app.map(), plan)
    app.settle().page.get_by_text("Everyone counted", exact=True).click()
    assert_drawn(app.map(), outcome_of(plan.open, theta=0.0))

    app.settle().page.get_by_text("Everyone counted", exact=True).click()
    assert_drawn(app.map(), plan)

    history = solve(NETWORK.instance, Parameters(), "ccg").history
    app.go("How sure?", "Solver")
    expect(app.status).to_contain_text(f"confirmed by C&CG in {history[-1].number} iteration")
    expect(app.page.locator(".table tr")).to_have_count(1 + len(history))
    app.pick("On the map", "Iteration 1:")
    assert_drawn(app.map(), outcome_of(history[0].open, history[0].failed))
    app.settle().click_point(f"Iteration: {history[-1].number}")
    expect(app.sentence).to_contain_text(f"Iteration {history[-1].number} examines")


def test_a_list_of_plans_follows_their_names(new_app):
    app = new_app().settle()
    app.save("Mine")
    app.mark_today(["Nitra"])
    expect(app.page.get_by_role("combobox", name="Plan shown")).to_have_value("Proposal")
    app.drag("p", 5)
    app.map(1).wait_for("p=5")
    expect(app.settle().alerts).to_have_count(0)


def test_saved_plans_are_compared_deleted_once_and_reopened_at_the_top(new_app):
    hostile = "<b>x</b> **y** {{7*7}} :smile:"
    app, eight, five = new_app().settle(), best(), best(p=5)
    app.save(hostile)
    app.drag("p", 5)
    app.map().wait_for("p=5")
    app.settle().go("Compare")
    expect(app.sentence).to_contain_text(f"Against “{hostile}”, “Best plan”")
    assert_drawn(app.map(0), eight)
    assert_drawn(app.map(1), five)
    expect(app.map(0).frame.locator(".map-title")).to_contain_text(f"A: {hostile}")

    towns = tuple(HOSTILE_NAMES[:10])
    places = replace(bundled_network(len(towns)).places, names=towns)
    network, rules = build_network(places, "straight", "**Mine**"), Parameters(len(towns), k=1)
    sent = Scenario("Sent", network, rules, solve(network.instance, rules))
    whole = dump_scenarios([sent, replace(sent, name="Spare")])
    app.button("File of plans").click()
    for content in whole[:-200], whole:
        upload = {"name": "sent.json", "mimeType": "", "buffer": content}
        app.settle().page.locator("input[type=file]").set_input_files(upload)
        expect(app.alerts.filter(has_text="damaged")).to_have_count(int(content != whole))
    expect(app.button("Delete")).to_have_count(3)
    app.page.keyboard.press("Escape")
    app.settle().button("Delete").first.click()
    expect(app.button("Delete")).to_have_count(2)
    # The second half of a double click, which lands on the next plan's button.
    app.settle().button("Delete").first.dispatch_event("click", {"detail": 2})
    app.button("Reopen").last.click()
    app.button("Replace them with the plan's data").click()
    expect(app.page.get_by_test_id("stSidebar")).to_contain_text("**Mine**")
    expect(app.settle().sentence).to_be_in_viewport()
    expect(app.map().marks("open")).to_have_count(len(towns))
    assert app.map().names("open") == set(towns)
    expect(app.go("Compare").button("Delete")).to_have_count(2)


@pytest.mark.parametrize("size", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_every_view_fits_the_screen(new_app, size):
    sites = "&".join(f"open={one}" for one in NETWORK.places.ids[:3])
    app = new_app(f"towns=10&p=3&k=1&{sites}", viewport=size).settle()
    fits = "e => e.scrollWidth <= e.clientWidth"
    if size == PHONE:
        heading = "e => getComputedStyle(e, '::before').content"
        assert "Proposal" in app.page.locator(".figures").last.evaluate(heading)
    else:
        app.page.get_by_text("Advanced").click()
        app.page.get_by_text("Values between").wait_for()
        assert app.page.get_by_test_id("stSidebarContent").evaluate(fits)
    for tab, views in TABS.items():
        for position, (question, view) in enumerate(views.items()):
            if question != "plan":
                app.choose(view if position else tab)
                app.page.wait_for_url(re.compile(f"question={question}"))
            assert app.settle().page.get_by_test_id("stMain").evaluate(fits), view
            assert app.page.locator(".figure").count() <= 4, view
