"""Scenarios with the kinds of data that go beyond a list of towns."""

from dataclasses import replace

import numpy as np
import shapely

from solver import Parameters, evaluate
from solver.places import Network, Note, Places, build_network
from solver.places.building import instance_of, with_sites
from solver.scenarios import Scenario


def plane(x, y, demand, names=None, **fields):
    count = len(x)
    return Places(
        ids=tuple(str(row + 1) for row in range(count)),
        names=tuple(names or (f"Block {row}" for row in range(count))),
        latitude=np.array(y, float),
        longitude=np.array(x, float),
        demand=np.array(demand, float),
        candidate=np.ones(count, bool),
        capacity=np.full(count, np.inf),
        demand_unit="people",
        planar=True,
        **fields,
    )


def depot_scenario(**settings):
    """Four square blocks at x 1,000 to 4,000, of which nothing reaches Isle, and three depots.

    The depots are rows 4 to 6, and share their ids with the first three blocks.
    """
    x = [1000, 2000, 3000, 4000]
    blocks = plane(
        x,
        [500] * 4,
        [400, 100, 200, 300],
        ["Ash", "Birch", "Cedar", "Isle"],
        columns={"Ward": ("007", "007", "=East", "=East"), "status": ("a", "b", "c", "d")},
        shapes=tuple(shapely.box(one - 500, 0, one + 500, 1000).wkb for one in x),
    )
    depots = plane(
        [1000, 3000, 2000],
        [900] * 3,
        [0] * 3,
        ["West depot", "East depot", "3"],
        columns={"Type": ("hub", "shed", "shed")},
    )
    places = with_sites(blocks, depots)
    costs = np.full((7, 3), np.inf)
    costs[:3], costs[[4, 5, 6], [0, 1, 2]] = [[2, 20, 10], [8, 9, 1], [20, 3, 10]], 0
    notes = (
        Note("the data has 3 trips with no route.", "my blocks.csv"),
        Note("1 name is blank.", "my depots.csv"),
    )
    network = Network(
        places, instance_of(places, costs), "file", "min", "my blocks.csv", None, notes
    )
    parameters = Parameters(**{"p": 2, "k": 1, **settings})
    outcome = evaluate(network.instance, parameters, [4, 5])
    return Scenario(network.title, network, parameters, outcome)


def grid_scenario(side=20):
    """Equal places on a square grid. Sites stand in three corners, and the first one fails."""
    y, x = np.divmod(np.arange(side * side), side)
    sites = [0, side - 1, side * side - 1]
    places = plane(100 * x, 100 * y, np.ones(side * side))
    places = replace(places, candidate=np.isin(np.arange(side * side), sites))
    network, parameters = build_network(places, "straight", "Grid"), Parameters(3, k=1, theta=0)
    return Scenario("Grid", network, parameters, evaluate(network.instance, parameters, sites, [0]))
