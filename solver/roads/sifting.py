"""The program that runs osmium, which cannot be interrupted and needs memory for every node.

It is run by its path and imports nothing of the project, so that it starts at once.
"""

import json
import sys
from pathlib import Path
from typing import Any

import osmium


def sift(folder: Path, extract: str, kind: str, wanted: str) -> None:
    """Write the objects that matter as OPL text, each way with its coordinates."""

    def copy(entities: osmium.osm.osm_entity_bits, name: str, *handlers: Any) -> None:
        target = osmium.io.File(str(folder / name), "opl,add_metadata=false,locations_on_ways=true")
        source = osmium.io.File(extract, kind)
        with osmium.io.Reader(source, entities) as reader, osmium.SimpleWriter(target) as writer:
            header = reader.header()
            if header.has_multiple_object_versions:
                sys.exit("it holds the map's history, not one state of it")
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


if __name__ == "__main__":
    try:
        sift(Path(sys.argv[1]), *sys.argv[2:])
    except Exception as error:
        sys.exit(" ".join(str(error).split()) or type(error).__name__)
