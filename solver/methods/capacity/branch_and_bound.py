"""Rule out plans before the master sees them, by branch and bound.

Two workers share each batch of the nodes of lowest bound. There are two on any machine, and they
exchange nothing during a batch, so the same input takes the same path and gives the same plan.
"""

import heapq
import itertools
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from solver.evaluation.capacity_feasibility import feasible_plan
from solver.methods import regions
from solver.methods.capacity.local_search import LocalSearch
from solver.methods.capacity.nodes import NodeSolver, Waiting
from solver.methods.capacity.state import root_for, tables_for
from solver.methods.heuristics import native_model, swap_search
from solver.model.problem import Problem
from solver.model.tracker import Tracker

# Past this much storage the order is depth first, which needs few nodes for each level.
MOST_BYTES = 400_000_000
# After this much effort, the bound without capacities is worth its time if it can halve the gap.
EFFORT_BEFORE_RELAXING = 30_000_000
_MOST_EACH = 12
# While the gap is this wide, the swaps start anew whenever the nodes have doubled.
_NODES_BEFORE_RESTART, _WIDE_GAP = 8, 0.02


def branch_and_bound(problem: Problem, tracker: Tracker) -> bool:
    """Find the best plan. Returns whether every other is known to reach the tracker's cut-off."""
    search = LocalSearch(problem, tracker)
    relaxed = swap_search(problem, tracker)[-1:]
    search.start(relaxed[0].plan if relaxed else ())
    if tracker.proven or tracker.should_stop():
        search.polish()
        return tracker.proven
    return _Tree(search, relaxed[0].objective if relaxed else 0.0).run()


class _Tree:
    """`relaxed` is some plan's objective without capacities, which caps the bound from there."""

    def __init__(self, search: LocalSearch, relaxed: float) -> None:
        self._search, self._tracker, self._relaxed = search, search.tracker, relaxed
        problem, best = search.problem, search.tracker.best
        assert best is not None
        neighbourly = np.argsort(native_model(problem, self._tracker).town)
        tables = tables_for(problem, search.threats, neighbourly, best)
        gap = 0.99 * self._tracker.gap  # so that rounding cannot leave a finished search unproven
        self._workers = [NodeSolver(self._tracker, search.evaluator, tables, gap) for _ in range(2)]
        self._root = Waiting.of(root_for(problem, tables, best), 0.0)
        self._most_waiting = MOST_BYTES // (self._root.numbers.nbytes + self._root.marks.nbytes)
        self._queue: list[tuple[float, int, Waiting]] = []
        self._stack: list[Waiting] = []
        self._shared = search.threats.size[0]
        self._numbers = itertools.count()
        self._restart_at = self._tracker.iterations + _NODES_BEFORE_RESTART

    def run(self) -> bool:
        tracker, (first, second) = self._tracker, self._workers
        first.upper = tracker.upper_bound
        self._store(first.visit(self._root, is_root=True), 1)
        self._relax()  # before the swaps, which can outlast a time limit
        self._improve()
        self._search.polish()
        with ThreadPoolExecutor(1) as pool:
            while self._is_open() and not tracker.should_stop() and (batch := self._next_batch()):
                first.upper = second.upper = min(tracker.upper_bound, first.upper, second.upper)
                other = pool.submit(_visit_all, second, batch[1::2])
                self._store(_visit_all(first, batch[::2]) + other.result(), len(batch))
                self._relax()
                self._improve()
        return not (self._is_open() and tracker.should_stop())

    @property
    def _lower_bound(self) -> float:
        """On all that is waiting, and all that the workers discarded."""
        waiting = self._stack + [entry[-1] for entry in self._queue[:1]]
        return min([node.bound for node in waiting] + [worker.cutoff for worker in self._workers])

    def _is_open(self) -> bool:
        return self._lower_bound < self._tracker.cutoff and not self._tracker.proven

    def _next_batch(self) -> list[Waiting]:
        """The nodes of lowest bound, after any that found no room in the queue."""
        size = 2 * min(_MOST_EACH, 1 + (len(self._queue) + len(self._stack)) // 8)
        batch: list[Waiting] = []
        while len(batch) < size and (self._stack or self._queue):
            waiting = self._stack.pop() if self._stack else heapq.heappop(self._queue)[-1]
            if waiting.bound < self._tracker.cutoff:
                batch.append(waiting)
        return batch

    def _store(self, children: list[Waiting], visited: int) -> None:
        tracker = self._tracker
        for child in children:
            if len(self._queue) < self._most_waiting:
                heapq.heappush(self._queue, (child.bound, next(self._numbers), child))
            else:
                self._stack.append(child)
        for worker in self._workers:
            if worker.found is not None and worker.upper < tracker.upper_bound:
                self._search.offer(worker.found)
        self._share_circles()
        if self._is_open():  # the last step of a proof is left to the master
            tracker.raise_bound(self._lower_bound)
        tracker.advance(visited)

    def _share_circles(self) -> None:
        """Between batches, all learn what the swaps and each worker have learned."""
        known = self._search.threats
        for worker in self._workers:
            while worker.circles:
                known.learn(worker.circles.pop())
        if known.size[0] > self._shared:
            self._shared = known.size[0]
            for worker in self._workers:
                worker.threats.lost[:], worker.threats.event[:] = known.lost, known.event
                worker.threats.size[:] = known.size

    def _improve(self) -> None:
        """Descend from a new best plan, and ever more rarely from the tree's latest."""
        if any(worker.found is not None for worker in self._workers):
            self._search.polish()
        for worker in self._workers:
            worker.found = None
        if self._tracker.iterations >= self._restart_at:
            self._restart_at = 2 * self._tracker.iterations
            for worker in self._workers:
                if worker.last_tried is not None and self._tracker.proven_gap > _WIDE_GAP:
                    self._search.descend_from(worker.last_tried)

    def _relax(self) -> None:
        """Solve without capacities, once, if they hardly bind. That search is far quicker."""
        tracker, problem = self._tracker, self._tracker.problem
        halves_gap = self._relaxed > (tracker.lower_bound + tracker.upper_bound) / 2
        due = sum(worker.effort for worker in self._workers) >= EFFORT_BEFORE_RELAXING
        if not (self._is_open() and halves_gap and due) or tracker.should_stop():
            return
        gap = max(tracker.gap, (1.0 - self._relaxed / tracker.upper_bound) / 4)
        self._relaxed = -math.inf
        with Tracker(problem, tracker.seconds_left / 2, gap, None, tracker.should_stop) as free:
            regions.run(problem, free)
        if free.best is not None:
            self._search.offer(feasible_plan(problem, free.best.plan))
            tracker.raise_bound(free.lower_bound)


def _visit_all(worker: NodeSolver, batch: list[Waiting]) -> list[Waiting]:
    return [child for waiting in batch for child in worker.visit(waiting)]
