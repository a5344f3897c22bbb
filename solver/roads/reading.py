"""From an extract to arrays of ways, obstacles and turn restrictions.

osmium filters the file into OPL text, which Arrow splits. No Python runs for each way or node.
"""

import json
import re
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from solver.errors import InputError
from solver.model.arrays import Floats, Ints
from solver.roads import rules, steps
from solver.roads.extract import EXTRACT_SOURCES, Extract
from solver.roads.watching import Watch

_BLOCK_BYTES = 1 << 23
_RELEVANT = rf"^({'|'.join(rules.KEYS)})(:(forward|backward|motorcar|motor_vehicle|vehicle))?="


class Restriction(NamedTuple):
    rule: str
    from_ways: list[int]
    via_node: int
    to_ways: list[int]


class Map(NamedTuple):
    """`way` (a row of `way_ids`), `node_ids` and `points` have an entry for each node of each way.

    `driving` has each field of `rules.Driving`, by way, and `obstacles` has a row like a
    `rules.Obstacle` for each of `obstacle_ids`. A point outside the extract is NaN.
    """

    way_ids: Ints
    driving: dict[str, Floats]
    names: pa.Array
    way: Ints
    node_ids: Ints
    points: Floats
    obstacle_ids: Ints
    obstacles: Floats
    restrictions: list[Restriction]
    box: Floats


def read_map(extract: Extract, folder: Path, watch: Watch) -> Map:
    """Read the extract's roads, with `folder` for the files in between."""
    path, kind = extract.unpacked_in(folder, watch)
    wanted = (rules.WANTED, rules.NODE_KEYS)
    if fault := watch.run("Reading the extract", steps.filter_extract, path, kind, *wanted):
        raise extract.damaged(fault)
    facts = json.loads((folder / "facts").read_text())
    deleted = pa.array(facts["deleted"], pa.string())
    parts, names = [], []
    restrictions: list[Restriction] = []
    driving_of = _for_columns(rules.driving)
    for batch in _batches(folder / "ways", ["id", "tags", "members"], watch):
        batch = batch.filter(pc.invert(pc.is_in(batch["id"], deleted)))
        ways = batch.filter(pc.starts_with(batch["members"], "Nn"))
        if len(ways):
            parts.append((_ids(ways), driving_of(ways["tags"]), *_way_nodes(ways["members"])))
            names.append(pc.coalesce(*(_tag(ways["tags"], key) for key in ("name", "ref")), ""))
        relations = batch.filter(pc.starts_with(batch["id"], "r"))
        restrictions += _restrictions(relations)
    if not parts:
        raise no_roads(extract)
    way_ids, driving, counts, nodes = map(np.concatenate, zip(*parts, strict=True))
    corners = np.array(facts["corners"] or np.full((2, 2), np.nan))
    return Map(
        way_ids,
        dict(zip(rules.Driving._fields, driving.T, strict=True)),
        pa.concat_arrays(names),
        np.repeat(np.arange(len(counts)), counts),
        nodes[:, 0].astype(np.int64),
        nodes[:, [2, 1]],
        *_obstacles(folder / "nodes", watch),
        restrictions,
        np.array([corners.min(axis=0), corners.max(axis=0)]),
    )


def no_roads(extract: Extract) -> InputError:
    return InputError(
        f"{extract.name} has no road for cars. It may be cut off or filtered. {EXTRACT_SOURCES}"
    )


def unescaped(text: str) -> str:
    """OPL writes a space as %20%."""
    return re.sub(r"%([0-9a-f]+)%", lambda found: chr(int(found[1], 16)), text)


def _batches(path: Path, columns: list[str], watch: Watch) -> Iterator[pa.RecordBatch]:
    if not (size := path.stat().st_size):
        return
    with pa.OSFile(str(path)) as file:
        reader = csv.open_csv(
            file,
            csv.ReadOptions(column_names=columns, block_size=_BLOCK_BYTES, use_threads=False),
            csv.ParseOptions(delimiter=" ", quote_char=False),
            csv.ConvertOptions(column_types=dict.fromkeys(columns, pa.string())),
        )
        for number, batch in enumerate(reader):
            watch("Applying the driving rules", min(1.0, number * _BLOCK_BYTES / size))
            yield batch


def _ids(batch: pa.RecordBatch) -> Ints:
    return _body(batch["id"]).cast(pa.int64()).to_numpy()


def _body(field: pa.Array) -> pa.Array:
    """A field without the letter that names it."""
    return pc.utf8_slice_codeunits(field, 1)


def _tag(tags: pa.Array, key: str) -> pa.Array:
    return pc.struct_field(pc.extract_regex(tags, rf"(?:^T|,){key}=(?P<value>[^,]*)"), 0)


def _parsed(tags: str) -> dict[str, str]:
    pairs = (tag.partition("=") for tag in tags.split(","))
    return {key: unescaped(value) for key, _, value in pairs}


def _for_columns(rule: Callable[[rules.Tags], Any]) -> Callable[[pa.Array], Floats]:
    """`rule` for a column of tags, called once for each different set of those that matter."""
    verdict = cache(lambda tags: rule(_parsed(tags)))

    def apply(tags: pa.Array) -> Floats:
        lists = pc.split_pattern(_body(tags), ",")
        every = lists.flatten()
        kept = pc.match_substring_regex(every, _RELEVANT)
        before = np.append(0, np.cumsum(kept.to_numpy(zero_copy_only=False)))
        relevant = pa.ListArray.from_arrays(before[lists.offsets.to_numpy()], every.filter(kept))
        sets = pc.binary_join(relevant, ",").dictionary_encode()
        verdicts = np.array([verdict(text) for text in sets.dictionary.to_pylist()], np.float64)
        return verdicts[sets.indices.to_numpy()]

    return apply


def _way_nodes(members: pa.Array) -> tuple[Ints, Floats]:
    """Each way's number of nodes, and the id, longitude and latitude of them all."""
    text = _body(members)
    for old, new in (("n", ""), ("xy", "xnanynan"), ("x", ","), ("y", ",")):
        text = pc.replace_substring(text, old, new)
    lists = pc.split_pattern(text, ",")
    numbers = lists.flatten().cast(pa.float64()).to_numpy()
    return pc.list_value_length(lists).to_numpy() // 3, numbers.reshape(-1, 3)


def _obstacles(path: Path, watch: Watch) -> tuple[Ints, Floats]:
    ids, obstacles = [np.empty(0, np.int64)], [np.empty((0, 2))]
    obstacle_of = _for_columns(rules.obstacle)
    for batch in _batches(path, ["id", "tags", "x", "y"], watch):
        found = obstacle_of(batch["tags"])
        ids.append(_ids(batch)[found[:, 0] > 0])
        obstacles.append(found[found[:, 0] > 0])
    return np.concatenate(ids), np.concatenate(obstacles)


def _restrictions(relations: pa.RecordBatch) -> Iterator[Restriction]:
    for relation in relations.to_pylist():
        rule = rules.turn_rule(_parsed(relation["tags"][1:]))
        starts, via, ends = (
            [int(found) for found in re.findall(pattern, relation["members"])]
            for pattern in (r"w(\d+)@from\b", r"n(\d+)@via\b", r"w(\d+)@to\b")
        )
        if rule and len(via) == 1:
            yield Restriction(rule, starts, via[0], ends)
