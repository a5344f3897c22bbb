"""Building a map and the exports for many places."""

import time
from collections.abc import Callable, Iterator

import numpy as np

from benchmarks.measuring import Row
from dashboard.views.exports import FORMATS, export
from dashboard.views.maps import Scene
from dashboard.views.maps.page import PAGE_MAP, scene_layer
from solver import Parameters, evaluate
from solver.places import Places, build_network
from solver.scenarios import Scenario

_SITES, _OPEN = 500, 20


def maps_and_exports() -> Iterator[Row]:
    """CPU time on the server. A network's first map also builds its background and its cells."""
    for count in (5_000, 50_000):
        yield from _rows(_scenario(count))


def _rows(scenario: Scenario) -> Iterator[Row]:
    scene = Scene(scenario.network, scenario.outcome, "failure")
    first, later = (_seconds(scene_layer, scene, PAGE_MAP) for _ in range(2))
    places = f"{scenario.network.places.count:,} places"
    yield Row(f"A map of {places}", f"{first:.2f} s the first time, then {later:.2f} s")
    times = [f"{extension} {_seconds(export, scenario, extension):.1f} s" for extension in FORMATS]
    yield Row(f"Exports of {places}", ", ".join(times))


def _seconds(work: Callable[..., object], *arguments: object) -> float:
    started = time.process_time()
    work(*arguments)
    return time.process_time() - started


def _scenario(count: int) -> Scenario:
    """Places in 40 clusters."""
    random = np.random.default_rng(0)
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
