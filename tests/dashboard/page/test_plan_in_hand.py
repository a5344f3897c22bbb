"""Every view, slide and download shows the same plan under the same failure."""

import csv
import io

import pytest
import streamlit as st

from dashboard.page import stage
from dashboard.study.navigation import TAB_OF, TABS
from dashboard.views import wording
from solver import Parameters, evaluate, solve
from solver.places import bundled_network
from tests.dashboard.page.running import (
    BRATISLAVA,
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
from tests.dashboard.study.samples import own_data, saving

NETWORK = bundled_network(10)
SMALL, PARAMETERS = "towns=10&p=3&k=1", Parameters(p=3, k=1)
TODAY = f"{SMALL}&open={KOSICE}&open={NITRA}"


def rows(*ids):
    return tuple(sorted(map(NETWORK.places.ids.index, ids)))


@pytest.fixture
def maps(monkeypatch):
    """The scenes of the last run."""
    drawn = []

    def draw(key, scene, *_):
        drawn[:] = [scene] if key == "map-0" else [*drawn, scene]

    monkeypatch.setattr(stage, "_map", draw)
    return drawn


@pytest.fixture
def downloads(monkeypatch):
    """What each download button of the last run would give, by the file's extension."""
    offered = {}

    def button(label, contents, name, *_, **__):
        offered[name.rpartition(".")[2]] = contents

    monkeypatch.setattr(st, "download_button", button)
    return offered


def sites_in(download):
    table = csv.DictReader(io.StringIO(download().decode("utf-8-sig")))
    return rows(*{row["site_id"] for row in table} - {""})


@pytest.mark.parametrize("question", ["plan", "rules", "data", *TABS["Stress test"]])
def test_todays_network_reaches_every_view_and_its_download(maps, downloads, question):
    app = settled(opened(f"{TODAY}&plan=today&question={question}"))
    today = evaluate(NETWORK.instance, PARAMETERS, rows(KOSICE, NITRA))
    (drawn,) = maps
    assert (drawn.outcome.open, drawn.outcome.failed) == (today.open, today.failed)
    assert sites_in(downloads["csv"]) == today.open
    assert "not optimised" in text(app, "status")
    change(app, failed=(NITRA, BRATISLAVA))
    assert maps[0].outcome.failed == rows(NITRA, BRATISLAVA)


def test_present_shows_today_against_the_proposal_under_the_studys_name(maps):
    app = edit(settled(opened(f"{TODAY}&plan=today&slide=2")), lambda one: one.named("Depots"))
    best = solve(NETWORK.instance, PARAMETERS).open
    assert [scene.outcome.open for scene in maps] == [rows(KOSICE, NITRA), best]
    assert text(app, "study-title") == "Depots"
    change(app, kept=(BRATISLAVA,))
    assert maps[1].outcome.open == rows(BRATISLAVA)


def test_slides_and_the_report_carry_the_studys_name_and_no_file_name(downloads):
    app = edit(settled(opened(SMALL)), lambda one: one.with_data(own_data()).named("Depots"))
    report = downloads["html"]().decode()
    assert "<title>Depots" in report
    change(app, slide=1)
    assert "depots.csv" not in report + "".join(one.proto.body for one in app.get("html"))


def test_compare_shows_saved_failures_and_downloads_a_plan_on_its_maps(maps, downloads):
    def two_scenarios(one):
        return saving(saving(one.changed(failed=(KOSICE,)), "A", rows(KOSICE, NITRA)), "B", (0, 5))

    app = edit(settled(opened(f"{SMALL}&question=compare")), two_scenarios)
    change(app, failed=())
    assert [scene.outcome.failed for scene in maps] == [rows(KOSICE)] * 2
    assert maps[0].outcome.worst_failed != rows(KOSICE)
    assert sites_in(downloads["csv"]) == maps[0].outcome.open == rows(KOSICE, NITRA)
    memory(app).picks["Plan to download"] = "B"
    settled(app.run())
    assert sites_in(downloads["csv"]) == maps[1].outcome.open == (0, 5)


def test_the_report_uses_the_chosen_reach(downloads):
    settled(opened(f"{SMALL}&within=47"))
    assert "ithin 47 min" in downloads["html"]().decode()


def test_a_kept_plan_stays_put_and_is_priced_again(maps):
    app = click(settled(opened(SMALL)), "Keep")
    kept = solve(NETWORK.instance, PARAMETERS).open
    change(app, p=6, k=2, theta=-1.0)
    priced = evaluate(NETWORK.instance, Parameters(k=2, theta=-1), kept)
    assert (maps[0].outcome.open, maps[0].outcome.objective) == (kept, priced.objective)
    assert "not optimised" in text(app, "status")
    change(app, plan="best")
    assert len(maps[0].outcome.open) == 6


@pytest.mark.parametrize(
    "view",
    [
        *(
            f"question={question}"
            for question in TAB_OF
            if question not in ("moves", "budget", "fewest", "network", "solver")
        ),
        f"question=network&open={KOSICE}&open={NITRA}&open={BRATISLAVA}",
        "slide=2",
    ],
)
def test_one_click_counts_everyone_on_the_same_plan(maps, view):
    network, settings = bundled_network(15), {"p": 3, "k": 1, "rho": 0.75}
    planned = solve(network.instance, Parameters(**settings))
    assert solve(network.instance, Parameters(**settings, theta=0)).open != planned.open
    app = settled(opened(f"towns=15&p=3&k=1&rho=0.75&{view}"))
    missing = network.instance.demand[list(planned.failed)].sum()
    assert f"{missing:,.0f} people" in text(app, "note")
    click(app, wording.COUNT_EVERYONE)
    assert "left out" not in text(app, "note")
    if view == "question=trade-offs":
        change(app, question="plan")
    counted = evaluate(network.instance, Parameters(**settings, theta=0), planned.open)
    assert (maps[-1].outcome.open, maps[-1].outcome.worst_cost) == (
        planned.open,
        counted.worst_cost,
    )


def test_a_plan_that_loses_a_site_to_other_data_says_so():
    app = settled(opened(f"{SMALL}&kept={NITRA}&kept={MARTIN}&plan=kept"))
    assert "without" not in text(app, "note")
    assert "without 1 of its 2 sites" in text(change(app, towns=5), "note")


def test_reopening_brings_back_a_scenarios_plan_and_failure(maps):
    app = settled(opened(f"{SMALL}&question=compare&failed={NITRA}"))
    edit(app, lambda one: saving(one, "Old", rows(KOSICE, NITRA)).changed(failed=(), k=0, towns=20))
    click(app, "Reopen")
    assert (maps[0].outcome.open, maps[0].outcome.failed) == (rows(KOSICE, NITRA), rows(NITRA))
    assert (study(app).hand, study(app).network) == ("kept", NETWORK)
