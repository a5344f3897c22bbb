"""Driving times on an extract, beside OSRM's."""

import itertools
import json
import os
import sys
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import osrm
from benchmarks.cases import REFERENCE
from benchmarks.generated_roads import points_on, write_extract
from benchmarks.measuring import Row, duration, with_family_memory
from solver import Parameters, evaluate, solve
from solver.analysis.hazards import fail_hazard
from solver.files import load_network
from solver.model.arrays import Floats
from solver.model.failure import Failure
from solver.places import Network, Places
from solver.places.building import instance_of
from solver.roads import open_roads, road_at, road_minutes, routes

OSM = REFERENCE / "data" / "osm"
EXTRACT = OSM / "liechtenstein.osm.pbf"
PLACES = 2000
SIDE = 790  # About 500,000 of its points are junctions of three roads or more.


class Timing(NamedTuple):
    preparing: float
    table: float
    minutes: Floats


def accuracy() -> Iterator[Row]:
    network = _liechtenstein()
    reference = load_network(
        OSM / "liechtenstein-places.csv", OSM / "liechtenstein-osrm-minutes.csv"
    )
    yield Row(
        "Liechtenstein, 29 places: difference from OSRM on trips over 3 minutes",
        _difference(network.instance.costs, reference.instance.costs),
    )
    excess = []
    for p, k, rho in itertools.product((3, 4, 6), (1, 2), (0.25, 0.75)):
        parameters = Parameters(p=p, k=k, rho=rho, theta=0)
        plan = solve(network.instance, parameters, gap=1e-7).open
        best = solve(reference.instance, parameters, gap=1e-7).objective
        excess.append(evaluate(reference.instance, parameters, plan).objective / best - 1)
    yield Row(
        "Its 12 plans, priced in OSRM's minutes, above the best",
        f"mean {100 * np.mean(excess):.2f} %, worst {100 * max(excess):.2f} %",
    )


def closing() -> Iterator[Row]:
    network, graph = _liechtenstein(), open_roads(EXTRACT)
    parameters = Parameters(p=4, k=1, theta=0)
    plan = solve(network.instance, parameters)
    seconds = []
    for latitude, longitude in network.places.points:
        started = time.perf_counter()
        road = road_at(graph, latitude, longitude)
        assert road is not None
        hazard = Failure(roads=(road,))
        flows = fail_hazard(network, parameters, plan, hazard).outcome.scenario
        routes(graph, network.places, zip(flows.client, flows.site, strict=True), hazard)
        seconds.append(time.perf_counter() - started)
    yield Row(
        "Liechtenstein: close the road at each place, serve again, and find every route",
        f"median {duration(float(np.median(seconds)))}, longest {duration(max(seconds))}",
    )


def small_extract() -> Iterator[Row]:
    graph = open_roads(EXTRACT)
    points = np.random.default_rng(0).choice(graph.points, PLACES, replace=False)
    yield from _beside_osrm("Liechtenstein", EXTRACT, points)


def country() -> Iterator[Row]:
    """OSRM's other algorithm, CH, takes many minutes to prepare this network."""
    yield from _generated("A generated country of towns", ("mld",), towns=True)


def endless_city() -> Iterator[Row]:
    yield from _generated("A generated unbroken street grid", (), towns=False)


def _generated(title: str, algorithms: tuple[str, ...], *, towns: bool) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        extract = Path(folder) / "generated.osm.pbf"
        write_extract(extract, SIDE, towns)
        yield from _beside_osrm(title, extract, points_on(SIDE, PLACES), algorithms)


def _liechtenstein() -> Network:
    places = load_network(OSM / "liechtenstein-places.csv").places
    minutes, _, digest, _ = road_minutes(EXTRACT, places)
    return Network(places, instance_of(places, minutes), "roads", "min", "", roads=digest)


def _beside_osrm(
    title: str, extract: Path, points: Floats, algorithms: tuple[str, ...] = ("ch", "mld")
) -> Iterator[Row]:
    work = f"{title}, from the extract to {len(points):,} × {len(points):,} minutes"
    ours, measured = _watched(_ours, extract, points)
    yield Row(work, measured)
    if algorithms and osrm.home() is None:
        print(f"Skipped OSRM: {osrm.ABSENT}", file=sys.stderr)
    elif algorithms:
        for algorithm in algorithms:
            theirs, measured = _watched(_theirs, extract, points, algorithm)
            yield Row(f"The same by OSRM ({algorithm.upper()})", measured)
        yield Row("Difference on its trips over 3 minutes", _difference(ours, theirs))


def _ours(extract: Path, points: Floats) -> Timing:
    os.environ["ROBUST_PMEDIAN_ROAD_CACHE"] = "none"
    ids, ones = tuple(map(str, range(len(points)))), np.ones(len(points))
    places = Places(ids, ids, points[:, 0], points[:, 1], ones, ones > 0, ones * np.inf)
    started = time.perf_counter()
    graph = open_roads(extract)
    _ = graph.hierarchy, graph.index
    ready = time.perf_counter()
    minutes = road_minutes(graph, places).minutes
    return Timing(ready - started, time.perf_counter() - ready, minutes)


def _theirs(extract: Path, points: Floats, algorithm: str) -> Timing:
    """The whole table in one request, which is OSRM's quickest way."""
    spots = ";".join(f"{east:.6f},{north:.6f}" for north, east in points)
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        data = osrm.prepare(extract, Path(folder), algorithm)
        with osrm.serving(data, "-a", algorithm, f"--max-table-size={len(points)}") as address:
            ready = time.perf_counter()
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with direct.open(f"{address}/table/v1/driving/{spots}?skip_waypoints=true") as answer:
                minutes = np.array(json.load(answer)["durations"], np.float64) / 60
            return Timing(ready - started, time.perf_counter() - ready, minutes)


def _watched(work: Callable[..., Timing], *arguments: object) -> tuple[Floats, str]:
    (preparing, table, minutes), gigabytes = with_family_memory(work, *arguments)
    return minutes, (
        f"{duration(preparing + table)} ({duration(preparing)} to prepare, {duration(table)} for "
        f"the table), {gigabytes:.2f} GB"
    )


def _difference(minutes: Floats, reference: Floats) -> str:
    long = (reference > 3) & np.isfinite(reference) & np.isfinite(minutes)
    disputed = int((np.isfinite(reference) != np.isfinite(minutes)).sum())
    shares = 100 * abs(minutes[long] / reference[long] - 1)
    median, most = np.percentile(shares, [50, 95], method="nearest")
    return f"median {median:.1f} %, 95th percentile {most:.1f} %" + (
        f"; only one of the two has a route for {disputed:,} trips" if disputed else ""
    )
