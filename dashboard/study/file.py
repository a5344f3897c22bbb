"""A study as one ZIP file that opens anywhere. docs/reference/studies.md describes it."""

import io
import json
import zipfile
import zlib
from typing import Any

from dashboard.study import link
from dashboard.study.study import LONGEST_NAME, Study, tidy_name
from solver import InputError
from solver.model.arrays import Floats
from solver.scenarios import VERSION as SCENARIO_VERSION
from solver.scenarios import (
    Matrices,
    entry,
    many,
    matrix_digest,
    network_record,
    one,
    pack,
    plan_record,
    read_network,
    read_plan,
)

FORMAT = "robust-pmedian study"
VERSION = 2
EXTENSION = "study"
MOST_UNPACKED_BYTES = 1_000_000_000
MOST_INDEX_BYTES = 200_000_000
_INDEX = "study.json"
_NEXT_STEP = "Nothing was opened. Use another copy of the file, or download it again."
_UNREADABLE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    KeyError,
    RuntimeError,
    ValueError,
    OSError,
)


class _NewerError(InputError):
    pass


def dump_study(study: Study) -> bytes:
    """The study with its data, as the contents of a file."""
    study = study.standing_alone()
    networks = study.networks
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:

        def keep(costs: Floats) -> str:
            digest = matrix_digest(costs)
            if f"matrices/{digest}" not in archive.namelist():
                archive.writestr(f"matrices/{digest}", pack(costs))
            return digest

        index = {
            "format": FORMAT,
            "version": VERSION,
            "records": SCENARIO_VERSION,
            "name": study.name,
            "settings": link.to_record(study.settings),
            "data": networks.index(study.data) if study.data else None,
            "original": networks.index(study.original) if study.original else None,
            "networks": [network_record(network, keep) for network in networks],
            "scenarios": [
                plan_record(scenario) | {"network": networks.index(scenario.network)}
                for scenario in study.scenarios
            ],
        }
        archive.writestr(_INDEX, json.dumps(index, allow_nan=False), zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def load_study(contents: bytes) -> Study:
    """The whole study, or an `InputError` that says what is wrong."""
    if not contents.startswith(b"PK"):
        raise InputError(
            f"This is not a study file. Choose the .{EXTENSION} file that “Download the study” "
            "gave. A scenario file (.json) is loaded under Compare."
        )
    try:
        with zipfile.ZipFile(io.BytesIO(contents)) as archive:
            return _read(archive, _index(archive))
    except _NewerError:
        raise
    except InputError as fault:
        raise InputError(f"The study file cannot be used. {fault} {_NEXT_STEP}") from fault
    except _UNREADABLE as fault:
        raise InputError(f"The study file is cut short or damaged. {_NEXT_STEP}") from fault


def _index(archive: zipfile.ZipFile) -> dict[str, Any]:
    if _INDEX not in archive.namelist():
        raise InputError(f"It has no {_INDEX}.")
    unpacked = sum(part.file_size for part in archive.infolist())
    if unpacked > MOST_UNPACKED_BYTES or archive.getinfo(_INDEX).file_size > MOST_INDEX_BYTES:
        raise InputError(f"It would unpack to {unpacked / 1e6:,.0f} MB, which is too much.")
    index = json.loads(archive.read(_INDEX), parse_int=float)
    if not isinstance(index, dict) or index.get("format") != FORMAT:
        raise InputError(f"Its {_INDEX} describes no study.")
    versions = one(index, "version", float), one(index, "records", float)
    if versions[0] > VERSION or versions[1] > SCENARIO_VERSION:
        raise _NewerError("A newer robust-pmedian saved this study file. Upgrade to open it.")
    return index


def _read(archive: zipfile.ZipFile, index: dict[str, Any]) -> Study:
    matrices = Matrices(lambda digest: archive.read(f"matrices/{digest}"))
    networks = [read_network(record, matrices) for record in many(index, "networks", dict)]
    data, original = (
        None if index.get(name) is None else entry(index, name, networks)
        for name in ("data", "original")
    )
    plans = [
        read_plan(record, entry(record, "network", networks))
        for record in many(index, "scenarios", dict)
    ]
    if len({plan.name for plan in plans}) < len(plans):
        raise InputError("Two of its plans have the same name.")
    name = tidy_name(one(index, "name", str).strip()[:LONGEST_NAME])
    return Study(name, data, link.from_record(index.get("settings")), tuple(plans), original)
