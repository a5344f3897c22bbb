"""A reach to start from, before the user has chosen one."""

import math
from bisect import bisect_left
from dataclasses import replace

import numpy as np

from solver.analysis.figures import trips
from solver.analysis.session import Session
from solver.model.allowances import most_sites
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.problem import Problem
from solver.stopping import Cancel

_MOST_ROWS = 200
# A site within reach of a tenth of the places leaves a handful of sites something to decide.
_NEAR = 0.1
_ROUND_STEPS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 4.5, 5, 6, 7.5, 9)
_ROUGH_GAP = 0.05


def suggested_reach(instance: Instance, unit: str) -> float:
    """30 minutes or km where trips are of that order, and otherwise a round length that is."""
    costs = instance.costs[:: max(1, len(instance.costs) // _MOST_ROWS)]
    real = costs[np.isfinite(costs) & (costs > 0)]
    near = float(np.quantile(real, _NEAR)) if real.size else 1.0
    if unit in ("min", "km") and 15 <= near <= 120:
        return 30.0
    power = math.floor(math.log10(near))
    lengths = (float(f"{step}e{power}") for step in (1, 1.5, 2, 3, 5, 10))
    return min(lengths, key=lambda length: abs(length - near))


def attainable_reach(
    instance: Instance, parameters: Parameters, share: float, *, cancel: Cancel | None = None
) -> float:
    """A round reach within which some plan of up to p sites keeps this share, whatever fails.

    It is the shortest that one good plan meets. If that plan meets none, it is the longest trip.

    Raises:
        InputError: The rules and limits allow no plan.
    """
    session = Session(instance, cancel, gap=_ROUGH_GAP)
    asked = replace(parameters, rho=0.25, theta=0.0, within=None, rate=None)
    most = most_sites(Problem.of(instance, asked))
    asked = replace(asked, p=min(max(asked.p, asked.k + 1), most or asked.p))
    plan = session.solve(asked)
    longest = instance.default_penalty / 2 or 1.0
    shortest = (trips(plan.normal).average or longest) / 10
    powers = range(math.floor(math.log10(shortest)), math.ceil(math.log10(longest)) + 1)
    lengths = [float(f"{step}e{power}") for power in powers for step in _ROUND_STEPS]
    lengths = lengths[: bisect_left(lengths, longest) + 1]
    allowed = (1.0 - share) * float(instance.demand.sum())

    def is_met(reach: float) -> bool:
        return session.evaluate(replace(asked, within=reach), plan.open).worst_cost <= allowed

    return lengths[min(bisect_left(lengths, True, key=is_met), len(lengths) - 1)]
