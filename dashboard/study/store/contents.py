"""Networks and scenarios as rows. Each is written once, and read once for all tabs that show it."""

import hashlib
import json
import sqlite3
from typing import Any
from weakref import WeakKeyDictionary, WeakValueDictionary

from solver import InputError
from solver.model.arrays import Floats
from solver.places import Network
from solver.scenarios import Scenario
from solver.scenarios.file import VERSION
from solver.scenarios.records import (
    Matrices,
    matrix_digest,
    network_record,
    pack,
    plan_record,
    read_network,
    read_plan,
)


class Contents:
    """Knows the digests of the values that tabs hold, and keeps none of them alive."""

    def __init__(self) -> None:
        self._digests: WeakKeyDictionary[Network | Scenario, str] = WeakKeyDictionary()
        self._values: WeakValueDictionary[str, Any] = WeakValueDictionary()

    def digest_of(self, scenario: Scenario) -> str | None:
        return self._digests.get(scenario)

    def put_network(self, connection: sqlite3.Connection, network: Network) -> str:
        digest = self._digests.get(network)
        if digest and _has(connection, "networks", digest):
            return digest
        used = []

        def keep(costs: Floats) -> str:
            used.append(key := matrix_digest(costs))
            if not _has(connection, "matrices", key):
                connection.execute("INSERT INTO matrices VALUES (?, ?)", (key, pack(costs)))
            return key

        record = _dumped(network_record(network, keep))
        digest = self._note(network, _digest(record))
        connection.execute("INSERT OR IGNORE INTO networks VALUES (?, ?)", (digest, record))
        uses = [(digest, key) for key in used]
        connection.executemany("INSERT OR IGNORE INTO network_matrices VALUES (?, ?)", uses)
        return digest

    def scenario_row(
        self, connection: sqlite3.Connection, scenario: Scenario
    ) -> tuple[str, str, str]:
        """Its digest, its network's, and its record."""
        network = self.put_network(connection, scenario.network)
        record = _dumped(plan_record(scenario))
        return self._note(scenario, _digest(network + record)), network, record

    def network(self, connection: sqlite3.Connection, digest: str, matrices: Matrices) -> Network:
        network: Network | None = self._values.get(digest)
        if network is None:
            record = _one(connection, "record", "networks", digest)
            _check(record, digest)
            self._note(network := read_network(_parsed(record), matrices), digest)
        return network

    def scenario(
        self, connection: sqlite3.Connection, row: tuple[str, str, str], matrices: Matrices
    ) -> Scenario:
        digest, network, record = row
        scenario: Scenario | None = self._values.get(digest)
        if scenario is None:
            _check(network + record, digest)
            scenario = read_plan(_parsed(record), self.network(connection, network, matrices))
            self._note(scenario, digest)
        return scenario

    def _note(self, value: Network | Scenario, digest: str) -> str:
        self._digests[value], self._values[digest] = digest, value
        return digest


def matrices_in(connection: sqlite3.Connection) -> Matrices:
    return Matrices(lambda digest: _one(connection, "packed", "matrices", digest))


def drop_unused(connection: sqlite3.Connection) -> None:
    connection.execute(
        """DELETE FROM networks WHERE digest NOT IN (
            SELECT network FROM scenarios
            UNION SELECT network FROM studies WHERE network IS NOT NULL)"""
    )
    connection.execute(
        "DELETE FROM matrices WHERE digest NOT IN (SELECT matrix FROM network_matrices)"
    )


def _has(connection: sqlite3.Connection, table: str, digest: str) -> bool:
    found = connection.execute(f"SELECT 1 FROM {table} WHERE digest = ?", (digest,))
    return found.fetchone() is not None


def _one(connection: sqlite3.Connection, column: str, table: str, digest: str) -> Any:
    row = connection.execute(f"SELECT {column} FROM {table} WHERE digest = ?", (digest,)).fetchone()
    if row is None:
        raise InputError("Part of its data is missing.")
    return row[0]


def _dumped(record: dict[str, Any]) -> str:
    return json.dumps({"version": VERSION, "record": record}, allow_nan=False)


def _parsed(text: str) -> Any:
    document = json.loads(text)
    if document["version"] > VERSION:
        raise InputError("A newer robust-pmedian saved it. Upgrade this one.")
    return document["record"]


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _check(text: str, digest: str) -> None:
    if _digest(text) != digest:
        raise InputError("Its contents have changed since they were saved.")
