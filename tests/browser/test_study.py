"""A study from first upload to handout, through all that could lose it."""

import csv
import io
import os
import re
import signal
from urllib.parse import urlsplit

import pytest

from solver import Parameters, evaluate, solve
from solver.files import Source, load_network
from tests.browser import harness
from tests.browser.driver import App
from tests.browser.expected import assert_drawn, best, names

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser

PLACES = """name,lat,lon,population
Kraków,50.06,19.94,800
Łódź,51.76,19.46,660
Wrocław,51.11,17.03,670
Poznań,52.41,16.93,540
Gdańsk,54.35,18.65,480
Warszawa,52.23,21.01,1860
Białystok,53.13,23.16,290
Rzeszów,50.04,22.0,200
"""


def test_a_new_user_walks_from_upload_to_download_past_a_killed_server(page, tmp_path):
    network, parameters = (
        load_network(Source("pl.csv", PLACES.encode())),
        Parameters(3, k=1, theta=0),
    )
    row, store = network.places.names.index, {"ROBUST_PMEDIAN_STORE": str(tmp_path / "store")}
    sites = [row(name) for name in ("Łódź", "Gdańsk", "Rzeszów")]
    today = evaluate(network.instance, parameters, sites)
    better = solve(network.instance, parameters)
    title = page.locator(".slide-title")

    with harness.server(store) as first:
        app = App(page, first.url).open("towns=10&p=3&k=1&theta=0").settle().go("Data")
        assert not (tmp_path / "store").exists()
        upload = {"name": "pl.csv", "mimeType": "", "buffer": PLACES.encode()}
        page.locator(".st-key-own-places input[type=file]").set_input_files(upload)
        app.button("Use these data").click()
        page.wait_for_url(re.compile("study="))
        app.settle().rename("Polish depots")

        app.go("Plan").mark_today(("Łódź", "Gdańsk", "Rzeszów"))
        app.go("Worst case")
        assert_drawn(app.map(0), today, network)

        app.go("Stress test").go("Today")
        expect(app.sentence).to_contain_text("goes down")
        assert_drawn(app.map(), today, network)
        app.settle().map().click("Gdańsk")
        expect(app.sentence).to_contain_text("If Gdańsk fails")
        app.settle().save("Today without Gdańsk")
        app.button("Back to the worst case").click()
        expect(app.sentence).to_contain_text("goes down")

        app.go("Plan")
        expect(app.sentence).to_contain_text("The proposal")
        app.settle().save("Better")
        app.pick("Plan shown", "Better")
        expect(app.status).to_contain_text("not optimised")
        app.drag("p", 5)
        app.map().wait_for("p=5")
        assert names(better.open, network) == app.map(1).names("open", "failed")
        app.button("Present").click()
        app.button("Next").click()
        expect(title).to_have_text("The worst case")
        page.wait_for_url(re.compile("slide=2"))
        app.settle()
        os.kill(first.process_id, signal.SIGKILL)

    with harness.server(store, port=urlsplit(first.url).port):
        # The open tab finds the new server by itself, and its very first click counts.
        page.get_by_role("dialog").wait_for(state="detached")
        page.locator(".stApp[data-test-connection-state='CONNECTED']").wait_for()
        app.settle().button("Next").click()
        page.wait_for_url(re.compile("slide=3"))

        page.go_back()
        expect(title).to_have_text("The worst case")
        page.reload()
        expect(title).to_have_text("The worst case")
        assert_drawn(app.map(0), today, network)
        expect(page.locator(".study-title")).to_have_text("Polish depots")
        expect(page.get_by_text("2 of ")).to_be_visible()
        expect(page.get_by_test_id("stMain")).not_to_contain_text("pl.csv")

        app.button("Exit").click()
        app.button("Download").click()
        report = app.download("(HTML)")
        assert report.suggested_filename.startswith("polish-depots-3-sites")
        assert "<title>Polish depots" in report.path().read_text(encoding="utf-8")
        text = app.download("(CSV)").path().read_text(encoding="utf-8-sig")
        served_by = {one["site"] for one in csv.DictReader(io.StringIO(text))}
        assert served_by - {""} == names(better.open, network)
        assert not app.crashes.count()


def test_back_forward_undo_and_redo(new_app):
    app = new_app("towns=10&p=3&k=1").settle()
    app.drag("p", 5)
    app.map().wait_for("p=5")
    app.go("Stress test").page.wait_for_url(re.compile("what-if"))
    app.settle().page.go_back()
    expect(app.sentence).to_contain_text("Open ")
    app.settle().page.go_back()
    app.map().wait_for("p=3")
    expect(app.slider("p")).to_have_value("3")
    app.settle().page.go_forward()
    app.map().wait_for("p=5")
    app.settle().page.go_forward()
    expect(app.sentence).to_contain_text("goes down")
    app.button("Undo").click()
    app.map().wait_for("p=3")
    app.button("Redo").click()
    app.map().wait_for("p=5")
    assert app.query()["question"] == ["what-if"]


def test_a_study_is_listed_in_its_own_browser_and_travels_as_a_file(new_app):
    app = new_app("p=5").settle()
    app.save("Five")
    app.rename("North")
    link = app.page.url.partition("?")[2]
    app.open().settle().study_menu()
    app.page.get_by_role("button", name="North").click()
    app.map().wait_for("p=5")
    app.in_study("North").study_menu()
    file = app.download("Download the study")
    assert file.suggested_filename == "North.study"
    app.button("Make a copy").click()
    app.in_study("North (copy)").study_menu()
    app.page.locator(".st-key-studies").get_by_role("button", name="North").click()
    app.in_study("North").study_menu()
    app.button("Delete…").click()
    app.button("Delete for good").click()
    app.map().wait_for("p=8")

    stranger = new_app()
    stranger.page.goto(f"{stranger.address}/?{link}")
    expect(stranger.alerts).to_contain_text("This study is not here")
    stranger.page.get_by_text("Open a study file").wait_for()
    expect(stranger.page.get_by_role("button", name="North")).to_have_count(0)
    stranger.page.locator("input[type=file]").set_input_files(file.path())
    assert_drawn(stranger.map(), best(p=5))
    expect(stranger.go("Compare").page.locator(".table")).to_contain_text("Five")
