"""A study in one browser tab: its address, Undo, Back, other tabs and a failing store."""

import gc
import weakref
from dataclasses import replace

import numpy as np
import pytest

from dashboard.study import history
from dashboard.study.settings import candidates
from dashboard.study.store import Store
from dashboard.study.study import Study
from dashboard.study.workspace import Workspace
from solver import solve
from tests.dashboard.study.samples import essence, full_study, own_data, saving


@pytest.fixture
def tab(tmp_path):
    """Opens an address on a server that has just started."""
    return lambda address=None, limit=10**7: Workspace(Store(tmp_path, limit), "me", address or {})


def change(space, **settings):
    space.edit(lambda study: study.changed(**settings))


def names(space):
    return [one.name for one in space.study.scenarios]


def begun(tab):
    space = tab()
    space.edit(lambda _: full_study())
    return space


def test_looking_at_the_bundled_towns_writes_nothing(tab, tmp_path):
    space = tab({"p": ["5"]})
    change(space, k=1, question="what-if", slide=2)
    space.edit(lambda study: study.changed(kept=["3060972"], plan="kept"))
    assert not list(tmp_path.iterdir())
    assert tab(space.address).study == space.study


@pytest.mark.parametrize(
    "begin",
    [
        lambda study: study.with_data(own_data()),
        lambda study: saving(study, "A"),
        lambda study: study.named("Depots"),
    ],
)
def test_a_study_begins_with_data_a_save_or_a_name_and_its_address_brings_it_back(tab, begin):
    space = tab({"towns": ["6"], "p": ["3"]})
    space.edit(begin)
    change(space, k=1, slide=3)
    assert essence(tab(space.address).study) == essence(space.study)
    assert tab({"study": [space.id]}).study.settings == replace(space.study.settings, slide=0)


def test_own_ids_stay_out_of_the_address_and_an_old_address_changes_nothing_stored(tab):
    space = begun(tab)
    old = space.address
    assert "depot" not in str(old)
    change(space, p=2, existing=("depot 5",))
    assert (tab(old).study.settings.p, tab(old).study.settings.existing) == (
        3,
        ("depot 0", "depot 2"),
    )
    assert tab({"study": [space.id]}).study.settings.p == 2


def test_an_old_address_overwrites_the_study_only_when_asked(tab):
    space = begun(tab)
    old = space.address
    space.edit(lambda study: study.with_data(own_data(7)).changed(k=0))
    earlier = tab(old)
    change(earlier, p=2)
    latest = tab({"study": [space.id]}).study
    assert (earlier.is_latest, latest.settings.p, len(latest.data.places.ids)) == (False, 3, 7)
    earlier.make_latest()
    space.refresh()
    assert (space.is_latest, space.study.settings.k) == (False, 0)
    space.show_latest()
    assert (space.is_latest, essence(space.study)) == (True, essence(earlier.study))


def test_a_link_without_a_version_goes_over_the_study_and_can_change_it(tab):
    space = tab({"study": [begun(tab).id], "p": ["2"]})
    change(space, question="compare")
    assert tab({"study": [space.id]}).study.settings.p == 3
    change(space, k=0)
    assert tab({"study": [space.id]}).study.settings == full_study().changed(p=2, k=0).settings


def test_earlier_versions_go_when_asked_and_their_addresses_say_so(tab, tmp_path):
    space = tab()
    space.edit(lambda study: study.with_data(own_data()))
    old = space.address
    space.edit(lambda study: study.with_data(None))
    assert space.has_earlier
    space.forget_earlier()
    assert not space.has_earlier
    assert b"depot" not in (tmp_path / "studies.sqlite").read_bytes()
    assert "not kept here" in tab(old).notices[0]


def test_going_back_to_the_bundled_towns_loses_nothing(tab):
    space = begun(tab)
    key = space.id
    space.back_to_bundled()
    assert (space.id, space.study) == (None, Study().changed(question="data"))
    assert essence(tab({"study": [key]}).study) == essence(full_study())


def test_miles_change_the_unit_and_not_the_question():
    km = Study().changed(costs="straight", towns=8, p=2, goal="reach", within=80.4672)
    miles = km.changed(miles=True)
    assert (miles.network.unit, miles.parameters.within) == ("mi", 50)
    first, second = (solve(one.network.instance, one.parameters) for one in (km, miles))
    assert first.objective == second.objective


def test_a_study_that_is_not_there_is_said_to_be_missing(tab):
    space = begun(tab)
    other, address = tab(space.address), space.address
    space.delete()
    change(other, p=2)
    for lost in other, tab(address), Workspace(None, "me", address):
        assert "not here" in lost.absence
        assert lost.address == {"study": address["study"]}
    assert space.store.entries("me") == []


def test_undo_and_redo_step_through_changes_but_not_through_tabs(tab):
    space = begun(tab)
    change(space, p=2)
    change(space, question="compare")
    space.edit(lambda study: study.without("Today"))
    space.undo()
    assert names(tab(space.address)) == ["Today", "Proposal"]
    space.undo()
    assert (space.study.settings.p, space.study.settings.question) == (3, "compare")
    space.undo()
    assert tab(space.address).study.data is None
    space.redo()
    assert essence(tab({"study": [space.id]}).study) == essence(full_study())
    change(space, k=0)
    assert not space.history.undone


def test_undo_holds_a_bounded_number_of_bytes(monkeypatch):
    monkeypatch.setattr(history, "MOST_BYTES", 2 * 6 * 6 * 8)
    steps = history.History(Study())
    for _ in range(5):
        steps = steps.then(Study(data=own_data()))
    assert len(steps.past) == 2
    for p in range(1, 6):
        steps = steps.then(steps.now.changed(p=p))
    assert len(steps.past) == 2 + 5


def test_back_restores_an_address_and_never_drops_the_study(tab):
    space = tab({"p": ["2"]})
    first = space.address
    space.edit(lambda _: full_study())
    second, key = space.address, space.id
    change(space, rho=0.5, question="solver")
    space.follow(second)
    assert essence(space.study) == essence(full_study())
    space.follow(first)
    assert (space.id, space.study.settings.p, len(names(space))) == (key, 2, 2)
    assert space.study.plans == full_study().plans
    space.start(Study())
    space.follow(second)
    assert essence(space.study) == essence(full_study())
    space.follow({})
    assert (space.id, space.study) == (None, Study())


def test_two_tabs_see_each_others_scenarios_and_undo_takes_back_neither(tab):
    first = begun(tab)
    second = tab(first.address)
    change(first, p=2)
    second.edit(lambda study: saving(study, "Mine"))
    first.edit(lambda study: saving(study, "Mine", (2, 3)))
    second.refresh()
    assert names(first) == names(second) == ["Today", "Proposal", "Mine", "Mine (2)"]
    assert (first.study.settings.p, second.study.settings.p) == (2, 3)
    for _ in range(3):
        first.undo()
    assert names(tab(first.address)) == ["Today", "Proposal", "Mine"]


def test_work_that_could_not_be_saved_stays_and_is_saved_later(tab, tmp_path):
    space = tab(limit=1)
    space.edit(lambda _: full_study())
    assert "limit" in space.trouble
    assert (space.id, space.is_safe, space.address["data"]) == (None, False, ["own"])
    change(space, p=2)
    space.store = Store(tmp_path, 10**7)
    space.save()
    assert space.is_safe
    assert essence(tab(space.address).study) == essence(full_study().changed(p=2))


def test_nothing_keeps_the_matrix_of_a_tab_that_has_gone(tab):
    space = begun(tab)
    store, request = space.store, space.study.changed(capacity=9e6).request
    candidates(request.network)
    plain = space.study.request
    plain.replay(solve(plain.network.instance, plain.parameters).history[0])
    matrix = weakref.ref(space.study.data.instance.costs)
    del space, request, plain
    gc.collect()
    assert matrix() is None
    assert store.entries("me")


def test_data_that_mark_todays_sites_bring_them_to_the_solver():
    data = own_data()
    marked = replace(data, places=replace(data.places, existing=np.arange(6) < 2))
    study = Study().with_data(marked).changed(p=3, max_new=1, goal="reach", within=20)
    assert study.pair.today.sites == (0, 1)
    now = study.parameters
    assert (now.existing, now.max_new, now.within) == ((0, 1), 1, 20)
    assert study.changed(goal="trips").parameters.within is None
    assert study.changed(existing=()).request.key != study.request.key
    free = study.changed(max_new=None)
    assert free.changed(existing=()).request.key == free.request.key
