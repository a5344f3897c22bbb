import json
import random
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

from dashboard.cli import main
from dashboard.cli import page as serving
from dashboard.study import hosting
from dashboard.study.hosting import configured_store
from dashboard.study.store import (
    MissingStudyError,
    ReadOnlyError,
    Store,
    StoreError,
    contents,
    database,
    schema,
)
from dashboard.study.study import Study
from solver import InputError
from tests.dashboard.study import samples
from tests.dashboard.study.samples import (
    essence,
    full_study,
    own_data,
    saving,
)

LIMIT = 10_000_000
SAMPLE = Path(__file__).with_name("version-1.sqlite")


@pytest.fixture
def path(tmp_path):
    return tmp_path / database.FILE_NAME


def restarted(path, limit=LIMIT):
    return Store(path.parent, limit)


def sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


def test_a_study_comes_back_whole(path):
    study = full_study()
    key = restarted(path).create(study, "mine").id
    loaded = restarted(path).load(key).study
    assert essence(loaded) == essence(study)
    assert loaded.scenarios[1].outcome.scenario_cost == study.scenarios[1].outcome.scenario_cost
    assert len(key) >= 32


@pytest.mark.parametrize(
    ("name", "check"),
    [
        ("version-1", samples.assert_is_the_first_sample),
        ("version-1-beyond-links", samples.assert_is_beyond_links),
        ("version-2", samples.assert_is_the_second_sample),
    ],
)
def test_the_sample_of_each_version_opens_and_can_be_changed(path, name, check):
    shutil.copy(sample := SAMPLE.with_stem(name), path)
    store = restarted(path)
    (entry,) = store.entries("sample")
    check(store.load(entry.share).study)
    assert path.read_bytes() == sample.read_bytes()
    stored = store.load(entry.id)
    store.save(stored, stored.study.named("Renamed"))
    study = restarted(path).load(entry.share).study
    assert study.name == "Renamed"
    check(study.named(stored.study.name))


def test_the_stakeholders_key_can_write_nothing(path):
    store = restarted(path)
    shared = store.load(store.create(full_study(), "mine").share)
    before = path.read_bytes()
    for attempt in (
        lambda: store.save(shared._replace(share=""), shared.study.named("Taken")),
        lambda: store.save(shared, shared.study.with_data(own_data(7)), as_latest=False),
        lambda: store.forget_earlier(shared.id),
        lambda: store.delete(shared.id),
    ):
        with pytest.raises(ReadOnlyError):
            attempt()
    assert path.read_bytes() == before
    assert store.entries("mine")[0].id not in repr(shared)


def test_no_lock_is_held_while_a_matrix_is_packed(path, monkeypatch):
    store = restarted(path)
    other, pack = store.create(Study("Other"), "theirs"), contents.pack

    def slowly(costs):
        store.save(other, Study("Renamed meanwhile"))
        return pack(costs)

    monkeypatch.setattr(database, "_BUSY_SECONDS", 0)
    monkeypatch.setattr(contents, "pack", slowly)
    store.create(full_study(), "mine")
    assert {one.name for one in store.all_entries()} == {"Renamed meanwhile", "Žilina depots"}


def test_long_fields_are_stored_once_for_all_edits(path):
    data = own_data()
    data = replace(data, places=replace(data.places, columns={"Note": ("long " * 5000,) * 6}))
    store = restarted(path)
    stored = store.create(Study(data=data), "mine")
    store.save(stored, Study(data=replace(data, title="Edited")))
    assert sql(path, "SELECT count(*), sum(length(record)) < 5000 FROM networks") == [(2, 1)]
    assert restarted(path).load(stored.id).study.data.digest == data.digest


def test_damage_anywhere_is_reported_or_harmless(path):
    key = restarted(path).create(full_study(), "mine").id
    whole, dice, expected = path.read_bytes(), random.Random(0), essence(full_study())
    used = [at for at, byte in enumerate(whole) if byte and at >= 100]
    for at in dice.sample(used, 150):
        flipped = whole[:at] + bytes([whole[at] ^ 1 << dice.randrange(8)]) + whole[at + 1 :]
        path.write_bytes(dice.choice([flipped, flipped, flipped, whole[: -1 - at % 5000]]))
        try:
            assert essence(restarted(path).load(key).study) == expected
        except StoreError as fault:
            assert "damaged" in str(fault)


def test_a_migration_is_applied_whole_or_not_at_all(path, monkeypatch):
    key, released = restarted(path).create(full_study(), "mine").id, list(schema.MIGRATIONS)
    step = "CREATE TABLE notes AS SELECT name FROM studies"
    before = path.read_bytes()
    monkeypatch.setattr(schema, "MIGRATIONS", [*released, (step, "NO SUCH STATEMENT")])
    with pytest.raises(StoreError):
        restarted(path).forget_earlier(key)
    assert path.read_bytes() == before
    monkeypatch.setattr(schema, "MIGRATIONS", [*released, (step,)])
    assert restarted(path).load(key).study.name == "Žilina depots"
    assert path.read_bytes() == before
    restarted(path).forget_earlier(key)
    assert sql(path, "SELECT name FROM notes") == [("Žilina depots",)]
    monkeypatch.setattr(schema, "MIGRATIONS", released)
    with pytest.raises(StoreError, match="Upgrade"):
        restarted(path).load(key)


def test_a_matrix_is_kept_once_and_goes_with_its_last_study(path):
    store, study = restarted(path), full_study()
    study = saving(study.changed(capacity=9e6), "Limited")
    first, second = store.create(study, "mine"), restarted(path).create(full_study(), "mine")
    assert sql(path, "SELECT count(*) FROM matrices") == [(1,)]
    loaded = restarted(path).load(first.id).study
    assert len({id(one.network.instance.costs) for one in loaded.scenarios}) == 1
    store.delete(first.id)
    assert essence(restarted(path).load(second.id).study) == essence(full_study())
    store.delete(second.id)
    assert sql(path, "SELECT count(*) FROM matrices") == [(0,)]
    assert b"depot" not in path.read_bytes()
    with pytest.raises(MissingStudyError):
        store.load(first.id)


def test_a_browser_is_offered_only_its_own_studies(path):
    store = restarted(path)
    assert store.entries("mine") == []
    assert not path.exists()
    keys = [store.create(Study(name), browser).id for name, browser in ("Am", "Bt", "Cm")]
    assert [(entry.id, entry.name) for entry in store.entries("m")] == [
        (keys[2], "C"),
        (keys[0], "A"),
    ]


def test_two_saves_from_one_starting_point_both_stay(path):
    start = restarted(path).create(full_study(), "mine")
    first, second = restarted(path), restarted(path)
    one, other = first.load(start.id), second.load(start.id)
    first.save(one, saving(one.study.changed(p=2), "Mine", (0, 1)).without("Today"))
    second.save(other, saving(other.study.changed(k=0), "Mine", (2, 3)))
    study = restarted(path).load(start.id).study
    assert (study.settings.p, study.settings.k) == (3, 0)  # the later view, and no mix
    assert {one.name: one.open for one in study.scenarios} == {
        "Proposal": (1, 3, 4),
        "Mine": (0, 1),
        "Mine (2)": (2, 3),
    }


@pytest.mark.parametrize(("free", "cause"), [(10**12, "limit of 0.1 MB"), (0, "disk is full")])
def test_a_save_with_no_room_changes_nothing(path, monkeypatch, free, cause):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=free))
    store = restarted(path, 100_000)
    stored = store.create(full_study(), "mine")
    before = path.read_bytes()
    with pytest.raises(StoreError, match=cause):
        store.save(stored, replace(stored.study, name="Larger", data=own_data(150)))
    assert path.read_bytes() == before
    restarted(path, 1).delete(stored.id)  # Room can be made in a store that is over its limit.


def test_a_read_only_store_is_read_and_not_written(path, monkeypatch):
    key = restarted(path).create(full_study(), "mine").id

    # File modes would not stop root.
    def read_only(self):
        return sqlite3.connect(f"{self.path.as_uri()}?mode=ro", uri=True, isolation_level=None)

    monkeypatch.setattr(database.Database, "_connect", read_only)
    store = restarted(path)
    stored = store.load(key)
    with pytest.raises(StoreError, match="read-only"):
        store.save(stored, stored.study.named("Other"))


def test_a_folder_that_cannot_be_made_gives_a_message(path):
    path.touch()
    with pytest.raises(StoreError, match="--store"):
        Store(path / "below a file", LIMIT).create(Study("A"), "mine")


@pytest.mark.parametrize(
    "damage",
    [
        lambda whole: b"not a database" * 100,
        lambda whole: whole[: len(whole) // 2],
        lambda whole: whole[:8192] + b"\xff" * (len(whole) - 8192),
    ],
    ids=["foreign", "cut short", "overwritten"],
)
def test_a_damaged_store_gives_a_message_and_is_left_alone(path, damage):
    key = restarted(path).create(full_study(), "mine").id
    path.write_bytes(damaged := damage(path.read_bytes()))
    for attempt in lambda store: store.load(key), lambda store: store.create(Study("A"), "mine"):
        with pytest.raises(StoreError, match="damaged"):
            attempt(restarted(path))
    assert path.read_bytes() == damaged


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE networks SET record = replace(record, 'Bratislava', 'Bratislavb')",
        "UPDATE scenarios SET record = '{}'",
        "UPDATE matrices SET packed = x'00'",
        "UPDATE studies SET settings = '[1'",
    ],
)
def test_a_changed_row_is_never_shown_as_the_study(path, statement):
    key = restarted(path).create(full_study(), "mine").id
    sql(path, statement)
    with pytest.raises(StoreError, match="cannot be read"):
        restarted(path).load(key)


def test_another_programs_database_is_not_written_to(path):
    sql(path, "CREATE TABLE accounts (name)")
    with pytest.raises(StoreError, match="another program"):
        restarted(path).create(Study("A"), "mine")


def test_the_flag_beats_the_variable_which_beats_the_users_folder(tmp_path, monkeypatch):
    def folder_used(**flags):
        serving.choose_store(SimpleNamespace(**{"store": None, "store_limit": None, **flags}))
        key = configured_store().create(Study("A"), "mine").id
        (found,) = (
            file.parent.name
            for file in tmp_path.glob("*/*.sqlite")
            if key.encode() in file.read_bytes()
        )
        return found

    monkeypatch.setattr(hosting, "user_data_path", lambda *_, **__: tmp_path / "user")
    monkeypatch.setenv("ROBUST_PMEDIAN_STORE", "")
    monkeypatch.setenv("ROBUST_PMEDIAN_STORE_MB", "")
    assert folder_used() == "user"
    monkeypatch.setenv("ROBUST_PMEDIAN_STORE", str(tmp_path / "variable"))
    assert folder_used() == "variable"
    assert folder_used(store=str(tmp_path / "flag"), store_limit=5) == "flag"
    serving.choose_store(SimpleNamespace(store="none", store_limit=None))
    assert configured_store() is None
    monkeypatch.setenv("ROBUST_PMEDIAN_STORE", str(tmp_path))
    monkeypatch.setenv("ROBUST_PMEDIAN_STORE_MB", "lots")
    with pytest.raises(InputError, match="megabytes"):
        configured_store()


def test_a_file_is_refused_as_the_store(path, capsys):
    path.touch()
    assert main(["app", "--store", str(path)]) != 0
    assert "no folder" in capsys.readouterr().err


def test_the_host_can_list_every_study(path, capsys):
    stored = [restarted(path).create(Study(name), name) for name in ("First", "Second")]
    assert main(["studies", "--store", str(path.parent), "--json"]) == 0
    listed = [
        (one["name"], one["study"], one["share"]) for one in json.loads(capsys.readouterr().out)
    ]
    assert listed == [(one.study.name, one.id, one.share) for one in reversed(stored)]
    assert main(["studies", "--store", str(path.parent)]) == 0
    assert f"?study={stored[0].id}" in capsys.readouterr().out
    path.write_bytes(b"no database" * 100)
    assert main(["studies", "--store", str(path.parent)]) == 2
    assert "damaged" in capsys.readouterr().err
