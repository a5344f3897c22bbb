"""Rule out plans and sites before the master sees them, by branching on regions.

A node says how many facilities each region holds. The node of lowest bound is split first, so
that bound holds for every plan that is left.
"""

import heapq
import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from solver.evaluation.fitting import has_all_routes
from solver.evaluation.flows.transport import ROUNDING
from solver.methods.capacity.native.ascent import ascend
from solver.methods.capacity.native.bound import LAYERS, Node, new_scores, root_node
from solver.methods.capacity.native.splitting import split
from solver.methods.capacity.search import Search
from solver.methods.ccg.engine import check_running
from solver.model.arrays import Flags

MOST_BYTES = 600_000_000
# With more costs than this, the master could not finish what a full queue leaves.
MOST_COSTS_FOR_MASTER = 10_000
_ROOT_STEPS, _STEPS = 300, 30


class Waiting(NamedTuple):
    """A node that may hold a better plan, and the half of a region that it will be split by."""

    bound: float
    number: int
    node: Node
    half: Flags


class Screening:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._problem = problem = search.problem
        self._tracker = search.tracker
        clients, sites = problem.costs.shape
        self._scores = new_scores(problem)
        self._complete = has_all_routes(problem, np.flatnonzero(problem.allowed))
        self._most_nodes = MOST_BYTES // (1500 + 8 * LAYERS * clients + (8 + LAYERS) * sites)
        self._numbers = itertools.count()

    def set_first_bound(self) -> None:
        """Give the tracker a bound without any branching."""
        cutoff = self._tracker.cutoff
        bound = ascend(self._search.judge, self._root(), self._scores, cutoff, _ROOT_STEPS)
        if bound < cutoff:
            self._tracker.raise_bound(bound)

    def run(self) -> Flags:
        """The sites of the plans that are left. Every other plan reaches the tracker's cut-off.

        That is only the best plan, unless the queue fills up on a problem that suits the master.
        """
        tracker = self._tracker
        queue = self._examine([self._root()], 0.0, _ROOT_STEPS)
        while queue and queue[0].bound < tracker.cutoff:
            tracker.raise_bound(queue[0].bound)
            if len(queue) <= self._most_nodes:
                for child in self._branch(heapq.heappop(queue)):
                    heapq.heappush(queue, child)
            elif self._problem.costs.size > MOST_COSTS_FOR_MASTER:
                self._exhaust(heapq.heappop(queue))
            else:
                break
        assert tracker.best is not None
        left = np.isin(np.arange(len(self._problem.sites)), tracker.best.plan)
        for waiting in queue:
            if waiting.bound < tracker.cutoff:
                left |= waiting.node.region >= 0
        return left

    def _root(self) -> Node:
        assert self._tracker.best is not None
        return root_node(self._problem, self._tracker.best.plan)

    def _exhaust(self, start: Waiting) -> None:
        """Search all below a node depth first, which takes little memory."""
        stack = [start]
        while stack:
            if (waiting := stack.pop()).bound < self._tracker.cutoff:
                stack += sorted(self._branch(waiting), reverse=True)

    def _branch(self, parent: Waiting) -> list[Waiting]:
        self._tracker.report()
        return self._examine(_children(parent.node, parent.half), parent.bound, _STEPS)

    def _examine(self, nodes: Iterable[Node], inherited: float, steps: int) -> list[Waiting]:
        """Bound the nodes, and keep those that may hold a better plan."""
        tracker, judge, scores = self._tracker, self._search.judge, self._scores
        kept = []
        for node in filter(self._has_room, nodes):
            bound = max(inherited, ascend(judge, node, scores, tracker.cutoff, steps))
            if bound < tracker.cutoff:
                self._search.consider(scores.plan)
                half = np.zeros(len(node.region), dtype=np.bool_)
                if split(judge, node, scores, half):
                    kept.append(Waiting(bound, next(self._numbers), node, half))
            check_running(tracker)
        return kept

    def _has_room(self, node: Node) -> bool:
        model = self._search.judge.model
        for prices, allowance in zip(model.prices, model.allowances, strict=True):
            least = math.fsum(
                np.sort(prices[node.region == region])[: node.quota[region]].sum()
                for region in np.flatnonzero(node.quota)
            )
            if least > allowance * (1.0 + 1e-14):
                return False
        if not self._complete or self._problem.p * model.capacity.min() >= model.demand.sum():
            return True
        held = math.fsum(
            np.sort(model.capacity[node.region == region])[-node.quota[region] :].sum()
            for region in np.flatnonzero(node.quota)
        )
        return bool(held >= model.demand.sum() * (1.0 - 2.0 * ROUNDING))


def _children(node: Node, half: Flags) -> Iterator[Node]:
    """One node for each way to share a region's count between `half` of it and the rest."""
    old = node.region[half.argmax()]
    rest = (node.region == old) & ~half
    total, new = int(node.quota[old]), int(node.quota.argmin())
    for share in range(max(0, total - int(rest.sum())), min(total, int(half.sum())) + 1):
        region, count = node.region.copy(), node.quota.copy()
        if share == 0:
            region[half] = -1
        elif share == total:
            region[rest] = -1
        else:
            region[half] = new
            count[old], count[new] = total - share, share
        yield Node(region, count, node.lost.copy(), node.weight.copy(), node.multiplier.copy())
