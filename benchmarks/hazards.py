"""Hazard maps and population grids, from their files."""

import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import rasterio

from benchmarks.cases import REFERENCE
from benchmarks.measuring import Row, duration, with_family_memory
from solver import Parameters, Status, solve
from solver.analysis import event_impacts
from solver.compiling import prepare
from solver.files import load_network

PORTO_ALEGRE = REFERENCE / "data" / "porto-alegre"
GRID_SIDE, GRID_PLACES = 10_000, 20_000
LIST_POINTS = 400_000


def porto_alegre() -> Iterator[Row]:
    """The road graph is built anew. Compiling is left out, as in every solve's time."""
    os.environ["ROBUST_PMEDIAN_ROAD_CACHE"] = "none"
    started = time.perf_counter()
    network = load_network(
        PORTO_ALEGRE / "poa_hexgrid.csv",
        columns={"candidate": "healthcare"},
        roads=PORTO_ALEGRE / "poa_osm.pbf",
        hazards=[PORTO_ALEGRE / "flood-2024-05-06.geojson"],
    )
    reading = time.perf_counter() - started
    prepare()
    for p, k in (6, 0), (10, 0), (16, 0), (10, 1):
        parameters = Parameters(p=p, k=k, rho=0.5, theta=1)
        started = time.perf_counter()
        result = solve(network.instance, parameters, time_limit=60)
        seconds = time.perf_counter() - started
        (flood,) = event_impacts(network, parameters, result)
        proof = "proven" if result.status == Status.OPTIMAL else f"a gap of {result.gap:.2%}"
        yield Row(
            f"Porto Alegre, from its files to a plan against the flood, p {p}, k {k}",
            f"{proof} in {duration(reading + seconds)} ({duration(reading)} to read); "
            f"{flood.demand_inside:,.0f} inside, {flood.demand_cut_off:,.0f} dry but cut off",
        )


def population_grid() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        grid, points = Path(folder, "people.tif"), Path(folder, "people.csv")
        for path, total, work in (
            (grid, _write_grid(grid), f"A GeoTIFF of {GRID_SIDE**2:,} cells, all inhabited"),
            (points, _write_list(points), f"A CSV file of {LIST_POINTS:,} points"),
        ):
            (seconds, kept, note), gigabytes = with_family_memory(_merge, path)
            if abs(kept / total - 1) > 1e-9:
                raise SystemExit(
                    f"{path.name} holds {total:,.2f} people, and its places {kept:,.2f}."
                )
            moved = note.partition("was moved ")[2].partition(", so")[0]
            yield Row(
                f"{work}, to {GRID_PLACES:,} places with their costs",
                f"{duration(seconds)}, {gigabytes:.2f} GB; the average person is moved {moved}",
            )


def _merge(path: Path) -> tuple[float, float, str]:
    started = time.perf_counter()
    network = load_network(path, cells=GRID_PLACES)
    seconds = time.perf_counter() - started
    return seconds, float(network.places.demand.sum()), " ".join(network.notes)


def _write_grid(path: Path) -> float:
    """Cells of 100 m, with 30 cities on a thinly settled ground. Returns the number of people."""
    chance, axis = np.random.default_rng(0), np.arange(GRID_SIDE)
    x, y = chance.uniform(0, GRID_SIDE, (2, 30, 1))
    widths = chance.uniform(20, 150, (30, 1))
    across, down = (np.exp(-(((axis - at) / widths) ** 2)).astype(np.float32) for at in (x, y))
    place, total = rasterio.Affine(100, 0, 0, 0, -100, 5_800_000), 0.0
    options = {"tiled": True, "compress": "deflate", "zlevel": 1}
    with rasterio.open(
        path, "w", "GTiff", GRID_SIDE, GRID_SIDE, 1, "EPSG:32634", place, "float32", **options
    ) as file:
        for top in range(0, GRID_SIDE, 512):
            density = 0.2 + 100 * down[:, top : top + 512].T @ across
            people = density * chance.random(density.shape, np.float32)
            file.write(people, 1, window=((top, top + len(people)), (0, GRID_SIDE)))
            total += people.sum(dtype=np.float64)
    return total


def _write_list(path: Path) -> float:
    chance = np.random.default_rng(0)
    towns = chance.uniform((47, 17), (50, 22), (300, 2))
    points = chance.choice(towns, LIST_POINTS) + chance.normal(0, 0.05, (LIST_POINTS, 2))
    people = chance.integers(1, 50, LIST_POINTS)
    table = np.column_stack([np.arange(LIST_POINTS), points, people])
    np.savetxt(path, table, "%d,%.6f,%.6f,%d", header="id,lat,lon,population", comments="")
    return float(people.sum())
