"""Example files to fill in, made from a few of the bundled towns."""

from functools import cache

import pandas as pd

from dashboard.page.tabs.data.draft import Slot
from solver.places import bundled_network

TOWNS = 12


@cache
def template(slot: Slot) -> bytes:
    network = bundled_network(TOWNS)
    places, ids = network.places, range(1, TOWNS + 1)
    if slot == "costs":
        frame = pd.DataFrame(network.instance.costs.round().astype(int), ids, ids)
    else:
        columns = {
            "name": places.names,
            "latitude": places.latitude,
            "longitude": places.longitude,
            "demand": places.demand.astype(int),
            "candidate": "yes",
            "capacity": "",
        }
        frame = pd.DataFrame(columns, ids)
    # Without the byte-order mark, Excel garbles the accents.
    return frame.to_csv(index_label="id", lineterminator="\r\n").encode("utf-8-sig")
