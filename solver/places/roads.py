"""The bundled graph of main roads."""

import json
from functools import cache
from typing import NamedTuple

import numpy as np

from solver.model.arrays import Floats, Ints
from solver.places.data_files import data_file


class Roads(NamedTuple):
    """`nodes` are (latitude, longitude). Each link joins two of them, both ways."""

    nodes: Floats
    links: Ints
    km: Floats


@cache
def main_roads() -> Roads:
    stored = json.loads(data_file("roads.json").read_text(encoding="utf-8"))
    links = np.array(stored["links"])
    return Roads(np.array(stored["nodes"]), links[:, :2].astype(np.int64), links[:, 2])
