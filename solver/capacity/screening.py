"""Rule out plans and sites before the master sees them, by branching on regions.

A node says how many facilities each region holds. The node of lowest bound is split first, so
that bound holds for every plan that is left.
"""

import heapq
import itertools
import math
from collections.abc import Iterator

import numpy as np

from solver.arrays import Flags
from solver.capacity.native.ascent import ascend
from solver.capacity.native.bound import LAYERS, Node, new_scores, root_node
from solver.capacity.native.splitting import split
from solver.capacity.native.transport import ROUNDING
from solver.capacity.search import Search
from solver.ccg.engine import check_running

MOST_BYTES = 600_000_000
_ROOT_STEPS, _STEPS = 300, 30


class Screening:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._problem = problem = search.problem
        self._tracker = search.tracker
        clients, sites = problem.costs.shape
        self._scores = new_scores(sites, clients, problem.p)
        self._most_nodes = MOST_BYTES // (1500 + 8 * LAYERS * clients + (8 + LAYERS) * sites)
        self._queue: list[tuple[float, int, Node, Flags]] = []
        self._numbers = itertools.count()

    def run(self) -> Flags:
        """The sites of the plans that are left. Every other plan reaches the tracker's cut-off.

        That is only the best plan, unless the search ran out of memory.
        """
        tracker = self._tracker
        assert tracker.best is not None
        self._examine(root_node(self._problem, tracker.best.plan), 0.0, _ROOT_STEPS)
        while 0 < len(self._queue) <= self._most_nodes and self._queue[0][0] < tracker.cutoff:
            bound, _, node, half = heapq.heappop(self._queue)
            tracker.raise_bound(bound)
            tracker.report()
            for child in _children(node, half):
                self._examine(child, bound, _STEPS)
        left = np.isin(np.arange(len(self._problem.sites)), tracker.best.plan)
        for bound, _, node, _ in self._queue:
            if bound < tracker.cutoff:
                left |= node.region >= 0
        return left

    def _examine(self, node: Node, inherited: float, steps: int) -> None:
        """Bound a node, and queue it if it may hold a better plan."""
        tracker, judge, scores = self._tracker, self._search.judge, self._scores
        if not self._has_room(node):
            return
        bound = max(inherited, ascend(judge, node, scores, tracker.cutoff, steps))
        if bound < tracker.cutoff:
            self._search.consider(scores.plan)
            half = self._half(node)
            if half is not None:
                heapq.heappush(self._queue, (bound, next(self._numbers), node, half))
        check_running(tracker)

    def _has_room(self, node: Node) -> bool:
        model = self._search.judge.model
        if self._problem.p * model.capacity.min() >= model.demand.sum():
            return True
        held = math.fsum(
            np.sort(model.capacity[node.region == region])[-node.count[region] :].sum()
            for region in np.flatnonzero(node.count)
        )
        return bool(held >= model.demand.sum() * (1.0 - 2.0 * ROUNDING))

    def _half(self, node: Node) -> Flags | None:
        half = np.zeros(len(node.region), dtype=np.bool_)
        return half if split(self._search.judge, node, self._scores, half) else None


def _children(node: Node, half: Flags) -> Iterator[Node]:
    """One node for each way to share a region's count between `half` of it and the rest."""
    old = node.region[half.argmax()]
    rest = (node.region == old) & ~half
    total, new = int(node.count[old]), int(node.count.argmin())
    for share in range(max(0, total - int(rest.sum())), min(total, int(half.sum())) + 1):
        region, count = node.region.copy(), node.count.copy()
        if share == 0:
            region[half] = -1
        elif share == total:
            region[rest] = -1
        else:
            region[half] = new
            count[old], count[new] = total - share, share
        yield Node(region, count, node.lost.copy(), node.weight.copy(), node.multiplier.copy())
