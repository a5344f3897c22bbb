"""The uncapacitated model by exhaustion, in plain Python. It shares no code with the solver."""

import math
from itertools import combinations


class BruteForce:
    """Sites are ids (client rows) throughout.

    `costs` and `penalty` are what the objective counts: with `within`, 0, 1 or no route, and 1.
    """

    def __init__(self, instance, parameters):
        self.parameters = parameters
        self.sites = instance.sites.tolist()
        self.demand = instance.demand.tolist()
        rows = instance.costs.tolist()
        self.costs = self.trips = [dict(zip(self.sites, row, strict=True)) for row in rows]
        longest = max((trip for row in rows for trip in row if trip < math.inf), default=0)
        self.penalty = 2 * longest if parameters.penalty is None else parameters.penalty
        self.unserved_trip = max(longest, self.penalty)
        if parameters.within is not None:
            self.penalty = 1
            self.costs = [
                {site: self._beyond_reach(trip) for site, trip in row.items()} for row in self.trips
            ]
        if instance.opening_cost is not None:
            self.opening_cost = dict(zip(self.sites, instance.opening_cost.tolist(), strict=True))

    def _beyond_reach(self, trip):
        return trip if trip == math.inf else float(trip > self.parameters.within)

    def normal_cost(self, plan):
        nearest = [min(row[site] for site in plan) for row in self.costs]
        pairs = zip(self.demand, nearest, strict=True)
        return sum(demand * (cost if cost < math.inf else self.penalty) for demand, cost in pairs)

    def scenario_cost(self, plan, struck):
        total = 0.0
        for client, row in enumerate(self.costs):
            unit = min([self.penalty] + [row[site] for site in plan if site not in struck])
            factor = 1 - self.parameters.theta if client in struck else 1
            total += factor * self.demand[client] * unit
        return total

    def strikes(self):
        exposed = [site for site in self.sites if site not in self.parameters.protected]
        for size in range(min(self.parameters.k, len(exposed)) + 1):
            yield from combinations(exposed, size)

    def worst_cost(self, plan):
        return max(self.scenario_cost(plan, struck) for struck in self.strikes())

    def objective(self, plan):
        rho = self.parameters.rho
        return (1 - rho) * self.normal_cost(plan) + rho * self.worst_cost(plan)

    def weighted_trips(self, plan):
        """What breaks a tie on reach: the trips of a normal day and of the worst failure."""

        def trips(struck):
            total = 0.0
            for client, row in enumerate(self.trips):
                trip = min(
                    [self.unserved_trip] + [row[site] for site in plan if site not in struck]
                )
                factor = 1 - self.parameters.theta if client in struck else 1
                total += factor * self.demand[client] * trip
            return total

        worst, rho = self.worst_cost(plan) * (1 - 1e-12), self.parameters.rho
        failures = [one for one in self.strikes() if self.scenario_cost(plan, one) >= worst]
        return (1 - rho) * trips(()) + rho * max(map(trips, failures))

    def plans(self):
        allowed = sorted(set(self.sites) - set(self.parameters.forbidden))
        for plan in combinations(allowed, self.parameters.p):
            if set(self.parameters.required) <= set(plan) and self.affordable(plan):
                yield plan

    def affordable(self, plan):
        most, budget = self.parameters.max_new, self.parameters.budget
        new = [site for site in plan if site not in self.parameters.existing]
        if most is not None and len(new) > most:
            return False
        return budget is None or round(sum(self.opening_cost[site] for site in new), 9) <= budget

    def optimum(self):
        """Infinite if there is no plan. A plan is dropped at the first strike that beats it."""
        best, rho = math.inf, self.parameters.rho
        for plan in sorted(self.plans(), key=self.normal_cost):
            normal = self.normal_cost(plan)
            if math.isfinite(normal) and all(
                (1 - rho) * normal + rho * self.scenario_cost(plan, struck) < best
                for struck in self.strikes()
            ):
                best = self.objective(plan)
        return best
