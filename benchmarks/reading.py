"""Reading a large cost file."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from benchmarks.measuring import Row, duration, size, with_peak_memory
from solver.files import load_network
from solver.model.geometry import straight_km

_PLAIN = csv.WriteOptions(include_header=False, quoting_style="none")
_PLACES_AT_ONCE = 2000


def reading_costs(places: int = 50_000, sites: int = 500) -> Iterator[Row]:
    """Each file is read in a new process, whose peak memory includes Python and the imports."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        total = write_files(folder, places, sites)
        for layout, file in (("a long table", "long.csv"), ("a matrix", "matrix.csv")):
            (seconds, found), peak = with_peak_memory(_read, folder, file)
            if not np.isclose(found, total, rtol=1e-9):
                raise SystemExit(f"{file} was misread: its costs sum to {total}, not {found}.")
            megabytes = (folder / file).stat().st_size / 1e6
            work = f"Read {places:,} × {sites:,} trips from {layout} ({megabytes:.0f} MB of CSV)"
            yield Row(work, f"{duration(seconds)}, {size(peak)}")


def write_files(folder: Path, places: int, sites: int) -> float:
    """Seeded places, sites and their costs in both layouts. Gives the sum of the costs."""
    random = np.random.default_rng(0)
    homes, depots = (random.uniform((48, 17), (49.5, 22), (count, 2)) for count in (places, sites))
    ids = pa.array([f"P{row}" for row in range(places)])
    names = pa.array([f"S{row}" for row in range(sites)])
    demand = {"demand": random.integers(1, 1000, places)}
    for file, labels, points, more in (
        ("places", ids, homes, demand),
        ("sites", names, depots, {}),
    ):
        table = pa.table({"id": labels, "lat": points[:, 0], "lon": points[:, 1], **more})
        csv.write_csv(table, folder / f"{file}.csv")
    total = 0.0
    with (folder / "long.csv").open("wb") as long, (folder / "matrix.csv").open("wb") as wide:
        long.write(b"from,to,minutes\n")
        wide.write(",".join(["id", *names.to_pylist()]).encode() + b"\n")
        for start in range(0, places, _PLACES_AT_ONCE):
            minutes = straight_km(homes[start : start + _PLACES_AT_ONCE], depots).round(1)
            down, across = np.indices(minutes.shape).reshape(2, -1)
            trips = [ids.take(start + down), names.take(across), minutes.ravel()]
            csv.write_csv(pa.table(trips, ["from", "to", "cost"]), long, _PLAIN)
            rows = [ids.slice(start, len(minutes)), *minutes.T]
            csv.write_csv(pa.table(rows, ["id", *names.to_pylist()]), wide, _PLAIN)
            total += minutes.sum()
    return total


def _read(folder: Path, file: str) -> tuple[float, float]:
    started = time.perf_counter()
    network = load_network(folder / "places.csv", folder / file, sites=folder / "sites.csv")
    seconds = time.perf_counter() - started
    total = float(network.instance.costs[: network.places.count].sum())
    return seconds, total
