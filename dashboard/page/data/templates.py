"""Example files to fill in, made from a few of the bundled towns. They load together."""

from functools import cache

import pandas as pd

from solver.files import Slot
from solver.places import bundled_network

TOWNS = 12
SITES = 5


@cache
def template(slot: Slot, separate_sites: bool = False) -> bytes:
    network = bundled_network(TOWNS)
    places, ids = network.places, [str(number) for number in range(1, TOWNS + 1)]
    depots = [f"D{number}" for number in ids[:SITES]]
    where = {"name": places.names, "latitude": places.latitude, "longitude": places.longitude}
    if slot == "costs":
        sites = depots if separate_sites else ids
        costs = network.instance.costs[:, : len(sites)].round().astype(int)
        frame = pd.DataFrame(costs, ids, sites)
    elif slot == "sites":
        facts = {"capacity": "", "existing": "no", "opening_cost": ""}
        frame = pd.DataFrame(where | facts).head(SITES).set_axis(depots)
        frame["name"] += " depot"
    else:
        facts = {} if separate_sites else {"candidate": "yes", "capacity": ""}
        frame = pd.DataFrame({**where, "demand": places.demand.astype(int), **facts}, ids)
    # Without the byte-order mark, Excel garbles the accents.
    return frame.to_csv(index_label="id", lineterminator="\r\n").encode("utf-8-sig")
