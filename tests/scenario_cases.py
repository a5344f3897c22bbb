"""Small scenarios for the tests of saving, wording and exporting."""

from dataclasses import replace

import numpy as np

from solver import Instance, Parameters, evaluate
from solver.places import Network, Places
from solver.scenarios import Scenario
from tests.random_cases import random_case

AWKWARD_NAMES = (
    "{{7*7}}",
    "{% x",
    "${1+1}",
    "`",
    "</script>",
    "<b>x</b>",
    "O'Neil",
    r"C:\2019",
    "**x**",
    "=1+1",
    '"Žilina", &amp;',
    "#N/A",
)


def network_of(instance, names=None, unit="km", demand_unit="people"):
    count = len(instance.demand)
    rows = np.arange(count)
    capacity = np.full(count, np.inf)
    if instance.capacity is not None:
        capacity[instance.sites] = instance.capacity
    places = Places(
        ids=tuple(f"{row:03}" for row in rows),
        names=tuple(names or (f"Town {row}" for row in rows)),
        latitude=48.3 + 0.4 * (rows % 3),
        longitude=17.5 + 0.35 * rows,
        demand=instance.demand,
        candidate=np.isin(rows, instance.sites),
        capacity=capacity,
        demand_unit=demand_unit,
    )
    return Network(places, instance, "file", unit, "Test towns")


def line_scenario(open=(0, 3), failed=None, capacity=None, name="Line", **settings):
    """Ash, Birch, Cedar and Dell at km 0, 10, 30 and 70, with 400, 100, 200 and 300 people."""
    position = np.array([0, 10, 30, 70])
    costs = abs(position[:, None] - position)
    instance = Instance.from_arrays(costs, [400, 100, 200, 300], capacity=capacity)
    parameters = Parameters(**{"p": len(open), "k": 1, "theta": 0, **settings})
    network = network_of(instance, ["Ash", "Birch", "Cedar", "Dell"])
    return Scenario(name, network, parameters, evaluate(instance, parameters, open, failed))


def awkward_scenario():
    """Every place is an open site, and every word that a user can choose is an awkward one."""
    rows = np.arange(len(AWKWARD_NAMES))
    instance = Instance.from_arrays(10 * abs(rows[:, None] - rows), 100 + rows)
    network = network_of(instance, AWKWARD_NAMES, unit="<i>'{{1}}\"")
    network = replace(network, title="</title><b>{{7*7}}", notes=("<b>note</b>",))
    parameters = Parameters(p=len(rows), theta=0)
    return Scenario("=2+2</h1>{% y", network, parameters, evaluate(instance, parameters, rows))


def random_scenario(seed, case=random_case):
    """A plan that opens p sites, or with capacities all sites. Every third has a chosen failure."""
    instance, parameters = case(seed)
    plan = instance.sites[: parameters.p] if instance.capacity is None else instance.sites
    failed = instance.sites[: seed % 4] if seed % 3 == 0 else None
    outcome = evaluate(instance, parameters, plan, failed)
    return Scenario(f"Case {seed}", network_of(instance), parameters, outcome)
