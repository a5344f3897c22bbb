"""The work on one node: bound it, and split it if the bound does not rule it out."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from solver.evaluation.capacitated import assess
from solver.evaluation.flows.evaluator import Evaluator, evaluator_for
from solver.evaluation.flows.transport import new_transport
from solver.evaluation.flows.worst_case import ENDLESS
from solver.methods.capacity.ascent import ascend
from solver.methods.capacity.branching import choose_balls, choose_site
from solver.methods.capacity.fractional import settle
from solver.methods.capacity.rows import IMPOSSIBLE
from solver.methods.capacity.scenarios import add_layer, propose
from solver.methods.capacity.state import (
    AT_RISK,
    CLOSED,
    OPEN,
    RESERVE,
    Bytes,
    Node,
    Tables,
    fractional_for,
    has_failures,
    node_for,
    scores_for,
)
from solver.methods.capacity.threats import circle_of, known_cost
from solver.model.arrays import Flags, Floats, Ints
from solver.model.tracker import Tracker

_BETTER = 1.0 - 1e-12
# A node gets another round of new scenarios and steps while the last gained this share of its gap.
_STEPS, _MOST_ROUNDS, _RISING = 20, 6, 0.2
# The sites that are most open are costed as a plan if they are this open on average.
_NEARLY_WHOLE, _WHOLE = 0.6, 0.95
# Branches are tried until the shares of the gap that their children close have this product.
_BALLS, _GOOD_BRANCH, _LEAST_GAIN = 2, 0.015, 0.03


class Waiting(NamedTuple):
    """A stored node, with a bound on its plans."""

    bound: float
    numbers: Floats
    marks: Bytes

    @classmethod
    def of(cls, node: Node, bound: float) -> "Waiting":
        return cls(bound, node.numbers.copy(), node.marks.copy())


class NodeSolver:
    """`upper` is the best objective that it knows, and `found` its own plan of that objective.

    `circles` are those that it has learned, and that the other workers may not know yet.
    """

    def __init__(self, tracker: Tracker, evaluator: Evaluator, tables: Tables, gap: float) -> None:
        problem, self._tracker = tracker.problem, tracker
        self.threats = tables.threats.own_copy()
        self.circles: list[Ints] = []
        tables = tables._replace(threats=self.threats)
        self.upper = math.inf
        self.found: Ints | None = None
        self.last_tried: Ints | None = None
        self._problem, self._tables, self._gap = problem, tables, gap
        self._evaluator = evaluator_for(evaluator.model, problem.p, evaluator.stop)
        self._node = node_for(problem, tables)
        self._scores = scores_for(problem, self._node)
        self._fractional = fractional_for(problem)
        self._transport = new_transport(len(self._fractional.sites) - 1, len(problem.demand))
        self._state = evaluator.model, tables, self._node, self._fractional
        self._has_failures = has_failures(problem)
        self._has_strikes = problem.rho > 0 and problem.k > 0

    @property
    def cutoff(self) -> float:
        return self.upper * (1.0 - self._gap)

    @property
    def effort(self) -> int:
        return int(self._scores.effort[0])

    def visit(self, waiting: Waiting, *, is_root: bool = False) -> list[Waiting]:
        """The nodes that hold whichever of its plans may be below the cut-off."""
        node, bound, evaluator = self._node, waiting.bound, self._evaluator
        self._load(waiting)
        is_rising = True
        for turn in range(_MOST_ROUNDS + 1):
            free = settle(*self._state)
            if free == IMPOSSIBLE:
                return []
            wholeness = self._wholeness() if turn == 0 else 0.0
            if free == 0 or wholeness >= _NEARLY_WHOLE:
                self._try_plan()
            if evaluator.stop[0]:
                return [Waiting.of(node, bound)]
            if free == 0 or bound >= self.cutoff:
                return []
            if turn == _MOST_ROUNDS or not is_rising:
                break
            if self._has_failures:
                for scenario in range(propose(*self._state, evaluator.strike, wholeness >= _WHOLE)):
                    risks, events = self._fractional.risks, self._fractional.events
                    self._add_layer(scenario, risks[scenario], events[scenario])
            before, bound = bound, self._ascend(bound)
            if bound >= self.cutoff:
                return []
            is_rising = is_root or bound - before > _RISING * (self.cutoff - bound)
        return self._split(Waiting.of(node, bound))

    def _load(self, waiting: Waiting) -> None:
        self._node.numbers[:], self._node.marks[:] = waiting.numbers, waiting.marks

    def _ascend(self, bound: float) -> float:
        memory = self._evaluator.model, self._tables, self._node, self._scores
        return max(bound, ascend(*memory, self.cutoff, _STEPS, self._evaluator.stop))

    def _wholeness(self) -> float:
        p, fractional = self._problem.p, self._fractional
        return float(fractional.opened[:p].sum() / p) if fractional.places[0] >= p else 0.0

    def _try_plan(self) -> None:
        """Cost the sites that are most open."""
        plan, ceiling = np.sort(self._fractional.sites[: self._problem.p]), self.upper * _BETTER
        if not self._problem.allowances.size or self._problem.affords(plan):
            value, self.last_tried = (
                known_cost(self._evaluator, self.threats, plan, ceiling, ENDLESS),
                plan,
            )
            if value < ceiling and self._problem.radius is not None:
                value = self._exact_cost(plan)
            if value < ceiling and not self._evaluator.stop[0]:
                self.upper, self.found = value, plan

    def _exact_cost(self, plan: Ints) -> float:
        """The plan's objective against every circle, of which the worst is learned."""
        found = assess(self._problem, tuple(plan.tolist()), self._tracker)
        if found is None:  # stopped, so the node is kept
            return math.inf
        if self.threats.learn(circle := circle_of(self._problem, found)):
            self.circles.append(circle)
        return found.objective

    def _add_layer(self, scenario: int, risk: float, event: int = 0) -> None:
        site_state = self._fractional.site_states[scenario]
        add_layer(*self._state, self._transport, site_state, risk, event, self._evaluator.stop)

    def _split(self, parent: Waiting) -> list[Waiting]:
        """Bound the children of one branch after another, and keep the pair that gains most."""
        gap, best, most = self.cutoff - parent.bound, [], 0.0
        for narrow in self._branches(gap):
            children, merit = [], 1.0
            for has_more in (True, False):
                self._load(parent)
                narrow(has_more)
                bound = self._ascend(parent.bound)
                merit *= min(1.0, (bound - parent.bound) / gap) + _LEAST_GAIN
                if bound < self.cutoff:
                    children.append(Waiting.of(self._node, bound))
            if merit > most:
                best, most = children, merit
            if most > _GOOD_BRANCH or self._evaluator.stop[0]:
                break
        return best

    def _branches(self, gap: float) -> list[Callable[[bool], None]]:
        """Each narrows the node to the child with more facilities somewhere, or with fewer."""
        node, fractional, balls = self._node, self._fractional, 0
        if self._has_strikes and node.rows[0] < len(node.limit):
            balls = choose_balls(*self._state, _BALLS, gap)
        sets = zip(fractional.site_states[:balls] == AT_RISK, fractional.limits, strict=False)
        return [
            *(partial(self._limit_set, inside, int(limit)) for inside, limit in sets),
            partial(self._fix_site, choose_site(self._evaluator.model, node, fractional)),
        ]

    def _limit_set(self, inside: Flags, limit: int, has_more: bool) -> None:
        """More than `limit` facilities in the set means fewer outside it."""
        node, row, p, k = self._node, int(self._node.rows[0]), self._problem.p, self._problem.k
        node.rows[0] += 1
        if has_more:
            node.members[row], node.limit[row] = ~inside, p - limit - 1
            self._fractional.site_states[0] = RESERVE * inside
        else:
            node.members[row], node.limit[row] = inside, limit
            others = RESERVE * self._tables.targets
            self._fractional.site_states[0] = np.where(inside, AT_RISK, others)
        if limit >= k - 1:  # a smaller set's loss is seldom the worst case
            self._add_layer(0, k / max(k, limit))

    def _fix_site(self, site: int, is_open: bool) -> None:
        self._node.status[site] = OPEN if is_open else CLOSED
