"""Networks and scenarios as rows. Each is written once, and read once for all tabs that show it."""

import hashlib
import json
import sqlite3
import zlib
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary, WeakValueDictionary

from solver import InputError
from solver.model.arrays import Floats
from solver.places import Network
from solver.scenarios import (
    VERSION,
    Matrices,
    Scenario,
    matrix_digest,
    network_record,
    pack,
    plan_record,
    read_network,
    read_plan,
)

# A longer field of a network, such as its shapes, is stored once for all edits of that network.
_LONGEST_FIELD = 20_000


class NewerError(InputError):
    """A record is of a version that this installation cannot read."""


class Packed(NamedTuple):
    """A network, ready to be written. `parts` gives the bytes of each matrix or long field."""

    digest: str
    record: str
    parts: dict[str, Callable[[], bytes]]


class Contents:
    """Knows the digests of the values that tabs hold, and keeps none of them alive."""

    def __init__(self) -> None:
        self._digests: WeakKeyDictionary[Network | Scenario, str] = WeakKeyDictionary()
        self._values: WeakValueDictionary[str, Any] = WeakValueDictionary()

    def digest_of(self, value: Network | Scenario) -> str | None:
        return self._digests.get(value)

    def pack_new(
        self, connection: sqlite3.Connection | None, networks: Iterable[Network]
    ) -> Callable[[], dict[Network, Packed]]:
        """Look up what the store has. The function returned does the slow work, with no lock."""
        stored: set[str] = set()
        if connection is not None:
            query = "SELECT digest FROM networks UNION ALL SELECT digest FROM matrices"
            stored = {digest for (digest,) in connection.execute(query)}
        new = [one for one in dict.fromkeys(networks) if self.digest_of(one) not in stored]

        def work() -> dict[Network, Packed]:
            packed, ready = {network: _packed(network) for network in new}, {}
            for one in packed.values():
                for key in one.parts.keys() - stored:
                    if key not in ready:
                        ready[key] = partial(bytes, one.parts[key]())
                    one.parts[key] = ready[key]
            return packed

        return work

    def put_network(
        self, connection: sqlite3.Connection, network: Network, packed: dict[Network, Packed]
    ) -> str:
        """Its digest. It is packed here only if another tab has just deleted the stored copy."""
        digest = self._digests.get(network)
        if digest and _has(connection, "networks", digest):
            return digest
        digest, record, parts = packed.get(network) or _packed(network)
        connection.execute("INSERT OR IGNORE INTO networks VALUES (?, ?)", (digest, record))
        for key, contents in parts.items():
            if not _has(connection, "matrices", key):
                connection.execute("INSERT INTO matrices VALUES (?, ?)", (key, contents()))
            connection.execute(
                "INSERT OR IGNORE INTO network_matrices VALUES (?, ?)", (digest, key)
            )
        return self._note(network, digest)

    def scenario_row(self, scenario: Scenario, network: str) -> tuple[str, str, str]:
        """Its digest, its network's, and its record."""
        record = _dumped(plan_record(scenario))
        return self._note(scenario, _digest(network + record)), network, record

    def network(self, connection: sqlite3.Connection, digest: str, matrices: Matrices) -> Network:
        network: Network | None = self._values.get(digest)
        if network is None:
            text = _one(connection, "record", "networks", digest)
            _check(text, digest)
            record = _parsed(text)
            for name, key in record.pop("stored_apart", {}).items():
                field = zlib.decompress(_one(connection, "packed", "matrices", key))
                record[name] = json.loads(field)
            self._note(network := read_network(record, matrices), digest)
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
            UNION SELECT network FROM deleted_scenarios
            UNION SELECT network FROM study_data
            UNION SELECT original FROM study_data WHERE original IS NOT NULL)"""
    )
    connection.execute(
        "DELETE FROM matrices WHERE digest NOT IN (SELECT matrix FROM network_matrices)"
    )


def _packed(network: Network) -> Packed:
    parts: dict[str, Callable[[], bytes]] = {}

    def keep(costs: Floats) -> str:
        parts[key := matrix_digest(costs)] = partial(pack, costs)
        return key

    record, apart = network_record(network, keep), {}
    for name, value in list(record.items()):
        if len(field := json.dumps(value, allow_nan=False)) > _LONGEST_FIELD:
            apart[name] = _digest(field)
            parts[apart[name]] = partial(zlib.compress, field.encode(), 1)
            del record[name]
    text = _dumped(record | {"stored_apart": apart})
    return Packed(_digest(text), text, parts)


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
        raise NewerError("A newer robust-pmedian saved it. Upgrade this one.")
    return document["record"]


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _check(text: str, digest: str) -> None:
    if _digest(text) != digest:
        raise InputError("Its contents have changed since they were saved.")
