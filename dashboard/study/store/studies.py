"""Studies in the store: save, load, list and delete.

A study has two keys. Its id can do everything. Its share key can only read, and every method that
writes refuses it.
"""

import hashlib
import json
import secrets
import sqlite3
import time
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from dashboard.study import link
from dashboard.study.plans import key_of
from dashboard.study.store.contents import Contents, NewerError, Packed, drop_unused, matrices_in
from dashboard.study.store.database import Database, StoreError
from dashboard.study.store.schema import share_key
from dashboard.study.study import UNTITLED, Study, free_name
from solver import InputError
from solver.places import Network
from solver.scenarios import Scenario

BUNDLED = "bundled"
_VERSION_LENGTH = 16


class MissingStudyError(StoreError):
    def __init__(self) -> None:
        super().__init__(
            "This study is not here. It was deleted, or it is kept on another server, or the link "
            "is incomplete. If you have its file, open that."
        )


class ReadOnlyError(StoreError):
    def __init__(self) -> None:
        super().__init__("This link can explore and copy the study, but cannot change it.")


class Stored(NamedTuple):
    """A study as the store last had it.

    Attributes:
        id: The key that it was opened with, which may be its share key.
        revision: Counts the saves, so that a tab can tell when another has made one.
        share: The key of its link for stakeholders.
        versions: Those of the data that it has had, which its addresses can still show.
        deleted: The keys of the deleted plans that its addresses can still show.
    """

    id: str
    revision: int
    study: Study
    share: str
    versions: frozenset[str] = frozenset()
    deleted: frozenset[str] = frozenset()

    @property
    def can_change(self) -> bool:
        return self.id != self.share


class Entry(NamedTuple):
    """A line of a list of studies. `changed` is in seconds since 1970."""

    id: str
    name: str
    changed: float
    scenarios: int
    share: str


class Store:
    """Every method can raise a `StoreError`. `browser` is the secret in a visitor's cookie."""

    def __init__(self, folder: Path, limit: int) -> None:
        self._database = Database(folder, limit)
        self._contents = Contents()
        self.path = self._database.path

    def create(self, study: Study, browser: str) -> Stored:
        """Store a new study, under a key that cannot be guessed."""
        key, packed = secrets.token_hex(16), self._packed(study)
        empty = Stored(key, 0, Study(), share_key(key))
        settings = json.dumps(link.to_record(empty.study.settings))
        with self._database.writing() as connection:
            row = key, _hashed(browser), settings
            connection.execute("INSERT INTO studies VALUES (?, ?, '', ?, NULL, 0, 0)", row)
            connection.execute("INSERT INTO study_keys VALUES (?, ?, NULL)", (empty.share, key))
            return self._write(connection, empty, study, study, packed)

    def save(self, before: Stored, study: Study, *, as_latest: bool = True) -> Stored:
        """Write what differs from `before`. Plans that another tab has saved meanwhile stay.

        Args:
            as_latest: Whether its data and settings become those that the study opens with.
                Otherwise its data are only kept, so that an address can show them.

        Returns:
            What is stored. After another tab's save the revision is not the store's, and `load`
            gives the whole.
        """
        latest = study if as_latest else before.study.with_plans_of(study)
        is_known = self.version_of(study.data) in {BUNDLED, *before.versions}
        if is_known and _kept(before.study) == _kept(latest):
            return before._replace(study=latest)
        packed = self._packed(study)
        with self._changing(before.id) as connection:
            return self._write(connection, before, latest, study, packed)

    def load(self, key: str) -> Stored:
        """The study as it was last left, by either of its keys."""
        with self._reading(key) as (connection, own):
            revision, name, settings, network = _row(connection, own)
            rows = connection.execute(
                """SELECT digest, network, record FROM scenarios WHERE study = ?
                ORDER BY position, rowid""",
                (own,),
            ).fetchall()
            query = "SELECT checksum FROM study_keys WHERE study = ?"
            if _column(connection, query, own) - {None, _checksum(connection, own)}:
                raise ValueError("Its checksum or its data are wrong.")
            matrices = matrices_in(connection)
            plans = tuple(self._contents.scenario(connection, row, matrices) for row in rows)
            study = Study(name, None, link.from_record(json.loads(settings)), plans)
            whole = self._with_data(connection, own, study, network) if network else study
            if whole is None:
                raise ValueError("Its checksum or its data are wrong.")
            return Stored(key, revision, whole, share_key(own), *_earlier(connection, own))

    def version_of(self, data: Network | None) -> str | None:
        """What an address calls these data. None if they were never stored."""
        digest = BUNDLED if data is None else self._contents.digest_of(data)
        return digest and digest[:_VERSION_LENGTH]

    def at_version(self, stored: Stored, version: str) -> Study | None:
        """The study with data that it has had. None if it never had them, or has forgotten them."""
        if version == self.version_of(stored.study.data):
            return stored.study
        if version == BUNDLED:
            return replace(stored.study, data=None, original=None)
        with self._reading(stored.id) as (connection, own):
            return self._with_data(connection, own, stored.study, version)

    def deleted_plans(self, key: str, wanted: Collection[str]) -> tuple[Scenario, ...]:
        """Those of the `wanted` plans that were deleted from this study, and not yet forgotten."""
        query = "SELECT digest, network, record FROM deleted_scenarios WHERE study = ? AND key = ?"
        with self._reading(key) as (connection, own):
            rows = [row for plan in wanted for row in connection.execute(query, (own, plan))]
            matrices = matrices_in(connection)
            return tuple(self._contents.scenario(connection, row, matrices) for row in rows)

    def revision(self, key: str) -> int:
        with self._reading(key) as (connection, own):
            return _row(connection, own)[0]

    def entries(self, browser: str) -> list[Entry]:
        """The studies that this browser began, the last changed first."""
        return self._entries("WHERE browser = ?", _hashed(browser))

    def all_entries(self) -> list[Entry]:
        """Every study, for the host. The page never asks for this."""
        return self._entries("")

    def forget_earlier(self, key: str) -> None:
        """Drop the earlier data and the deleted plans that were kept for old addresses."""
        with self._changing(key) as connection:
            latest = _row(connection, key)[3]
            query = "DELETE FROM study_data WHERE study = ? AND network IS NOT ?"
            connection.execute(query, (key, latest))
            connection.execute("DELETE FROM deleted_scenarios WHERE study = ?", (key,))
            connection.execute("UPDATE studies SET revision = revision + 1 WHERE id = ?", (key,))
            drop_unused(connection)

    def delete(self, key: str) -> None:
        """Delete a study for good, with its earlier versions."""
        with self._changing(key) as connection:
            connection.execute("DELETE FROM studies WHERE id = ?", (key,))
            drop_unused(connection)

    @contextmanager
    def _reading(self, key: str) -> Iterator[tuple[sqlite3.Connection, str]]:
        """A connection, and the id of the study that has this key."""
        with self._database.reading() as connection:
            if connection is None:
                raise MissingStudyError
            query = "SELECT study FROM study_keys WHERE study = ? OR share = ?"
            try:
                if not (found := _column(connection, query, key, key)):
                    raise MissingStudyError
                yield connection, found.pop()
            except MissingStudyError:
                self._database.check(connection)  # Damage must not pass for a deletion.
                raise
            except (InputError, ValueError, TypeError, AttributeError, zlib.error) as fault:
                cause = fault if isinstance(fault, NewerError) else "It is damaged."
                raise StoreError(
                    f"This study cannot be read, and has been left as it is. {cause} "
                    "If you have its file, open that."
                ) from fault

    @contextmanager
    def _changing(self, key: str) -> Iterator[sqlite3.Connection]:
        """Every change to a stored study goes through here."""
        with self._database.writing() as connection:
            if _column(connection, "SELECT 1 FROM study_keys WHERE share = ?", key):
                raise ReadOnlyError
            yield connection

    def _entries(self, where: str, *values: str) -> list[Entry]:
        with self._database.reading() as connection:
            if connection is None:
                return []
            rows = connection.execute(
                f"""SELECT id, name, changed, (SELECT count(*) FROM scenarios WHERE study = id)
                FROM studies {where} ORDER BY changed DESC""",
                values,
            )
            return [
                Entry(key, name or UNTITLED, changed, plans, share_key(key))
                for key, name, changed, plans in rows
            ]

    def _with_data(
        self, connection: sqlite3.Connection, key: str, study: Study, version: str
    ) -> Study | None:
        query = """SELECT network, original FROM study_data
            WHERE study = ?1 AND ?2 IN (network, substr(network, 1, ?3))"""
        row = connection.execute(query, (key, version, _VERSION_LENGTH)).fetchone()
        if row is None:
            return None
        matrices = matrices_in(connection)
        data, original = (one and self._contents.network(connection, one, matrices) for one in row)
        return replace(study, data=data, original=original)

    def _packed(self, study: Study) -> dict[Network, Packed]:
        """Packing a large matrix takes many seconds, for which others must not be locked out."""
        with self._database.reading() as connection:
            work = self._contents.pack_new(connection, study.networks)
        return work()

    def _write(
        self,
        connection: sqlite3.Connection,
        before: Stored,
        latest: Study,
        shown: Study,
        packed: dict[Network, Packed],
    ) -> Stored:
        def put(network: Network | None) -> str | None:
            return self._contents.put_network(connection, network, packed) if network else None

        key, old = before.id, before.study
        _, name, settings, network = _row(connection, key)
        if shown.data is not None:
            row = key, put(shown.data), put(shown.original)
            connection.execute("INSERT OR REPLACE INTO study_data VALUES (?, ?, ?)", row)
        # Settings name places of their data, so the two are written together.
        if _view(latest) != _view(old):
            settings, network = json.dumps(link.to_record(latest.settings)), put(latest.data)
        connection.execute(
            """UPDATE studies SET name = ?, settings = ?, network = ?, changed = ?,
            revision = revision + 1 WHERE id = ?""",
            (name if latest.name == old.name else latest.name, settings, network, time.time(), key),
        )
        for gone in set(old.scenarios) - set(latest.scenarios):
            self._delete_plan(connection, key, gone)
        for position, plan in enumerate(latest.scenarios):
            if plan not in old.scenarios:
                self._add_plan(connection, key, position, plan, put(plan.network) or "")
            elif latest.scenarios != old.scenarios:
                query = "UPDATE scenarios SET position = ? WHERE study = ? AND digest = ?"
                connection.execute(query, (position, key, self._contents.digest_of(plan)))
        sealed = _checksum(connection, key), key
        connection.execute("UPDATE study_keys SET checksum = ? WHERE study = ?", sealed)
        return Stored(key, before.revision + 1, latest, before.share, *_earlier(connection, key))

    def _delete_plan(self, connection: sqlite3.Connection, key: str, plan: Scenario) -> None:
        where, which = "WHERE study = ? AND digest = ?", (key, self._contents.digest_of(plan))
        connection.execute(
            f"""INSERT OR REPLACE INTO deleted_scenarios
            SELECT study, ?, digest, network, record FROM scenarios {where}""",
            (key_of(plan), *which),
        )
        connection.execute(f"DELETE FROM scenarios {where}", which)

    def _add_plan(
        self, connection: sqlite3.Connection, key: str, position: int, plan: Scenario, network: str
    ) -> None:
        taken = _column(connection, "SELECT name FROM scenarios WHERE study = ?", key)
        name = free_name(plan.name, taken)
        named = plan if name == plan.name else replace(plan, name=name)
        row = key, name, position, *self._contents.scenario_row(named, network)
        connection.execute("INSERT INTO scenarios VALUES (?, ?, ?, ?, ?, ?)", row)
        query = "DELETE FROM deleted_scenarios WHERE study = ? AND key = ?"
        connection.execute(query, (key, key_of(named)))


def _row(connection: sqlite3.Connection, key: str) -> tuple[int, str, str, str | None]:
    query = "SELECT revision, name, settings, network FROM studies WHERE id = ?"
    row: tuple[int, str, str, str | None] | None = connection.execute(query, (key,)).fetchone()
    if row is None:
        raise MissingStudyError
    return row


def _column(connection: sqlite3.Connection, query: str, *values: str) -> set:
    return {value for (value,) in connection.execute(query, values)}


def _earlier(connection: sqlite3.Connection, key: str) -> tuple[frozenset[str], frozenset[str]]:
    networks = _column(connection, "SELECT network FROM study_data WHERE study = ?", key)
    plans = _column(connection, "SELECT key FROM deleted_scenarios WHERE study = ?", key)
    return frozenset(digest[:_VERSION_LENGTH] for digest in networks), frozenset(plans)


def _checksum(connection: sqlite3.Connection, key: str) -> str:
    """Of a study's own row and its list of plans. Networks and plans have digests of their own."""
    plans = _column(connection, "SELECT digest FROM scenarios WHERE study = ?", key)
    return _hashed(ascii((_row(connection, key)[1:], sorted(plans))))


def _view(study: Study) -> tuple:
    return study.data, study.original, link.to_record(study.settings)


def _kept(study: Study) -> tuple:
    return study.name, study.scenarios, _view(study)


def _hashed(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
