"""A plan's flows and worst strike under capacities, by HiGHS's simplex."""

import math
import time
from itertools import combinations

import numpy as np

from solver.evaluation.plain.strikes import Worst, targets_of
from solver.model.arrays import Floats
from solver.model.linear_program import LinearProgram
from solver.model.problem import Columns, Problem
from solver.stopping import Cancel

_TOLERANCE = 1e-10


class Transport:
    """One linear program for the plan. A strike changes only its bounds, so it restarts quickly."""

    def __init__(self, problem: Problem, plan: Columns) -> None:
        assert problem.capacity is not None
        self._problem, self._plan = problem, np.array(plan)
        self._capacity = problem.capacity[self._plan]
        self._unit = float(problem.demand.mean()) or 1.0
        # The last column of flows is the demand that is left unserved.
        costs = np.pad(problem.costs[:, plan], ((0, 0), (0, 1)), constant_values=problem.penalty)
        self._routes = np.isfinite(costs)
        self._costs = np.where(self._routes, costs, 0.0)
        self._program = self._build(self._costs / (self._costs[:, :-1].max() or 1.0))

    def flows(self, strike: Columns | None) -> Floats | None:
        """Clients × sites, and what is unserved. None if a normal day's demand does not fit."""
        clients, width = self._costs.shape
        demand = self._problem.demand_under(strike or ()) / self._unit
        room = np.where(np.isin(self._plan, strike or ()), 0.0, self._capacity / self._unit)
        cut_off = ~self._routes[:, :-1].any(axis=1)
        refusable = np.where(cut_off | (strike is not None), np.inf, 0.0)
        self._program.bound_rows(np.append(demand, np.zeros(width - 1)), np.append(demand, room))
        self._program.bound_variables(np.arange(width - 1, clients * width, width), 0.0, refusable)
        values = self._program.solve()
        if values is None or not self._program.is_optimal:
            return None
        flows = values.reshape(clients, width)
        return np.where(flows > _TOLERANCE * demand[:, None], flows * self._unit, 0.0)

    def cost(self, strike: Columns | None) -> float:
        flows = self.flows(strike)
        return math.inf if flows is None else float((flows * self._costs).sum())

    def worst_strike(self, guess: Columns, deadline: float, cancel: Cancel) -> Worst:
        """Try every strike if there is time. Otherwise improve on `guess` greedily."""
        problem = self._problem
        targets = np.flatnonzero(targets_of(problem, tuple(self._plan.tolist()))).tolist()
        costs: dict[Columns, float] = {(): self.cost(())}
        started = time.monotonic()
        costs[guess] = self.cost(guess)
        sizes = range(1, min(problem.k, len(targets)) + 1)
        count = sum(math.comb(len(targets), size) for size in sizes)

        def tried(strikes: list[Columns]) -> bool:
            for strike in strikes:
                if time.monotonic() > deadline or cancel():
                    return False
                costs[strike] = self.cost(strike)
            return True

        grown: Columns = ()
        for _ in sizes:
            larger = [tuple(sorted((*grown, site))) for site in targets if site not in grown]
            if not tried(larger):
                break
            grown = max(larger, key=costs.__getitem__)
        pace = (time.monotonic() - started) / len(costs)
        proven = count <= max(0.0, deadline - started) / max(pace, 1e-6) and all(
            tried([one for one in combinations(targets, size) if one not in costs])
            for size in sizes
        )
        cost = max(costs.values())
        worst = min((one for one in costs if costs[one] >= cost * (1 - 1e-12)), key=len)
        raised = np.sort(problem.demand[problem.sites[targets]])[::-1][: problem.k].sum()
        nobody_served = problem.penalty * (problem.demand.sum() - min(problem.theta, 0) * raised)
        return Worst(cost, worst, cost if proven else max(cost, float(nobody_served)))

    def _build(self, weights: Floats) -> LinearProgram:
        """A row for each client's demand, then one for each site's room."""
        from scipy import sparse  # slow to import, and needed only with capacities

        clients, width = weights.shape
        program = LinearProgram(
            weights.ravel(),
            upper=np.where(self._routes, np.inf, 0.0).ravel(),
            primal_feasibility_tolerance=_TOLERANCE,
            dual_feasibility_tolerance=_TOLERANCE,
        )
        program.add_rows(sparse.kron(sparse.eye_array(clients), np.ones((1, width)), "csr"))
        sites = sparse.eye_array(width - 1, width)
        program.add_rows(sparse.kron(np.ones((1, clients)), sites, "csr"))
        return program
