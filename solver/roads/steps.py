"""The two long steps that cannot be interrupted from within, and so run in a child process.

This file imports nothing of the project, so that the child starts at once.
"""

import json
import os
import re
from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import Any

_BLOCK_BYTES = 1 << 24
_HISTORY = "it holds the map's history, not one state of it"
_ELEMENT = re.compile(rb"<(way|relation)\s([^>]*)>")
_ATTRIBUTE = re.compile(rb"""(\w+)\s*=\s*["']([^"']*)""")
_NEGATIVE_NODE = re.compile(rb"n(-\d+)xy")


def filter_extract(extract: Path, kind: str, ways: list[tuple[str, str]], keys: list[str]) -> None:
    """Write what matters for driving as OPL text, into the folder that `extract` lies in.

    The file `nodes` gets the nodes that have one of `keys`. The file `ways` gets the ways and
    relations that have one of the tags `ways`, each way with its coordinates. `facts` gets the
    extract's box, and the ids of what an editor marked as deleted.
    """
    import osmium

    # On Windows libosmium opens only ASCII paths, and a user's folder may have any name.
    os.chdir(extract.parent)
    source = osmium.io.File(extract.name, kind)

    def copy(entities: osmium.osm.osm_entity_bits, name: str, *handlers: Any) -> None:
        target = osmium.io.File(name, "opl,add_metadata=false,locations_on_ways=true")
        with osmium.io.Reader(source, entities) as reader, osmium.SimpleWriter(target) as writer:
            osmium.apply(reader, *handlers, writer)

    with osmium.io.Reader(source, osmium.osm.NOTHING) as reader:
        header = reader.header()
    if header.has_multiple_object_versions:
        raise ValueError(_HISTORY)
    box = header.box()
    corners = [[at.lat, at.lon] for at in (box.bottom_left, box.top_right)] if box.valid() else []
    deleted: list[str] = []
    if kind == "pbf":
        features = [header.get(f"pbf_optional_feature_{number}") for number in range(10)]
        has_locations = "LocationsOnWays" in features
    else:
        corners += _bounds(extract)
        deleted, has_locations = _scan(extract)
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()  # A way that leaves the extract lacks some of its nodes.
    locating = [] if has_locations else [locations]
    # Two passes, since some downloads list the ways before their nodes.
    copy(osmium.osm.NODE, "nodes", *locating, osmium.filter.KeyFilter(*keys))
    copy(osmium.osm.WAY | osmium.osm.RELATION, "ways", osmium.filter.TagFilter(*ways), *locating)
    _locate_drawn_nodes(osmium.FileProcessor(source, osmium.osm.NODE), Path("ways"))
    Path("facts").write_text(json.dumps({"corners": corners, "deleted": deleted}))


def _bounds(xml: Path) -> list[list[float]]:
    """The corners of every box in the header. An editor writes one for each download."""
    with xml.open("rb") as file:
        header = re.split(rb"<(?:node|way|relation)\s", file.read(_BLOCK_BYTES), maxsplit=1)[0]
    boxes = [dict(_ATTRIBUTE.findall(box)) for box in re.findall(rb"<bounds\s([^>]*)>", header)]
    return [
        [float(box[end + b"lat"]), float(box[end + b"lon"])]
        for box in boxes
        for end in (b"min", b"max")
        if {end + b"lat", end + b"lon"} <= box.keys()
    ]


def _scan(xml: Path) -> tuple[list[str], bool]:
    """The ids of deleted ways and relations, and whether the ways hold their own positions."""
    versions: dict[str, bytes | None] = {}
    deleted, has_locations = [], False
    for block in _blocks(xml, b">"):
        has_locations = has_locations or bool(re.search(rb"<nd\s[^>]*\blat\s*=", block))
        for element, text in _ELEMENT.findall(block):
            attributes = dict(_ATTRIBUTE.findall(text))
            id, version = (
                (element[:1] + attributes.get(b"id", b"")).decode(),
                attributes.get(b"version"),
            )
            if version and versions.setdefault(id, version) != version:
                raise ValueError(_HISTORY)
            if attributes.get(b"action") == b"delete" or attributes.get(b"visible") == b"false":
                deleted.append(id)
    return deleted, has_locations


def _locate_drawn_nodes(nodes: Any, ways: Path) -> None:
    """Fill in the positions of nodes with negative ids, which osmium's index does not keep.

    An editor gives such ids to whatever was drawn and not uploaded.
    """
    wanted = {int(id) for block in _blocks(ways, b"\n") for id in _NEGATIVE_NODE.findall(block)}
    if not wanted:
        return
    found: dict[int, bytes] = {}
    for node in nodes:
        if node.id in wanted and node.location.valid():
            found[node.id] = f"n{node.id}x{node.lon:.7f}y{node.lat:.7f}".encode()
            if len(found) == len(wanted):
                break
    draft = ways.with_name("located")
    with draft.open("wb") as file:
        for block in _blocks(ways, b"\n"):
            file.write(_NEGATIVE_NODE.sub(lambda node: found.get(int(node[1]), node[0]), block))
    draft.replace(ways)


def _blocks(path: Path, end: bytes) -> Iterator[bytes]:
    """The file in pieces, each of which stops after an `end`."""
    rest = b""
    with path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            whole, mark, rest = (rest + block).rpartition(end)
            yield whole + mark
    yield rest


def order_junctions(folder: Path) -> None:
    """Write the order in which the hierarchy contracts the junctions."""
    from routingkit_cch import compute_order_inertial

    tail, head = (array("I", (folder / name).read_bytes()).tolist() for name in ("tail", "head"))
    north, east = (array("f", (folder / name).read_bytes()).tolist() for name in ("north", "east"))
    ordered = compute_order_inertial(len(north), tail, head, north, east)
    (folder / "order").write_bytes(array("I", ordered))
