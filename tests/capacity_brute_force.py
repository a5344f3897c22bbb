"""The capacitated model by exhaustion, with SciPy's LP. It shares no code with the solver."""

import math

import numpy as np
from scipy.optimize import linprog

from solver import Instance
from tests.brute_force import BruteForce
from tests.random_cases import random_case, with_features


class CapacityBruteForce(BruteForce):
    def __init__(self, instance, parameters):
        super().__init__(instance, parameters)
        self.capacity = dict(zip(self.sites, instance.capacity.tolist(), strict=True))
        self._solved = {}

    def normal_cost(self, plan):
        """Infinite if the demand that has a route to the plan does not fit."""
        demand = tuple(
            amount if any(row[site] < math.inf for site in plan) else 0
            for amount, row in zip(self.demand, self.costs, strict=True)
        )
        cut_off = sum(all - reached for all, reached in zip(self.demand, demand, strict=True))
        return self._transport(tuple(plan), demand, may_refuse=False) + self.penalty * cut_off

    def scenario_cost(self, plan, struck, event=None):
        working = tuple(site for site in plan if site not in struck)
        return self._transport(working, tuple(self.demand_under(struck, event)), True, event)

    def objective(self, plan):
        return math.inf if math.isinf(self.normal_cost(plan)) else super().objective(plan)

    def _transport(self, working, demand, may_refuse, event=None):
        key = working, demand, may_refuse, event
        if key not in self._solved:
            table = self.costs if event is None else self.event_costs[event]
            costs = [[row[site] for site in working] + [self.penalty] for row in table]
            limits = [self.capacity[site] for site in working] + [math.inf if may_refuse else 0]
            missing = np.isinf(np.ravel(costs))
            answer = linprog(
                np.where(missing, 0, np.ravel(costs)),
                bounds=[(0, 0 if barred else None) for barred in missing],
                A_ub=np.tile(np.eye(len(limits)), len(demand)),
                b_ub=np.minimum(limits, sum(demand)),
                A_eq=np.repeat(np.eye(len(demand)), len(limits), axis=1),
                b_eq=demand,
            )
            assert answer.status in (0, 2), answer.message
            self._solved[key] = answer.fun if answer.status == 0 else math.inf
        return self._solved[key]


def capacitated_case(seed, most_sites=6):
    """A random case with capacities that usually bind, and that some valid plan can meet."""
    instance, parameters = random_case(seed, most_sites)
    rng = np.random.default_rng([seed, 1])
    columns = len(instance.sites)
    share = max(instance.demand.sum(), 1) / parameters.p
    capacity = share * rng.choice([1, 1.05, 1.3, 2]) * np.ones(columns)
    if rng.random() < 0.6:
        kept = next(BruteForce(instance, parameters).plans())
        varied = share * rng.choice([0, 0.5, 0.8, 1, 1.5, 3, np.inf], columns)
        capacity = np.where(np.isin(instance.sites, kept), capacity, varied)
    limited = Instance.from_arrays(instance.costs, instance.demand, instance.sites, capacity)
    return limited, parameters


def capacitated_decision_case(seed, most_sites=6, features=None):
    """With no routes, prices or a reach too. Some plan is legal, but perhaps none fits."""
    return with_features(*capacitated_case(seed, most_sites), seed, features)
