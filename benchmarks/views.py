"""Building a map and the exports for many places."""

import itertools
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from benchmarks.measuring import Row
from dashboard.views.exports import export
from dashboard.views.findings import Subject
from dashboard.views.maps import Scene
from dashboard.views.maps.page import PAGE_MAP, scene_layer
from solver import Parameters, evaluate
from solver.places import Places, build_network
from solver.scenarios import Scenario

_SITES, _OPEN, _DOCUMENT_PLACES = 500, 20, 3_000
_SEEDS = itertools.count(1)


def maps_and_exports() -> Iterator[Row]:
    """Documents in wall time, since a child process draws them, and the rest in CPU time.

    A network's first map also builds its background and its cells.
    """
    for extension in ("pdf", "pptx", "png", "svg", "html", "xlsx"):
        subject, started = _proposal(_DOCUMENT_PLACES), time.perf_counter()
        export(subject, extension)
        seconds = time.perf_counter() - started
        yield Row(f".{extension} of {_DOCUMENT_PLACES:,} places, against today", f"{seconds:.1f} s")
    for count in (5_000, 50_000):
        yield from _rows(_scenario(count))


def _rows(scenario: Scenario) -> Iterator[Row]:
    scene = Scene(scenario.network, scenario.outcome, "failure")
    first, later = (_seconds(scene_layer, scene, PAGE_MAP) for _ in range(2))
    places = f"{scenario.network.places.count:,} places"
    yield Row(f"A map of {places}", f"{first:.2f} s the first time, then {later:.2f} s")
    times = [
        f"{extension} {_seconds(export, scenario, extension):.1f} s"
        for extension in ("html", "xlsx", "csv", "geojson")
    ]
    yield Row(f"Exports of {places}", ", ".join(times))


def _seconds(work: Callable[..., object], *arguments: object) -> float:
    started = time.process_time()
    work(*arguments)
    return time.process_time() - started


def _proposal(count: int) -> Subject:
    """Two sites are added to today's. The network is a new one, so nothing of it is cached."""
    scenario = _scenario(count, seed=next(_SEEDS))
    parameters = replace(scenario.parameters, existing=range(_OPEN - 2))
    return Subject(replace(scenario, parameters=parameters), author="Planning unit")


def _scenario(count: int, seed: int = 0) -> Scenario:
    """Places in 40 clusters."""
    random = np.random.default_rng(seed)
    centres = random.uniform((48.5, 13.0), (50.8, 18.5), (40, 2))
    points = centres[random.integers(0, 40, count)] + random.normal(0, 0.15, (count, 2))
    places = Places(
        ids=tuple(map(str, range(count))),
        names=tuple(f"Place {row}" for row in range(count)),
        latitude=points[:, 0],
        longitude=points[:, 1],
        demand=random.integers(1, 1000, count).astype(np.float64),
        candidate=np.arange(count) < _SITES,
        capacity=np.full(count, np.inf),
    )
    network, parameters = build_network(places, "straight", "Clusters"), Parameters(p=_OPEN)
    return Scenario(
        "Clusters", network, parameters, evaluate(network.instance, parameters, range(_OPEN))
    )
