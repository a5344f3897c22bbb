"""The data that ship with the package: where their files are, whose they are, and the roads."""

import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from solver.model.arrays import Floats, Ints

# What is bundled, its source, and its licence.
CREDITS = (
    ("Towns, regions and populations", "GeoNames (geonames.org)", "CC BY 4.0"),
    ("Main roads", "© OpenStreetMap contributors (openstreetmap.org/copyright)", "ODbL 1.0"),
    ("Borders and rivers", "Natural Earth (naturalearthdata.com)", "public domain"),
)
_PACKAGE = Path(__file__).resolve().parents[1]


def data_file(name: str) -> Path:
    """A bundled file: under solver/bundled in an installation, and under data/ in a checkout."""
    installed = _PACKAGE / "bundled" / name
    return installed if installed.exists() else _PACKAGE.parent / "data" / name


class Roads(NamedTuple):
    """`nodes` are (latitude, longitude). Each link joins two of them, both ways."""

    nodes: Floats
    links: Ints
    km: Floats


@cache
def main_roads() -> Roads:
    """The graph of the main roads in and near Slovakia."""
    stored = json.loads(data_file("roads.json").read_text(encoding="utf-8"))
    links = np.array(stored["links"])
    return Roads(np.array(stored["nodes"]), links[:, :2].astype(np.int64), links[:, 2])
