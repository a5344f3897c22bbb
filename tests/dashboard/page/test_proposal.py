"""Every view, slide and download shows the same plans, and none changes behind a person's back."""

import csv
import io
from dataclasses import replace
from urllib.parse import urlencode

import pytest

from dashboard.page import actions
from dashboard.study.navigation import TABS
from dashboard.views.wording import site_list
from solver import InputError, Parameters, evaluate, solve
from solver.places import bundled_network
from solver.scenarios import Scenario
from tests.brute_force import BruteForce
from tests.dashboard.page.running import (
    BRATISLAVA,
    KOSICE,
    MARTIN,
    NITRA,
    change,
    click,
    edit,
    enter,
    memory,
    menu,
    opened,
    page_text,
    save,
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


def sites_in(download):
    table = csv.DictReader(io.StringIO(download.decode("utf-8-sig")))
    return rows(*{row["site_id"] for row in table} - {""})


def drawn(screen):
    return [scene.outcome.open for scene in screen.maps]


def mark(screen, app, site):
    return screen.click(app, place=rows(site)[0])


@pytest.mark.parametrize("proposed", ["best", "saved"])
def test_plan_present_compare_and_every_download_have_one_proposal(screen, proposed):
    app, proposal = settled(opened(SMALL)), solve(NETWORK.instance, PARAMETERS).open
    if proposed == "saved":
        proposal = (0, 5)
        edit(app, lambda one: saving(one, "Mine", proposal))
        enter(app, "selectbox", "Plan shown", list(study(app).plans)[-1])
    for site in KOSICE, NITRA:
        mark(screen, app, site)
    pair = [rows(KOSICE, NITRA), proposal]
    assert drawn(screen) == pair
    edit(app, lambda one: one.showing("today"))
    for page in {"question": "plan"}, {"question": "compare"}, {"slide": 1}, {"slide": 2}:
        change(app, **page)
        assert drawn(screen) == pair, page
    for question in TABS["Stress test"]:
        change(app, slide=0, question=question)
        assert drawn(screen) == pair[:1]
    assert sites_in(screen.download(app, "csv")) == proposal
    assert b"Ko\xc5\xa1ice" in screen.downloads["svg"]()


@pytest.mark.parametrize(("kind", "p", "max_new"), [("move", 3, 1), ("add", 4, 1), ("close", 2, 0)])
def test_what_may_change_follows_todays_network(screen, kind, p, max_new):
    app = enter(settled(opened(TODAY)), "button_group", "What may change", kind)
    mark(screen, app, MARTIN)
    asked = Parameters(p, k=1, existing=rows(KOSICE, NITRA, MARTIN), max_new=max_new)
    optimum = BruteForce(NETWORK.instance, asked).optimum()
    proposal = screen.maps[1].outcome
    assert (len(proposal.open), proposal.objective) == (p, pytest.approx(optimum))


def test_a_rule_is_one_click_and_the_sites_that_it_moves_are_named(screen):
    app = settled(opened(SMALL))
    (before,) = drawn(screen)
    enter(app, "button_group", "Mark", "forbidden")
    screen.clicks.append({"place": before[-1], "time": 1})
    while not app.run().toast:
        assert "…" in text(app, "status")
    after = solve(NETWORK.instance, replace(PARAMETERS, forbidden=before[-1:])).open
    assert drawn(screen) == [after]
    assert site_list(NETWORK, set(after) - set(before)) in app.toast[0].value
    assert not app.slider[0].set_value(5).run().toast


def test_a_saved_plan_stays_put_and_says_when_it_breaks_a_rule(screen):
    app = save(settled(opened(SMALL)), "Three")
    sites = solve(NETWORK.instance, PARAMETERS).open
    enter(app, "selectbox", "Plan shown", list(study(app).plans)[-1])
    change(app, p=6, k=2, theta=-1.0, forbidden=(BRATISLAVA,))
    again = evaluate(NETWORK.instance, Parameters(k=2, theta=-1), sites)
    assert (drawn(screen), screen.maps[0].outcome.objective) == ([sites], again.objective)
    assert "not optimised" in text(app, "status")
    assert "Bratislava, which cannot open" in app.warning[0].value.replace("\\", "")
    assert "Bratislava, which cannot open" in text(change(app, slide=1), "note")


def test_saving_overwrites_nothing_and_saves_once():
    app = settled(opened(SMALL))
    for p in 3, 3, 4:
        save(change(app, p=p), " Plan  A ")
    assert "80" in save(app, "x" * 81).warning[0].value
    saved = {one.name: len(one.open) for one in study(app).scenarios}
    assert saved == {"Plan A": 3, "Plan A (2)": 4}


def test_compare_reopens_its_pair_each_with_its_own_rules_and_failure(screen):
    def three_plans(one):
        one = saving(one.changed(failed=(KOSICE,), required=(NITRA,)), "A", rows(KOSICE, NITRA))
        one = saving(one.changed(failed=(), required=()), "B", (0, 5))
        return saving(one, "C", (0, 6)).changed(forbidden=(MARTIN,))

    app = edit(settled(opened(f"{SMALL}&question=compare")), three_plans)
    a, b, _ = list(study(app).plans)[1:]
    enter(enter(app, "selectbox", "Plan A", a), "selectbox", "Plan B", b)
    app = settled(opened(urlencode(memory(app).address, doseq=True)))
    assert drawn(screen) == [rows(KOSICE, NITRA), (0, 5)]
    assert screen.maps[0].outcome.failed == rows(KOSICE) != screen.maps[0].outcome.worst_failed
    assert "“A” · Must open: Nitra" in text(app, "note")
    assert "Cannot open: Martin" not in page_text(app)


def test_slides_and_the_report_carry_the_studys_name_and_no_file_name(screen):
    app = edit(settled(opened(SMALL)), lambda one: one.with_data(own_data()).named("Depots"))
    report = screen.download(change(app, within=47.0, author="Planning office"), "html").decode()
    assert all(words in report for words in ("<title>Depots", "47 min", "Planning office"))
    assert "depots.csv" not in report
    change(edit(app, lambda one: saving(one, "Old")), slide=3)
    assert text(app, "slide-title") == "Old"
    headings = [text(change(app, slide=1), "slide-title")]
    while not app.button(key="slide-next").disabled:
        headings.append(text(click(app, "Next"), "slide-title"))
        assert text(app, "study-title") == "Depots" and "depots.csv" not in page_text(app)
    assert app.text[0].value == f"{len(headings)} of {len(set(headings))}"
    # Another slide before it does not change what the address shows.
    assert text(edit(app, lambda one: saving(one, "New", (2, 3))), "slide-title") == headings[-1]


def test_a_renderer_that_fails_is_an_error_for_that_visitor(screen, monkeypatch):
    def failing(*_):
        raise InputError("The brief could not be drawn.")

    monkeypatch.setattr(actions, "export", failing)
    app = settled(opened(SMALL))
    with pytest.raises(InputError):
        screen.download(app, "pdf")
    assert "could not be drawn" in app.run().warning[0].value
    assert not settled(opened(SMALL)).warning


@pytest.mark.parametrize(
    "view",
    [
        *(f"question={one}" for one in ("plan", "compare", "data", *TABS["Stress test"])),
        f"open={KOSICE}&open={NITRA}&open={BRATISLAVA}",
        "slide=2",
    ],
)
def test_everyone_counted_applies_to_each_plan_on_the_screen_and_changes_none(screen, view):
    network, asked = bundled_network(15), Parameters(p=3, k=1, rho=0.75)
    counted, planned = replace(asked, theta=0), solve(network.instance, asked)
    assert solve(network.instance, counted).open != planned.open
    app = settled(opened(f"towns=15&p=3&k=1&rho=0.75&{view}"))
    before = drawn(screen)
    enter(app, "toggle", "Everyone counted", True)
    assert drawn(screen) == before and before[-1] == planned.open
    for scene in screen.maps:
        again = evaluate(network.instance, counted, scene.outcome.open)
        assert scene.outcome.worst_cost == again.worst_cost
    assert (study(app).settings.theta, study(app).scenarios) == (1, ())


def test_a_plan_that_loses_a_site_to_other_data_says_so():
    app = settled(opened(f"{SMALL}&kept={NITRA}&kept={MARTIN}&plan=kept"))
    assert not app.warning
    assert "without 1 of its 2 sites" in change(app, towns=5).warning[0].value


def test_reopening_brings_back_a_plans_settings_and_failure(screen):
    app = settled(opened(f"{SMALL}&question=compare&failed={NITRA}"))
    edit(app, lambda one: saving(one, "Old", rows(KOSICE, NITRA)).changed(failed=(), k=0, towns=20))
    click(app, "Reopen")
    assert (drawn(screen), screen.maps[0].outcome.failed) == ([rows(KOSICE, NITRA)], rows(NITRA))
    assert (study(app).shown.name, study(app).network) == ("Old", NETWORK)


@pytest.mark.parametrize("button", ["Keep the data in use", "Replace them"])
def test_reopening_a_plan_of_other_data_is_a_choice(button):
    network, parameters = own_data(), Parameters(p=2, k=1, required=[2])
    scenario = Scenario("Old", network, parameters, solve(network.instance, parameters))
    app = edit(settled(opened(f"{SMALL}&question=compare")), lambda one: one.saving(scenario))
    now = study(click(app, button))
    wanted = network if button == "Replace them" else NETWORK
    assert (now.network.instance.digest, now.parameters) == (wanted.instance.digest, parameters)


def test_a_chosen_town_shows_its_bare_name_and_the_others_can_be_found_without_accents():
    app = menu(settled(opened(f"{SMALL}&open={KOSICE}")), "by-name")
    assert {"Košice", "Žilina (zilina)"} <= set(app.multiselect[0].options)
    app.session_state["by-name"] = True
    app.multiselect[0].select(MARTIN).run()
    assert study(app).settings.existing == (KOSICE, MARTIN)
