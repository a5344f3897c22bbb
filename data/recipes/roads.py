"""The main roads in and near Slovakia, as a graph."""

import ast
import json
import re
from pathlib import Path

import numpy as np
import shapely

# Some quick routes between Slovak towns run just across the border.
REACH_DEGREES = 0.45


def write(module: bytes, slovakia: shapely.Geometry, path: Path) -> None:
    """`module` is Python source with two literals, `graph` and `nodes`. It is parsed, not run."""
    lines = dict(line.split("=", 1) for line in module.decode().splitlines() if "=" in line)
    nodes = np.array(json.loads(lines["nodes"]))
    neighbours = re.findall(r"\{[^}]*\}", lines["graph"])
    near = shapely.contains_xy(slovakia.buffer(REACH_DEGREES), nodes[:, 1], nodes[:, 0])
    number = {int(node): index for index, node in enumerate(np.flatnonzero(near))}
    links = [
        [number[start], number[end], km]
        for start in number
        for end, km in sorted(ast.literal_eval(neighbours[start]).items())
        if end in number and start < end
    ]
    graph = {"nodes": nodes[near].tolist(), "links": links}
    path.write_text(json.dumps(graph, separators=(",", ":")) + "\n", encoding="utf-8")
