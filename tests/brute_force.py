"""The uncapacitated model by exhaustion, in plain Python. It shares no code with the solver."""

import math
from itertools import combinations

from tests.circle_brute_force import coverable


class BruteForce:
    """Sites are ids (client rows) throughout.

    `costs` and `penalty` are what the objective counts: with `within`, 0, 1 or no route, and 1.
    A failure is the struck sites, with the name of its event or None.
    """

    def __init__(self, instance, parameters):
        self.parameters = parameters
        self.sites = instance.sites.tolist()
        self.demand = instance.demand.tolist()
        rows = instance.costs.tolist()
        self.trips = self._by_site(instance.costs)
        longest = max((trip for row in rows for trip in row if trip < math.inf), default=0)
        self.penalty = 2 * longest if parameters.penalty is None else parameters.penalty
        self.unserved_trip = max(longest, self.penalty)
        if parameters.within is not None:
            self.penalty = 1
        self.costs = self._counted(self.trips)
        self.events = {event.name: event for event in instance.events}
        self.event_trips = {
            name: self.trips if event.costs is None else self._by_site(event.costs)
            for name, event in self.events.items()
        }
        self.event_costs = {name: self._counted(trips) for name, trips in self.event_trips.items()}
        self.circles = set()
        if parameters.disaster_radius is not None:
            points = {site: instance.positions[site].tolist() for site in self.sites}
            self.circles = coverable(points, parameters.disaster_radius, instance.planar)
        if instance.opening_cost is not None:
            self.opening_cost = dict(zip(self.sites, instance.opening_cost.tolist(), strict=True))

    def _by_site(self, matrix):
        return [dict(zip(self.sites, row, strict=True)) for row in matrix.tolist()]

    def _counted(self, trips):
        if (within := self.parameters.within) is None:
            return trips
        return [
            {site: trip if trip == math.inf else float(trip > within) for site, trip in row.items()}
            for row in trips
        ]

    def normal_cost(self, plan):
        nearest = [min(row[site] for site in plan) for row in self.costs]
        pairs = zip(self.demand, nearest, strict=True)
        return sum(demand * (cost if cost < math.inf else self.penalty) for demand, cost in pairs)

    def demand_under(self, struck, event=None):
        hit = struck if event is None else self.events[event].area
        factor = 1 - self.parameters.theta
        return [d * factor if client in hit else d for client, d in enumerate(self.demand)]

    def scenario_cost(self, plan, struck, event=None):
        costs = self.costs if event is None else self.event_costs[event]
        return self._nearest(costs, self.penalty, plan, struck, event)

    def _nearest(self, costs, most, plan, struck, event):
        return sum(
            demand * min([most] + [row[site] for site in plan if site not in struck])
            for demand, row in zip(self.demand_under(struck, event), costs, strict=True)
        )

    def strikes(self):
        exposed = [site for site in self.sites if site not in self.parameters.protected]
        for size in range(min(self.parameters.k, len(exposed)) + 1):
            yield from combinations(exposed, size)

    def failures(self, plan):
        """Every failure of every threat that is on."""
        exposed = [site for site in plan if site not in self.parameters.protected]
        for name, event in self.events.items():
            yield tuple(site for site in exposed if site in event.area), name
        for struck in {tuple(site for site in exposed if site in one) for one in self.circles}:
            yield struck, None
        for struck in self.strikes():
            yield struck, None

    def worst_cost(self, plan):
        return max(self.scenario_cost(plan, *failure) for failure in self.failures(plan))

    def total(self, plan, normal, worst):
        rho, rate = self.parameters.rho, self.parameters.rate
        trips = (1 - rho) * normal + rho * worst
        return trips if rate is None else sum(map(self.opening_cost.get, plan)) + rate * trips

    def objective(self, plan):
        return self.total(plan, self.normal_cost(plan), self.worst_cost(plan))

    def weighted_trips(self, plan):
        """What breaks a tie on reach: the trips of a normal day and of the worst failure."""

        def trips(struck, event):
            table = self.trips if event is None else self.event_trips[event]
            return self._nearest(table, self.unserved_trip, plan, struck, event)

        worst, rho = self.worst_cost(plan) * (1 - 1e-12), self.parameters.rho
        failures = [one for one in self.failures(plan) if self.scenario_cost(plan, *one) >= worst]
        return (1 - rho) * trips((), None) + rho * max(trips(*one) for one in failures)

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
        best = math.inf
        for plan in sorted(self.plans(), key=self.normal_cost):
            normal = self.normal_cost(plan)
            if math.isfinite(normal) and all(
                self.total(plan, normal, self.scenario_cost(plan, *failure)) < best
                for failure in self.failures(plan)
            ):
                best = self.objective(plan)
        return best
