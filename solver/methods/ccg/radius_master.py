"""The master of `ccg` without capacities, in radius variables.

Take a client's sites from the nearest outwards, at costs c_1 ≤ c_2 ≤ ..., capped at M in a
scenario. Let A_t be the unstruck ones among the first t, and r_A be 1 if none of A is open:

    unit cost = c_1 + Σ_t (c_(t+1) − c_t) r_(A_t)        r_(A+j) ≥ r_A − y_j        r_∅ = 1

One variable for each distinct set serves all clients and scenarios. A chain that is cut short
understates the cost, so the bound stays true. It grows when a plan runs past its end.

On a normal day, a client that lacks some route is capped at M too, which is its cost when no open
site has a route. Each step above M then has a variable e of its own, which u excuses in that case:

    e_t ≥ r_(A_t) − u        u ≤ 1 − y_j  for each site j that has a route
"""

from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.methods.ccg.engine import Engine, check_running
from solver.methods.ccg.master import Cost, Master, Scenario, scenario_of
from solver.methods.ccg.program import Program, check_size
from solver.model.arrays import Floats, Ints
from solver.model.failure import Event
from solver.model.problem import Assessment, Problem

_FIRST_DEPTH = 2.0  # times the number of sites for each facility
_MOST_FIRST_LINKS = 100_000
_CELLS_BETWEEN_POLLS = 500_000


class Links(NamedTuple):
    """The steps of all chains in one situation: from the set `before`, by `site`, to `after`."""

    before: NDArray[np.complex128]
    after: NDArray[np.complex128]
    site: Ints
    cost: Floats
    least: Floats  # what each client pays at its nearest site
    client: Ints
    above_cap: Floats


class RadiusMaster(Master):
    # The swap search has found the good plans already, so HiGHS need only prove.
    options: ClassVar[Mapping[str, Any]] = {
        "mip_heuristic_effort": 0.0,
        "mip_heuristic_run_feasibility_jump": False,
        "mip_heuristic_run_rins": False,
        "mip_heuristic_run_rens": False,
        "mip_heuristic_run_root_reduced_cost": False,
        # On this master, these three cost more time than they save.
        "presolve": "off",
        "mip_allow_cut_separation_at_nodes": False,
        "mip_pscost_minreliable": 0,
    }

    def __init__(self, problem: Problem, engine: Engine) -> None:
        super().__init__(problem, engine)
        self.clients = np.flatnonzero(problem.demand)
        # One set of chains for a normal day's trips, and one for each event that has its own.
        self._chains: dict[Event | None, Chains] = {None: Chains(self, problem.costs)}
        dearest = problem.costs[np.ix_(self.clients, self.columns)].max(axis=1)
        self._cap = np.full(len(problem.demand), np.inf)
        self._cap[self.clients] = np.where(np.isinf(dearest), problem.penalty, dearest)
        # A set is known by the exclusive or of its sites' 104 random bits.
        self._bits = np.random.default_rng(0).integers(1, 2**52, (len(self.columns), 2))
        if problem.rho > 0:
            self.scenarios.append(Scenario())

    def learn(self, examined: Assessment) -> bool:
        opened = np.isin(self.columns, examined.plan).astype(float)
        new, deeper = False, self.deepen(opened, Scenario())
        if self.problem.rho > 0:
            scenario = scenario_of(self.problem, examined)
            new = self.add(scenario)
            deeper |= self.deepen(opened, scenario)
        return new or deeper

    def deepen(self, opened: Floats, scenario: Scenario) -> bool:
        """Lengthen the chains that end before a whole open site, and say whether any did."""
        check_running(self.tracker)
        if scenario.rerouting not in self._chains:
            self._chains[scenario.rerouting] = Chains(self, scenario.costs(self.problem))
        working = np.where(np.isin(self.columns, scenario.lost), 0.0, opened)
        return self._chains[scenario.rerouting].deepen(working)

    def costs(self, program: Program, opened: Ints) -> list[Cost]:
        depths = [self._chains[one.rerouting].depth for one in (Scenario(), *self.scenarios)]
        check_size(int(np.sum(depths)) // 2)
        layers = [self._links(scenario) for scenario in (None, *self.scenarios)]
        after = np.concatenate([[0j], *(links.after for links in layers)])
        sets, first, numbers = np.unique(after, return_index=True, return_inverse=True)
        check_running(self.tracker)
        radius = program.variables(len(sets), lower=sets == 0, upper=1.0)
        defining = first[1:] - 1
        before = np.concatenate([links.before for links in layers])[defining]
        site = np.concatenate([links.site for links in layers])[defining]
        program.require(
            [(1.0, radius[1:]), (-1.0, radius[np.searchsorted(sets, before)]), (1.0, opened[site])],
            ">=",
            np.zeros(len(defining)),
        )
        ends = np.cumsum([len(links.site) for links in layers])
        parts = np.split(radius[numbers[1:]], ends[:-1])
        costs = [self._normal_cost(program, opened, layers[0], parts[0])]
        for scenario, links, part in zip(self.scenarios, layers[1:], parts[1:], strict=True):
            # The variable of the empty set is 1, and so carries what a town pays at least.
            towns = self.own_sites(scenario)[self.clients] >= 0
            cost = Cost(
                float(links.least[~towns].sum()),
                np.append(links.cost, links.least[towns]),
                np.append(part, np.full(towns.sum(), radius[0])),
            )
            clients = np.append(links.client, self.clients[towns])
            costs.append(self.with_struck_towns(program, opened, scenario, cost, clients))
        return costs

    def _normal_cost(self, program: Program, opened: Ints, links: Links, radius: Ints) -> Cost:
        """Adds the steps above M of the clients that may have no route, as the module describes."""
        problem = self.problem
        nearest = problem.costs[self.clients, self.columns[self._chains[None].order[:, 0]]]
        first = np.flatnonzero(np.isfinite(nearest) & (nearest > self._cap[self.clients]))
        steps = np.flatnonzero(links.above_cap)
        client = np.append(links.client[steps], self.clients[first])
        if not client.size:
            return Cost(float(links.least.sum()), links.cost, radius)
        first_step = problem.demand[self.clients[first]] * (nearest[first] - problem.penalty)
        passed = np.append(radius[steps], program.variables(len(first), 1.0, 1.0))
        rows, row_of = np.unique(client, return_inverse=True)
        cut_off, extra = program.variables(len(rows)), program.variables(len(client))
        row, site = np.nonzero(np.isfinite(problem.costs[np.ix_(rows, self.columns)]))
        check_size(program.size + len(row))
        program.require([(1.0, cut_off[row]), (1.0, opened[site])], "<=", np.ones(len(row)))
        program.require(
            [(1.0, extra), (-1.0, passed), (1.0, cut_off[row_of])], ">=", np.zeros(len(extra))
        )
        coefficients = np.concatenate([links.cost, links.above_cap[steps], first_step])
        return Cost(float(links.least.sum()), coefficients, np.append(radius, extra))

    def _links(self, scenario: Scenario | None) -> Links:
        check_running(self.tracker)
        problem, last = self.problem, len(self.columns) - 1
        situation = scenario or Scenario()
        chains = self._chains[situation.rerouting]
        starts = np.cumsum(chains.depth) - chains.depth
        chain = np.repeat(np.arange(len(self.clients)), chains.depth)
        rank = np.arange(len(chain)) - starts[chain]
        site = chains.order[chain, rank].astype(np.int64)
        bits = np.where(np.isin(self.columns, situation.lost)[:, None], 0, self._bits)[site]
        running = np.bitwise_xor.accumulate(bits)
        after = running ^ (running ^ bits)[starts][chain]

        client = self.clients[chain]
        near = chains.costs[client, self.columns[site]]
        far = chains.costs[client, self.columns[chains.order[chain, np.minimum(rank + 1, last)]]]
        far[rank == last] = np.inf
        demand = situation.demand(problem)[client]
        cap = self._cap[client] if scenario is None else problem.penalty
        kept = near < cap
        above_cap = np.zeros(len(chain))
        if scenario is None:
            above = np.isfinite(far) & (far > cap)
            above_cap[above] = demand[above] * (far[above] - np.maximum(near, cap)[above])
            # A free step between two trips of exactly the cap still links the steps after it.
            kept |= above | ((near == cap) & (far == cap))
        kept &= demand > 0
        near, far = np.minimum(near, cap), np.minimum(far, cap)
        return Links(
            _keys((after ^ bits)[kept]),
            _keys(after[kept]),
            site[kept],
            (demand * (far - near))[kept],
            demand[starts] * near[starts],
            client[kept],
            above_cap[kept],
        )


class Chains:
    """Each client's allowed sites from the nearest outwards, and how many the master has."""

    def __init__(self, master: RadiusMaster, costs: Floats) -> None:
        clients, columns, penalty = master.clients, master.columns, master.problem.penalty
        self.costs = costs
        self.order = np.empty((len(clients), len(columns)), dtype=np.int32)
        # No step beyond so many sites costs anything.
        self._longest = np.empty(len(clients), dtype=np.int64)
        step = max(1, _CELLS_BETWEEN_POLLS // len(columns))
        for start in range(0, len(clients), step):
            check_running(master.tracker)
            rows = slice(start, start + step)
            some = costs[np.ix_(clients[rows], columns)]
            self.order[rows] = np.argsort(some, axis=1, kind="stable")
            self._longest[rows] = (some < some.max(axis=1, initial=penalty)[:, None]).sum(axis=1)
        depth = _FIRST_DEPTH * len(columns) / master.problem.p
        depth = min(depth, _MOST_FIRST_LINKS / max(1, len(clients)), len(columns))
        self.depth = np.maximum(1, np.minimum(self._longest, int(depth)))

    def deepen(self, working: Floats) -> bool:
        """Let each chain reach one whole working site, and say whether any had to grow."""
        passed = np.cumsum(working.astype(np.float32)[self.order], axis=1) < 1.0 - 1e-4
        needed = np.minimum(passed.sum(axis=1), self._longest)
        short = needed > self.depth
        self.depth[short] = needed[short]
        return bool(short.any())


def _keys(bits: Ints) -> NDArray[np.complex128]:
    """Both halves in one number, which NumPy can sort."""
    return bits[:, 0] + 1j * bits[:, 1]
