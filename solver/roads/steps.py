"""The two long steps that cannot be interrupted from within, and so run in a child process.

This file imports nothing of the project, so that the child starts at once.
"""

import json
from array import array
from pathlib import Path
from typing import Any


def sift(folder: Path, extract: Path, kind: str, wanted: str) -> None:
    """Write the objects that matter as OPL text, each way with its coordinates."""
    import osmium

    def copy(entities: osmium.osm.osm_entity_bits, name: str, *handlers: Any) -> None:
        target = osmium.io.File(str(folder / name), "opl,add_metadata=false,locations_on_ways=true")
        source = osmium.io.File(str(extract), kind)
        with osmium.io.Reader(source, entities) as reader, osmium.SimpleWriter(target) as writer:
            header = reader.header()
            if header.has_multiple_object_versions:
                raise ValueError("it holds the map's history, not one state of it")
            osmium.apply(reader, *handlers, writer)
        if (box := header.box()).valid():
            low, high = box.bottom_left, box.top_right
            (folder / "box").write_text(json.dumps([[low.lat, low.lon], [high.lat, high.lon]]))

    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()  # A way that leaves the extract lacks some of its nodes.
    # Two passes, since some downloads list the ways before their nodes.
    copy(osmium.osm.NODE, "nodes", locations, osmium.filter.KeyFilter("barrier", "highway"))
    tags = osmium.filter.TagFilter(*map(tuple, json.loads(wanted)))
    copy(osmium.osm.WAY | osmium.osm.RELATION, "ways", tags, locations)


def order(folder: Path) -> None:
    """Write the order in which the hierarchy contracts the junctions."""
    from routingkit_cch import compute_order_inertial

    tail, head = (array("I", (folder / name).read_bytes()).tolist() for name in ("tail", "head"))
    north, east = (array("f", (folder / name).read_bytes()).tolist() for name in ("north", "east"))
    ordered = compute_order_inertial(len(north), tail, head, north, east)
    (folder / "order").write_bytes(array("I", ordered))
