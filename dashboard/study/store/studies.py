"""Studies in the store: save, load, list and delete."""

import hashlib
import json
import secrets
import sqlite3
import time
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from dashboard.study import link
from dashboard.study.store.contents import Contents, drop_unused, matrices_in
from dashboard.study.store.database import Database, StoreError
from dashboard.study.study import UNTITLED, Study, free_name
from solver import InputError


class MissingStudyError(StoreError):
    def __init__(self) -> None:
        super().__init__(
            "This study is not here. It was deleted, or it is kept on another server, or the link "
            "is incomplete. If you have its file, open that."
        )


class Stored(NamedTuple):
    """`revision` counts the saves, so that a tab can tell when another has made one."""

    id: str
    revision: int
    study: Study


class Entry(NamedTuple):
    id: str
    name: str
    changed: float
    scenarios: int


class Store:
    """Every method can raise a `StoreError`. `browser` is the secret in a visitor's cookie."""

    def __init__(self, folder: Path, limit: int) -> None:
        self._database = Database(folder, limit)
        self._contents = Contents()

    def create(self, study: Study, browser: str) -> Stored:
        key = secrets.token_hex(16)
        settings = json.dumps(link.to_record(study.settings))
        with self._database.writing() as connection:
            row = key, _hashed(browser), settings
            connection.execute("INSERT INTO studies VALUES (?, ?, '', ?, NULL, 0, 0)", row)
            return self._write(connection, Stored(key, 0, Study(settings=study.settings)), study)

    def save(self, before: Stored, study: Study) -> Stored:
        """Write only what differs from `before`, so that another tab's changes stay.

        If there were any, the revision returned is not the store's, and `load` gives the whole.
        """
        if _kept(before.study) == _kept(study):
            return before._replace(study=study)
        with self._database.writing() as connection:
            return self._write(connection, before, study)

    def load(self, key: str) -> Stored:
        with self._database.reading() as connection:
            if connection is None:
                raise MissingStudyError
            revision, name, settings, network = _row(connection, key)
            rows = connection.execute(
                """SELECT digest, network, record FROM scenarios WHERE study = ?
                ORDER BY position, rowid""",
                (key,),
            ).fetchall()
            matrices, contents = matrices_in(connection), self._contents
            try:
                data = contents.network(connection, network, matrices) if network else None
                scenarios = tuple(contents.scenario(connection, row, matrices) for row in rows)
                study = Study(name, data, link.from_record(json.loads(settings)), scenarios)
            except (InputError, ValueError, TypeError) as fault:
                raise StoreError(
                    f"This study cannot be read, and has been left as it is. {fault} "
                    "If you have its file, open that."
                ) from fault
        return Stored(key, revision, study)

    def revision(self, key: str) -> int:
        with self._database.reading() as connection:
            if connection is None:
                raise MissingStudyError
            return _row(connection, key)[0]

    def entries(self, browser: str) -> list[Entry]:
        """The studies that this browser began, the last changed first."""
        with self._database.reading() as connection:
            if connection is None:
                return []
            rows = connection.execute(
                """SELECT id, name, changed, (SELECT count(*) FROM scenarios WHERE study = id)
                FROM studies WHERE browser = ? ORDER BY changed DESC""",
                (_hashed(browser),),
            )
            return [Entry(key, name or UNTITLED, *rest) for key, name, *rest in rows]

    def delete(self, key: str) -> None:
        with self._database.writing() as connection:
            connection.execute("DELETE FROM studies WHERE id = ?", (key,))
            drop_unused(connection)

    def _write(self, connection: sqlite3.Connection, before: Stored, study: Study) -> Stored:
        key, old = before.id, before.study
        _, name, text, network = _row(connection, key)
        was, now = link.to_record(old.settings), link.to_record(study.settings)
        settings = json.loads(text) | {one: now[one] for one in now if now[one] != was[one]}
        if study.name != old.name:
            name = study.name
        if study.data is not old.data:
            network = self._contents.put_network(connection, study.data) if study.data else None
        connection.execute(
            """UPDATE studies SET name = ?, settings = ?, network = ?, changed = ?,
            revision = revision + 1 WHERE id = ?""",
            (name, json.dumps(settings), network, time.time(), key),
        )
        if study.scenarios != old.scenarios:
            self._write_scenarios(connection, key, old, study)
        if (study.data, study.scenarios) != (old.data, old.scenarios):
            drop_unused(connection)
        return Stored(key, before.revision + 1, study)

    def _write_scenarios(
        self, connection: sqlite3.Connection, key: str, old: Study, study: Study
    ) -> None:
        contents, where = self._contents, "WHERE study = ? AND digest = ?"
        for gone in set(old.scenarios) - set(study.scenarios):
            connection.execute(f"DELETE FROM scenarios {where}", (key, contents.digest_of(gone)))
        for position, scenario in enumerate(study.scenarios):
            if scenario in old.scenarios:
                moved = position, key, contents.digest_of(scenario)
                connection.execute(f"UPDATE scenarios SET position = ? {where}", moved)
                continue
            names = connection.execute("SELECT name FROM scenarios WHERE study = ?", (key,))
            name = free_name(scenario.name, [taken for (taken,) in names])
            named = scenario if name == scenario.name else replace(scenario, name=name)
            row = key, name, position, *contents.scenario_row(connection, named)
            connection.execute("INSERT INTO scenarios VALUES (?, ?, ?, ?, ?, ?)", row)


def _row(connection: sqlite3.Connection, key: str) -> tuple[int, str, str, str | None]:
    query = "SELECT revision, name, settings, network FROM studies WHERE id = ?"
    row: tuple[int, str, str, str | None] | None = connection.execute(query, (key,)).fetchone()
    if row is None:
        raise MissingStudyError
    return row


def _kept(study: Study) -> tuple:
    return study.name, study.data, study.scenarios, link.to_record(study.settings)


def _hashed(browser: str) -> str:
    return hashlib.sha256(browser.encode()).hexdigest()
