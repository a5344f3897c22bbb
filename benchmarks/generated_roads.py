"""A generated road network, as an OpenStreetMap extract."""

from pathlib import Path

import numpy as np
import osmium

from solver.model.arrays import Floats

_CORNER, _STEP = np.array([47.0, 15.0]), np.array([0.0036, 0.0054])  # about 400 m
_CLASS_OF_EVERY = {100: "trunk", 25: "primary", 10: "secondary", 5: "tertiary", 1: "residential"}
_BLOCKS_PER_WAY = 3


def write_extract(path: Path, side: int, missing: float = 0.25, seed: int = 0) -> None:
    """A jittered grid of `side` × `side` junctions, with a bend in each block.

    Every fifth line or more is a larger road. Of the streets, a share is `missing`, and a tenth
    are one-way.
    """
    random = np.random.default_rng(seed)
    grid = np.stack(np.meshgrid(np.arange(side), np.arange(side), indexing="ij"), axis=-1)
    points = [_CORNER + _STEP * (grid + random.uniform(-0.3, 0.3, grid.shape)).reshape(-1, 2)]
    ids, count, ways = np.arange(side * side).reshape(side, side), side * side, []
    for number, line in (*enumerate(ids), *enumerate(ids.T)):
        kind = next(name for every, name in _CLASS_OF_EVERY.items() if number % every == 0)
        middles = (points[0][line[:-1]] + points[0][line[1:]]) / 2
        points.append(middles + _STEP * random.uniform(-0.1, 0.1, middles.shape))
        nodes = 1 + np.insert(line, np.arange(1, side), count + np.arange(side - 1))
        count += side - 1
        for start in range(0, len(nodes) - 1, 2 * _BLOCKS_PER_WAY):
            luck = random.random() if kind == "residential" else 0.5 + missing / 2
            if luck >= missing:
                members = ",n".join(map(str, nodes[start : start + 2 * _BLOCKS_PER_WAY + 1]))
                oneway = ",oneway=yes" if luck > 1 - (1 - missing) / 10 else ""
                ways.append(f"w{len(ways) + 1} Thighway={kind}{oneway} Nn{members}\n")
    text = path.with_name("generated.opl")
    with text.open("w") as file:
        for node, (north, east) in enumerate(np.vstack(points).tolist(), 1):
            file.write(f"n{node} x{east:.7f} y{north:.7f}\n")
        file.writelines(ways)
    with osmium.io.Reader(str(text)) as reader, osmium.SimpleWriter(str(path)) as writer:
        osmium.apply(reader, writer)
    text.unlink()


def points_on(side: int, count: int, seed: int = 0) -> Floats:
    return _CORNER + _STEP * np.random.default_rng(seed).uniform(0, side - 1, (count, 2))
