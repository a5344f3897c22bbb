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
from solver.methods.ccg.master import Cost, Master
from solver.methods.ccg.program import Program, check_size
from solver.model.arrays import Floats, Ints
from solver.model.problem import Assessment, Columns, Problem

_FIRST_DEPTH = 2.0  # times the number of sites for each facility
_MOST_FIRST_LINKS = 100_000
_CELLS_BETWEEN_POLLS = 500_000


class Links(NamedTuple):
    """The steps of all chains in one situation: from the set `before`, by `site`, to `after`."""

    before: NDArray[np.complex128]
    after: NDArray[np.complex128]
    site: Ints
    cost: Floats
    constant: float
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
        self.order = self._nearest_first()
        depth = _FIRST_DEPTH * len(self.columns) / problem.p
        depth = min(depth, _MOST_FIRST_LINKS / len(self.clients), len(self.columns))
        costs = problem.costs[np.ix_(self.clients, self.columns)]
        dearest = costs.max(axis=1)
        self._cap = np.full(len(problem.demand), np.inf)
        self._cap[self.clients] = np.where(np.isinf(dearest), problem.penalty, dearest)
        # No step beyond these sites costs anything.
        self._longest = (costs < np.maximum(dearest, problem.penalty)[:, None]).sum(axis=1)
        self.depth = np.maximum(1, np.minimum(self._longest, int(depth)))
        # A set is known by the exclusive or of its sites' 104 random bits.
        self._bits = np.random.default_rng(0).integers(1, 2**52, (len(self.columns), 2))
        if problem.rho > 0:
            self.strikes.append(())

    def learn(self, examined: Assessment) -> bool:
        new = super().learn(examined)
        opened = np.isin(self.columns, examined.plan).astype(float)
        deeper = self.deepen(opened, ())
        if self.problem.rho > 0:
            deeper |= self.deepen(opened, examined.strike)
        return new or deeper

    def deepen(self, opened: Floats, strike: Columns) -> bool:
        """Lengthen the chains that end before a whole open site, and say whether any did."""
        check_running(self.tracker)
        working = np.where(np.isin(self.columns, strike), 0.0, opened).astype(np.float32)
        needed = (np.cumsum(working[self.order], axis=1) < 1.0 - 1e-4).sum(axis=1)
        needed = np.minimum(needed, self._longest)
        short = needed > self.depth
        self.depth[short] = needed[short]
        return bool(short.any())

    def costs(self, program: Program, opened: Ints) -> list[Cost]:
        check_size(int(self.depth.sum()) * (1 + len(self.strikes)) // 2)
        layers = [self._links(strike) for strike in (None, *self.strikes)]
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
        scenarios = zip(layers[1:], parts[1:], strict=True)
        return [
            self._normal_cost(program, opened, layers[0], parts[0]),
            *(Cost(links.constant, links.cost, part) for links, part in scenarios),
        ]

    def _normal_cost(self, program: Program, opened: Ints, links: Links, radius: Ints) -> Cost:
        """Adds the steps above M of the clients that may have no route, as the module describes."""
        problem = self.problem
        nearest = problem.costs[self.clients, self.columns[self.order[:, 0]]]
        first = np.flatnonzero(np.isfinite(nearest) & (nearest > self._cap[self.clients]))
        steps = np.flatnonzero(links.above_cap)
        client = np.append(links.client[steps], self.clients[first])
        if not client.size:
            return Cost(links.constant, links.cost, radius)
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
        return Cost(links.constant, coefficients, np.append(radius, extra))

    def _links(self, strike: Columns | None) -> Links:
        check_running(self.tracker)
        problem, last = self.problem, len(self.columns) - 1
        starts = np.cumsum(self.depth) - self.depth
        chain = np.repeat(np.arange(len(self.clients)), self.depth)
        rank = np.arange(len(chain)) - starts[chain]
        site = self.order[chain, rank].astype(np.int64)
        bits = np.where(np.isin(self.columns, strike or ())[:, None], 0, self._bits)[site]
        running = np.bitwise_xor.accumulate(bits)
        after = running ^ (running ^ bits)[starts][chain]

        client = self.clients[chain]
        near = problem.costs[client, self.columns[site]]
        far = problem.costs[client, self.columns[self.order[chain, np.minimum(rank + 1, last)]]]
        far[rank == last] = np.inf
        demand = problem.demand_under(strike or ())[client]
        cap = self._cap[client] if strike is None else problem.penalty
        kept = near < cap
        above_cap = np.zeros(len(chain))
        if strike is None:
            above = np.isfinite(far) & (far > cap)
            above_cap[above] = demand[above] * (far[above] - np.maximum(near, cap)[above])
            kept |= above
        kept &= demand > 0
        near, far = np.minimum(near, cap), np.minimum(far, cap)
        return Links(
            _keys((after ^ bits)[kept]),
            _keys(after[kept]),
            site[kept],
            (demand * (far - near))[kept],
            float(demand[starts] @ near[starts]),
            client[kept],
            above_cap[kept],
        )

    def _nearest_first(self) -> NDArray[np.int32]:
        order = np.empty((len(self.clients), len(self.columns)), dtype=np.int32)
        step = max(1, _CELLS_BETWEEN_POLLS // len(self.columns))
        for start in range(0, len(order), step):
            check_running(self.tracker)
            costs = self.problem.costs[np.ix_(self.clients[start : start + step], self.columns)]
            order[start : start + step] = np.argsort(costs, axis=1, kind="stable")
        return order


def _keys(bits: Ints) -> NDArray[np.complex128]:
    """Both halves in one number, which NumPy can sort."""
    return bits[:, 0] + 1j * bits[:, 1]
