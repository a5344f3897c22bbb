"""The cheapest number of sites, also against PuLP with HiGHS, and the firmness of a plan."""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pulp

from benchmarks.cases import PUBLISHED, reference_places, towns
from benchmarks.measuring import GAP, Row, clocked, duration
from solver import Instance, Parameters, solve
from solver.analysis import build_order, cheapest_number, choices
from solver.compiling import code_to_solve, prepare

_SECONDS = 120
# Invented: demand is in 10,000 people, and the rate makes about ten warehouses the cheapest.
_RATES = (10, 25)


def cheapest() -> Iterator[Row]:
    cities = reference_places("daskin88.csv")
    prices = np.random.default_rng(0).integers(800, 1600, len(cities.sites)) * 1000
    instance = Instance.from_arrays(cities.costs, cities.demand, opening_cost=prices)
    prepare(code_to_solve(instance))
    for rate in _RATES:
        robust = replace(PUBLISHED, rate=rate)
        seconds, found = clocked(cheapest_number, instance, robust, time_limit=_SECONDS)
        assert found.best is not None
        proof = "proven" if found.complete else "not proven"
        yield Row(
            f"The cheapest number of sites and its six neighbours, 88 cities, rate {rate}",
            f"{found.best.value} sites, {proof} in {duration(seconds)}",
        )
        classic = replace(robust, k=0)
        seconds, found = sorted(
            (clocked(cheapest_number, instance, classic, 0) for _ in range(5)),
            key=lambda run: run[0],
        )[2]
        theirs, optimum = _with_pulp(instance, classic)
        assert found.best is not None
        if not found.complete or abs(found.best.result.objective - optimum) > 2 * GAP * optimum:
            raise SystemExit(f"PuLP's optimum is {optimum:,.2f}, which contradicts {found.best}.")
        yield Row(
            "The cheapest number alone, with k 0",
            f"{found.best.value} sites, proven in {duration(seconds)}; PuLP with HiGHS "
            f"{duration(theirs)}, {theirs / seconds:,.0f} times as long",
        )


def firmness() -> Iterator[Row]:
    cases = {
        "40 towns": towns(40),
        "2,926 places × 64 sites": reference_places(
            "municipalities.csv", costs="driving-minutes.csv"
        ),
    }
    for name, instance in cases.items():
        plan = solve(instance, PUBLISHED)
        seconds, found = clocked(choices, instance, PUBLISHED, plan, time_limit=_SECONDS)
        work = f"{found.firmness.wanted} variations and {len(found.substitutes.wanted)} substitutes"
        proof = "proven" if found.complete else "not all proven"
        yield Row(f"Choices, {name}: {work}", f"{proof} in {duration(seconds)}")
        twelve = solve(instance, replace(PUBLISHED, p=12))
        seconds, order = clocked(build_order, instance, PUBLISHED, twelve, time_limit=_SECONDS)
        kind = "exact" if order.exact else "greedy"
        yield Row(f"The order of building 12 sites, {name}", f"{kind} in {duration(seconds)}")


def _with_pulp(instance: Instance, parameters: Parameters) -> tuple[float, float]:
    """The seconds to build and solve the usual strong model of facility location, and its cost."""
    assert instance.opening_cost is not None and parameters.rate is not None
    started = time.perf_counter()
    clients, sites = map(range, instance.costs.shape)
    model = pulp.LpProblem("warehouses")
    opens = [pulp.LpVariable(f"y{j}", cat="Binary") for j in sites]
    serves = [[pulp.LpVariable(f"x{i}_{j}", 0) for j in sites] for i in clients]
    trips = (parameters.rate * instance.demand[:, None] * instance.costs).tolist()
    terms = [(serves[i][j], trips[i][j]) for i in clients for j in sites]
    model += pulp.LpAffineExpression(
        [*terms, *zip(opens, instance.opening_cost.tolist(), strict=True)]
    )
    for row in serves:
        model += pulp.lpSum(row) == 1
        for flow, is_open in zip(row, opens, strict=True):
            model += flow <= is_open
    model.solve(pulp.HiGHS(msg=False, gapRel=GAP))
    return time.perf_counter() - started, float(model.objective.value())
