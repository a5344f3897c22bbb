"""`costs`: write the matrix that `--costs` reads."""

import csv
import io
import re
from argparse import Namespace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dashboard.cli import terminal
from dashboard.cli.inputs import network_of
from dashboard.cli.saving import check_targets, save
from dashboard.views.exports.csv_file import as_text
from solver.places import Network

_CELLS_AT_ONCE = 1_000_000


def write_costs(arguments: Namespace) -> int:
    check_targets(Namespace(**{**vars(arguments), "out": [arguments.out]}), formats=["csv"])
    network = network_of(arguments)
    costs = network.instance.costs[: network.places.count]
    save([arguments.out], lambda _: matrix_csv(network))
    blank = int(np.isinf(costs).sum())
    terminal.show(
        f"{costs.shape[0]:,} places × {costs.shape[1]:,} sites, in {network.unit}."
        + (f" Trips with no route, left blank: {blank:,}." if blank else "")
    )
    return terminal.DONE


def matrix_csv(network: Network) -> bytes:
    """Places down the left and sites along the top, with every digit, and blank for no route."""
    ids, costs = network.places.ids, network.instance.costs[: network.places.count]
    file = io.BytesIO()
    file.write(",".join(["id", *(_cell(ids[row]) for row in network.instance.sites)]).encode())
    height = max(1, _CELLS_AT_ONCE // costs.shape[1])
    for top in range(0, len(costs), height):
        block = costs[top : top + height].ravel()
        cells = pa.array(block, mask=np.isinf(block)).cast(pa.string()).fill_null("")
        lines = pc.binary_join(
            pa.ListArray.from_arrays(np.arange(0, len(block) + 1, costs.shape[1]), cells), ","
        )
        for row, line in enumerate(lines.to_pylist(), top):
            file.write(f"\n{_cell(ids[row])},{line}".encode())
    file.write(b"\n")
    return file.getvalue()


def _cell(id: str) -> str:
    text = io.StringIO()
    csv.writer(text).writerow([id if re.fullmatch(r"-[\d.]+", id) else as_text(id)])
    return text.getvalue().removesuffix("\r\n")
