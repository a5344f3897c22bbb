"""The worst place for a circle, against a search that knows nothing of arcs or cells."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from solver import InputError, Parameters, SolveError, evaluate
from solver.analysis.circles import sites_in, worst_circle
from solver.analysis.hazards import fail_hazard
from solver.model.failure import Circle, Failure
from solver.places import Places, build_network, bundled_network, with_capacity


def network_at(points, demand, planar=True):
    names, ones = tuple(map(str, range(len(points)))), np.ones(len(points))
    north, east = np.array(points, float).T
    places = Places(
        names, names, north, east, ones * demand, ones > 0, ones * np.inf, planar=planar
    )
    return build_network(places, "straight", "Test")


def distances(centres, sites, planar):
    if planar:
        return np.hypot(*(centres[:, None] - sites).transpose(2, 0, 1))
    (north, east), (other_north, other_east) = np.radians(centres).T[..., None], np.radians(sites).T
    across = np.cos(north) * np.cos(other_north) * np.sin((east - other_east) / 2) ** 2
    return 2 * 6371 * np.arcsin(np.sqrt(np.sin((north - other_north) / 2) ** 2 + across))


def can_cover(inside, sites, radius, planar, centre, half):
    """Quarters the map until a centre covers just these sites, or no square could hold one."""
    squares = np.array([centre])
    while len(squares):
        beyond = distances(squares, sites, planar) - radius
        miss = np.where(inside, beyond, -beyond).max(axis=1)
        if miss.min() < 0:
            return True
        squares = squares[miss < 1.5 * half * (1 if planar else 111.2)]
        half /= 2
        squares = (
            squares[:, None] + half * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
        ).reshape(-1, 2)
    return False


@pytest.mark.parametrize("seed", range(30))
def test_the_worst_circle_equals_a_brute_force(seed):
    chance, planar = np.random.default_rng(seed), seed % 2 == 0
    middle = np.array([5e6, 4e5] if planar else [65, 179])
    points = middle + chance.uniform(-5, 5, (12, 2))
    radius = chance.uniform(0.5, 5) * (1 if planar else 80)
    wrapped = points if planar else (points + 180) % 360 - 180
    network = network_at(wrapped, chance.integers(1, 100, 12) ** 2, planar)
    if seed % 5 == 0:
        network = with_capacity(network, network.places.demand.sum() / 4)
    parameters = Parameters(p=6, k=1, theta=chance.choice([1, 1, 0, -1]))
    open = sorted(chance.choice(12, 6, replace=False).tolist())
    costs = {
        struck: evaluate(network.instance, parameters, open, struck).scenario_cost
        for size in range(1, 7)
        for struck in combinations(open, size)
    }
    worst = next(
        struck
        for struck in sorted(costs, key=costs.get, reverse=True)
        if can_cover(np.isin(open, struck), points[open], radius, planar, middle, 20.0)
    )
    plan = evaluate(network.instance, parameters, open)
    circle = worst_circle(network, parameters, plan, radius)
    found = fail_hazard(network, parameters, plan, Failure(circle)).outcome
    assert found.scenario_cost == pytest.approx(costs[worst])


@pytest.mark.parametrize(
    ("points", "radius", "struck"),
    [
        ([(0, 0), (0, 2), (0, 50)], 1, (0, 1)),  # the rims just touch
        ([(0, 0), (0, 2), (0, 50)], 0.999, (2,)),
        ([(3, 4), (-3, 4), (5, 0), (0, -5), (0, 50)], 5, (0, 1, 2, 3)),  # four on one rim
        ([(0, 0), (0, 0), (0, 50)], 0, (0, 1)),
        ([(0, 0), (0, 2), (0, 50)], 1e6, (0, 1, 2)),
    ],
)
def test_sites_on_the_rim_count(points, radius, struck):
    network, parameters = network_at(points, 1), Parameters(theta=0)
    plan = evaluate(network.instance, parameters, range(len(points)))
    circle = worst_circle(network, parameters, plan, radius)
    assert sites_in(network.places, plan.open, circle) == struck


def test_a_circle_on_the_bundled_towns():
    network, parameters = bundled_network(40), Parameters(k=0, theta=0, protected=[0])
    names, plan = network.places.names, evaluate(network.instance, parameters, range(8))
    circle = Circle(48.25, 17.35, 30)
    failed = fail_hazard(network, parameters, plan, Failure(circle)).outcome.failed
    assert [names[site] for site in failed] == ["Bratislava", "Trnava"]
    with pytest.raises(InputError, match="only when the trips come from"):
        fail_hazard(network, parameters, plan, Failure(replace(circle, closes_roads=True)))
    with pytest.raises(InputError, match="radius is -1"):
        worst_circle(network, parameters, plan, -1)
    with pytest.raises(SolveError, match="Stopped"):
        worst_circle(network, parameters, plan, 30, cancel=lambda: True)
    whole_globe = worst_circle(network, parameters, plan, 30_000)
    assert sites_in(network.places, plan.open, whole_globe) == plan.open
