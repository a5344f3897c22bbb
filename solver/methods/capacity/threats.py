"""Events, circles and site costs in the search under capacities.

All costs here are in the objective's unit, so with a rate they are money. The events are known
from the start. There are too many circles to list, so the search keeps those that were the worst
for some plan, as C&CG does. A plan's cost against these is therefore a lower bound, and a plan
that looks better than the best is evaluated exactly, which teaches the next circle.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.compiled.compiler import inner, kernel
from solver.compiled.simd import WIDTH
from solver.evaluation.flows.evaluator import FOUND, Evaluator
from solver.evaluation.flows.situations import scenario_cost
from solver.evaluation.flows.transport import cheapest, load_plan
from solver.evaluation.flows.worst_case import objective
from solver.evaluation.nearest.model import table
from solver.evaluation.threats import columns_under
from solver.model.arrays import Floats, Ints
from solver.model.problem import Assessment, Problem

_MOST_CIRCLES = 256


class Threats(NamedTuple):
    """Events count from 1, and 0 stands for none. Clients are padded to whole SIMD vectors.

    Each worker has its own copy of the last three fields, which list the known threats.
    """

    site_costs: Floats
    costs: Floats  # matrix × site × client. The first matrix is a normal day's
    matrix: Ints  # per event
    demand: Floats  # event × client
    lost: NDArray[np.int8]  # threat × site: 1 if the site is lost when it is open
    event: Ints  # per threat
    size: Ints  # one count

    def own_copy(self) -> "Threats":
        return self._replace(lost=self.lost.copy(), event=self.event.copy(), size=self.size.copy())

    def learn(self, circle: Ints) -> bool:
        """Add a circle, given by its columns. False if it is known, or if there is no room."""
        count, lost = self.size[0], np.isin(np.arange(len(self.site_costs)), circle)
        known = (self.lost[:count] == lost).all(axis=1) & (self.event[:count] == 0)
        if not lost.any() or known.any() or count == len(self.lost):
            return False
        self.lost[count], self.event[count], self.size[0] = lost, 0, count + 1
        return True


def circle_of(problem: Problem, found: Assessment) -> Ints:
    """The columns under the circle that is the plan's worst case. Empty if no circle is."""
    circle = found.threat and found.threat.circle
    return np.array(columns_under(problem, found.plan, circle) if circle else (), dtype=np.int64)


def priced(problem: Problem) -> Problem:
    """The problem with its costs and M in the objective's unit."""
    if problem.rate == 1.0:
        return problem
    costs = np.array(problem.costs)
    np.multiply(costs, problem.rate, out=costs, where=np.isfinite(costs))
    return replace(problem, costs=costs, penalty=problem.rate * problem.penalty)


def threats_of(problem: Problem) -> Threats:
    """The events, with room for circles."""
    clients, sites = problem.costs.shape
    padded, events = -(-clients // WIDTH) * WIDTH, problem.events
    has_trips = np.array([False, *(event.costs is not None for event in events)])
    matrix = np.cumsum(has_trips) * has_trips
    costs = table((matrix.max() + 1) * sites, padded).reshape(-1, sites, padded)
    demand = table(len(matrix), padded)
    lost = np.zeros((len(events) + _MOST_CIRCLES * (problem.radius is not None), sites), np.int8)
    for number, event in enumerate((None, *events)):
        during = problem if event is None else problem.under(event)
        demand[number, :clients] = during.demand
        if event is None or has_trips[number]:
            costs[matrix[number], :, :clients] = priced(during).costs.T
        if event is not None:
            lost[number - 1, list(problem.lost_in(event))] = 1
    numbers, count = np.arange(1, len(lost) + 1), np.array([len(events)])
    return Threats(problem.site_costs.copy(), costs, matrix, demand, lost, numbers, count)


@kernel
def known_cost(
    evaluator: Evaluator, threats: Threats, plan: Ints, ceiling: float, patience: int
) -> float:
    """The plan's objective against any k sites and the known threats.

    It ends with a lower bound as soon as that reaches `ceiling`, or after `patience` strikes have
    been tried. It means nothing after a stop.
    """
    sites, rho = 0.0, evaluator.model.rho
    for site in plan:
        sites += threats.site_costs[site]
    travel = objective(evaluator, plan, ceiling - sites, patience)
    if travel >= ceiling - sites:
        return max(sites + travel, ceiling)
    most, loaded = sites + travel, 0
    for row in range(threats.size[0] if rho > 0.0 else 0):
        matrix = threats.matrix[threats.event[row]]
        if matrix != loaded:
            load_plan(evaluator.transport, threats.costs[matrix], plan, evaluator.model.penalty)
            loaded = matrix
        excess = _threat_cost(evaluator, threats, plan, row) - evaluator.worst[FOUND]
        most = max(most, sites + travel + rho * excess)
        if most >= ceiling:
            _move_up(threats, row)
            break
    return most


@inner
def _threat_cost(evaluator: Evaluator, threats: Threats, plan: Ints, row: int) -> float:
    model, transport, event = evaluator.model, evaluator.transport, threats.event[row]
    if event == 0:
        for site in plan:
            evaluator.struck[site] = threats.lost[row, site] == 1
        cost = scenario_cost(evaluator, plan)
        evaluator.struck[:] = False
        return cost
    for client in range(len(model.demand)):
        transport.demand[client] = threats.demand[event, client]
    for slot, site in enumerate(plan):
        transport.capacity[slot] = 0.0 if threats.lost[row, site] else model.capacity[site]
    transport.capacity[-1] = np.inf
    return cheapest(transport, model.penalty, evaluator.stop)


@inner
def _move_up(threats: Threats, row: int) -> None:
    """A threat that ruled out one plan will probably rule out the next, so it is tried sooner."""
    event, lost, front = threats.event, threats.lost, row // 2
    event[row], event[front] = event[front], event[row]
    for site in range(lost.shape[1]):
        lost[row, site], lost[front, site] = lost[front, site], lost[row, site]
