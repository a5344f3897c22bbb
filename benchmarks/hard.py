"""The far ends of the sliders, and the largest problems."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle

import numpy as np

from benchmarks.cases import REFERENCE, describe, towns
from benchmarks.measuring import Row, Run, outcome, size, timed, with_peak_memory
from solver import Event, Instance, Parameters

_SIX = [
    (150, Parameters(p=20, rho=0.75, k=3, theta=0)),
    (150, Parameters(p=25, rho=0.9, k=4, theta=-0.5)),
    (150, Parameters(p=16, rho=1, k=5, theta=1)),
    (721, Parameters(p=20, rho=0.75, k=3, theta=0)),
    (721, Parameters(p=25, rho=0.9, k=4, theta=-0.5)),
    (721, Parameters(p=15, rho=0.5, k=3, theta=0.5)),
]
_WITH_CAPACITIES = "40 towns, each capacity 1.6 × all demand / p"
_LARGE = Parameters(p=20, rho=0.5, k=2)


def slider_positions() -> Iterator[Row]:
    for count in (40, 150, 721):
        yield _positions(f"{count} towns", towns(count), _shared_positions())


def fresh_positions() -> Iterator[Row]:
    """Positions on which no constant was tuned."""
    rng = np.random.default_rng(2112)
    table = rng.integers((1, 0, 0, -4), (31, 21, 6, 5), (60, 4)).tolist()
    positions = [Parameters(p, rho / 20, k, theta / 4) for p, rho, k, theta in table]
    for count in (150, 721):
        yield _positions(f"fresh, {count} towns", towns(count), positions)
    yield _positions(f"fresh, {_WITH_CAPACITIES}", towns(40), positions, room=1.6)


def disasters() -> Iterator[Row]:
    """The radius goes through 20, 30, 40, 50 and 60 km, from one position to the next."""
    radii = zip(_shared_positions(), cycle(range(20, 70, 10)))
    with_k = [replace(position, disaster_radius=radius) for position, radius in radii]
    alone = [replace(position, k=0) for position in with_k]
    for threats, positions in (("a disaster alone", alone), ("a disaster and k", with_k)):
        for count in (40, 721):
            yield _positions(f"{count} towns, {threats}", towns(count), positions, soon=0.5)


def slider_positions_with_capacities() -> Iterator[Row]:
    yield _positions(_WITH_CAPACITIES, towns(40), _shared_positions(), room=1.6)


def six_settings() -> Iterator[Row]:
    for count, parameters in _SIX:
        run = timed(towns(count), parameters, time_limit=15)
        yield Row(f"{count} towns, {describe(parameters)}, limited to 15 s", outcome(run))


def many_places() -> Iterator[Row]:
    for places in (5_000, 16_000, 50_000):
        run, peak = with_peak_memory(_solve_generated, places)
        work = f"{places:,} generated places, 500 sites, {describe(_LARGE)}, to a gap of 1 %"
        yield Row(work, f"{outcome(run)}; {size(peak)}")


def many_events() -> Iterator[Row]:
    for goal, within in (("short trips", None), ("a reach of 40 km", 40)):
        run, peak = with_peak_memory(_solve_with_events, within)
        work = "5,000 generated places, 500 sites, 20 events with their own trips"
        yield Row(f"{work}, p 20, ϱ 0.5, k 0, θ 0, {goal}", f"{outcome(run)}; {size(peak)}")


def generated_places(places: int, sites: int, seed: int = 0) -> Instance:
    """A country of 400 × 200 km: half the places cluster around 60 cities, and half lie anywhere.

    Demand is log-normal, the sites are drawn from the places by demand, and costs are in km.
    """
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, (400, 200), (places, 2))
    urban = places // 2
    cities = rng.choice(points[urban:][:60], urban, p=_normalised(1 / np.arange(1, 61)))
    points[:urban] = cities + rng.normal(0, 6, (urban, 2))
    demand = rng.lognormal(5, 1, places).round()
    hosts = rng.choice(places, sites, replace=False, p=_normalised(demand))
    costs = np.hypot(*(points[:, None, axis] - points[hosts, axis] for axis in (0, 1)))
    return Instance.from_arrays(costs, demand, hosts, positions=points, planar=True)


def _normalised(weights: np.ndarray) -> np.ndarray:
    return weights / weights.sum()


def _solve_generated(places: int) -> Run:
    return timed(generated_places(places, 500), _LARGE, gap=0.01, time_limit=60)


def _solve_with_events(within: float | None) -> Run:
    """Each event covers 40 km around one site, and makes the trips from there 50 % longer."""
    instance, events = generated_places(5_000, 500), []
    for column in range(20):
        inside = instance.costs[:, column] <= 40
        trips = instance.costs * np.where(inside, 1.5, 1.0)[:, None]
        events.append(Event(f"Event {column}", np.flatnonzero(inside).tolist(), trips))
    parameters = Parameters(p=20, rho=0.5, k=0, theta=0, within=within)
    return timed(replace(instance, events=tuple(events)), parameters, gap=0.01, time_limit=25)


def _shared_positions() -> list[Parameters]:
    table = np.loadtxt(REFERENCE / "cases" / "slider-positions.csv", delimiter=",", skiprows=1)
    return [Parameters(int(p), rho, int(k), theta) for p, rho, k, theta in table.tolist()]


def _positions(
    data: str,
    plain: Instance,
    positions: list[Parameters],
    room: float | None = None,
    soon: float = 0.1,
) -> Row:
    """`room` is the capacity of all open sites, as a multiple of the demand."""

    def instance_for(position: Parameters) -> Instance:
        if room is None:
            return plain
        capacity = room * plain.demand.sum() / position.p
        return Instance.from_arrays(plain.costs, plain.demand, capacity=capacity)

    runs = [timed(instance_for(position), position, time_limit=3) for position in positions]
    at_once = np.mean([run.proven and run.seconds <= soon for run in runs])
    in_time = np.mean([run.proven for run in runs])
    gaps = [run.gap for run in runs if not run.proven]
    return Row(
        f"{len(runs)} slider positions, {data}",
        f"{100 * at_once:.0f} % proven in {soon:g} s; {100 * in_time:.0f} % in 3 s"
        + (f"; largest gap {100 * max(gaps):.2g} %" if gaps else "")
        + f"; the plan at 0.5 s at most {100 * max(run.early_loss for run in runs):.1f} % worse",
    )
