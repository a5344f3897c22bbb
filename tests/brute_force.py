"""The uncapacitated model by exhaustion, in plain Python. It shares no code with the solver."""

from itertools import combinations


class BruteForce:
    """Sites are ids (client rows) throughout."""

    def __init__(self, instance, parameters):
        self.parameters = parameters
        self.sites = instance.sites.tolist()
        self.demand = instance.demand.tolist()
        rows = instance.costs.tolist()
        self.costs = [dict(zip(self.sites, row, strict=True)) for row in rows]
        given = parameters.penalty
        self.penalty = 2 * max(map(max, rows)) if given is None else given

    def normal_cost(self, plan):
        pairs = zip(self.demand, self.costs, strict=True)
        return sum(demand * min(row[site] for site in plan) for demand, row in pairs)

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

    def plans(self):
        allowed = sorted(set(self.sites) - set(self.parameters.forbidden))
        for plan in combinations(allowed, self.parameters.p):
            if set(self.parameters.required) <= set(plan):
                yield plan

    def optimum(self):
        return min(self.objective(plan) for plan in self.plans())
