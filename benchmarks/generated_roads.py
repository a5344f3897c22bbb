"""A generated road network, as an OpenStreetMap extract."""

from pathlib import Path

import numpy as np
import osmium

from solver.model.arrays import Floats

_CORNER = np.array([47.0, 15.0])
# Blocks of about 400 m, turned so that no street runs along a meridian or a diagonal.
_STEP = np.array([[0.94, 0.34], [-0.34, 0.94]]) * [0.0036, 0.0054]
_TOWN_BLOCKS = 30
_MISSING, _ONE_WAY = 0.15, 0.1
_CLASS_OF_EVERY = {100: "trunk", 25: "primary", 10: "secondary", 5: "tertiary", 1: "residential"}
_BLOCKS_PER_WAY = 3


def write_extract(path: Path, side: int, towns: bool = True, seed: int = 0) -> None:
    """A jittered grid of `side` × `side` junctions, with a bend in each block.

    Every fifth line or more is a larger road. Some streets are missing, and some are one-way.
    With `towns`, only every tenth line leads from one town to the next. Without, it is one city
    the size of a country, which is far harder to route on than any real network.
    """
    random = np.random.default_rng(seed)
    grid = np.stack(np.meshgrid(np.arange(side), np.arange(side), indexing="ij"), axis=-1)
    points = [_CORNER + (grid + random.uniform(-0.3, 0.3, grid.shape)).reshape(-1, 2) @ _STEP]
    ids, count = np.arange(side * side).reshape(side, side), side * side
    ways: list[str] = []
    for number, line in (*enumerate(ids), *enumerate(ids.T)):
        kind = next(name for every, name in _CLASS_OF_EVERY.items() if number % every == 0)
        middles = (points[0][line[:-1]] + points[0][line[1:]]) / 2
        points.append(middles + random.uniform(-0.1, 0.1, middles.shape) @ _STEP)
        nodes = 1 + np.insert(line, np.arange(1, side), count + np.arange(side - 1))
        count += side - 1
        for start in range(0, len(nodes) - 1, 2 * _BLOCKS_PER_WAY):
            luck = random.random() if kind == "residential" else 0.5
            leaves_town = towns and number % 10 and start % (2 * _TOWN_BLOCKS) == 0
            members = nodes[start + 2 * bool(leaves_town) : start + 2 * _BLOCKS_PER_WAY + 1]
            if luck >= _MISSING:
                tags = f"highway={kind}" + (",oneway=yes" if luck > 1 - _ONE_WAY else "")
                ways.append(f"w{len(ways) + 1} T{tags} Nn{',n'.join(map(str, members))}\n")
    text = path.with_name("generated.opl")
    with text.open("w") as file:
        for node, (north, east) in enumerate(np.vstack(points).tolist(), 1):
            file.write(f"n{node} x{east:.7f} y{north:.7f}\n")
        file.writelines(ways)
    with osmium.io.Reader(str(text)) as reader, osmium.SimpleWriter(str(path)) as writer:
        osmium.apply(reader, writer)
    text.unlink()


def points_on(side: int, count: int, seed: int = 0) -> Floats:
    return _CORNER + np.random.default_rng(seed).uniform(0, side - 1, (count, 2)) @ _STEP
