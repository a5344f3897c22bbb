"""The scenario file: one versioned JSON document, described in docs/reference/exports.md."""

import hashlib
import json
from collections.abc import Iterable
from typing import Any

from solver.errors import InputError
from solver.model.arrays import Floats
from solver.scenarios.fields import Record, as_bytes, as_text, entry, many
from solver.scenarios.matrices import Matrices, matrix_digest, pack
from solver.scenarios.networks import network_record, read_network
from solver.scenarios.plans import plan_record, read_plan
from solver.scenarios.scenario import Scenario

FORMAT = "robust-pmedian scenarios"
VERSION = 3
# The flows of a plan take about 200 bytes a place, and a plan takes few in the file.
_MOST_PLACES_IN_PLANS = 10_000_000
_NEXT_STEP = "Nothing was loaded. Use another copy of the file, or download it again."


def dump_scenarios(scenarios: Iterable[Scenario]) -> bytes:
    """The scenarios with their data, as JSON that opens on any machine."""
    matrices: list[str] = []
    networks: list[Record] = []
    positions: dict[str, str] = {}
    plans = []

    def keep(costs: Floats) -> str:
        if (digest := matrix_digest(costs)) not in positions:
            positions[digest] = str(len(matrices))
            matrices.append(as_text(pack(costs)))
        return positions[digest]

    scenarios = list(scenarios)
    _check_names(scenarios)
    distinct = dict.fromkeys(scenario.network for scenario in scenarios)
    records = {network: network_record(network, keep) for network in distinct}
    for scenario in scenarios:
        if (record := records[scenario.network]) not in networks:
            networks.append(record)
        plans.append(plan_record(scenario) | {"network": networks.index(record)})
    content = {"scenarios": plans, "networks": networks, "matrices": matrices}
    head = {"format": FORMAT, "version": VERSION, "checksum": checksum(content)}
    return json.dumps(head | content, allow_nan=False).encode()


def load_scenarios(data: bytes | str) -> list[Scenario]:
    """All the scenarios in a file's contents, or else an `InputError` that says what is wrong."""
    document = _parse(data)
    try:
        if document.get("checksum") != checksum(document):
            raise InputError("Its contents have changed since it was saved.")
        scenarios = _read(document)
        _check_names(scenarios)
    except (InputError, RecursionError) as error:
        raise InputError(f"The scenario file is damaged. {error} {_NEXT_STEP}") from error
    return scenarios


def _read(document: Record) -> list[Scenario]:
    packed = {str(at): text for at, text in enumerate(many(document, "matrices", str))}

    def fetch(position: str) -> bytes:
        if position not in packed:
            raise InputError(f"'matrix' refers to entry {position}, which is not in the file.")
        return as_bytes(packed[position], "A cost matrix")

    matrices = Matrices(fetch)
    networks = [read_network(record, matrices) for record in many(document, "networks", dict)]
    plans = [(one, entry(one, "network", networks)) for one in many(document, "scenarios", dict)]
    if sum(len(network.places.ids) for _, network in plans) > _MOST_PLACES_IN_PLANS:
        raise InputError(
            f"Its scenarios have over {_MOST_PLACES_IN_PLANS:,} places in all, which is the limit."
        )
    scenarios = []
    for record, network in plans:
        scenarios.append(read_plan(record, network))
        matrices.release()
    return scenarios


def checksum(document: Record) -> str:
    """Of the values alone, so that indentation, key order and 1 for 1.0 make no difference."""
    parts = [_canonical(document.get(name)) for name in ("scenarios", "networks", "matrices")]
    hasher = hashlib.sha256()
    for piece in json.JSONEncoder(sort_keys=True).iterencode(parts):
        hasher.update(piece.encode())
    return hasher.hexdigest()


def _canonical(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _canonical(inner) for name, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_canonical(inner) for inner in value]
    # Adding 0.0 also turns −0.0 into 0.0.
    return value + 0.0 if isinstance(value, int | float) and not isinstance(value, bool) else value


def _parse(data: bytes | str) -> Record:
    if not data.strip():
        raise InputError(f"The scenario file is empty. {_NEXT_STEP}")
    try:
        text = data.removeprefix("\ufeff") if isinstance(data, str) else data
        document = json.loads(text, parse_int=float)
    except (ValueError, RecursionError) as error:
        start = data[:200] if isinstance(data, str) else data[:200].decode("latin-1")
        if FORMAT in start:
            raise InputError(
                f"The scenario file is cut short or damaged ({error}). {_NEXT_STEP}"
            ) from error
        document = None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(
            "This is not a scenario file. Choose the JSON file that saved scenarios were "
            "downloaded as."
        )
    version = document.get("version")
    if isinstance(version, float) and version > VERSION:
        raise InputError(
            f"The scenario file has version {version:g}, and this installation reads up to "
            f"version {VERSION}. Upgrade robust-pmedian to open it."
        )
    if not isinstance(version, float) or version not in range(1, VERSION + 1):
        raise InputError(f"The scenario file is damaged. It has no valid version. {_NEXT_STEP}")
    return document


def _check_names(scenarios: list[Scenario]) -> None:
    seen = set()
    for scenario in scenarios:
        if scenario.name in seen:
            raise InputError(f"Two scenarios are named '{scenario.name}'. Rename one of them.")
        seen.add(scenario.name)
