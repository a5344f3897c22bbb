"""The work on one node: bound it, and split it if the bound does not rule it out."""

import math
from typing import NamedTuple

import numpy as np

from solver.evaluation.capacitated import assess
from solver.evaluation.flows.evaluator import Evaluator, evaluator_for
from solver.evaluation.flows.transport import new_transport
from solver.methods.capacity.ascent import ascend
from solver.methods.capacity.branching import choose_set, choose_site
from solver.methods.capacity.fractional import settle
from solver.methods.capacity.rows import IMPOSSIBLE
from solver.methods.capacity.scenarios import add_layer, propose
from solver.methods.capacity.state import (
    AT_RISK,
    CLOSED,
    OPEN,
    Bytes,
    Node,
    Tables,
    fractional_for,
    has_failures,
    node_for,
    scores_for,
)
from solver.methods.capacity.threats import circle_of, known_cost
from solver.model.arrays import Floats, Ints
from solver.model.tracker import Tracker

_BETTER = 1.0 - 1e-12
# The steps of each ascent. New scenarios are sought between them.
_ROOT_STEPS, _STEPS = (50, 50, 50, 50), (20, 30)
# The sites that are most open are costed as a plan if they are this open on average.
_NEARLY_WHOLE = 0.6
# A set must promise this share of the node's gap.
_LEAST_MERIT = 0.02
# A site comes before any set if this much of a site's usual load hangs on whether it is struck.
_HIGH_STAKE = 0.2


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
        strikes_towns = self._has_strikes or (problem.rho > 0 and problem.radius is not None)
        towns = problem.demand[problem.sites] * ~problem.protected
        self._stake = (
            strikes_towns * abs(problem.theta) * problem.p * towns / (problem.demand.sum() or 1.0)
        )

    @property
    def cutoff(self) -> float:
        return self.upper * (1.0 - self._gap)

    @property
    def effort(self) -> int:
        return int(self._scores.effort[0])

    def visit(self, waiting: Waiting, *, is_root: bool = False) -> list[Waiting]:
        """The nodes that hold whichever of its plans may be below the cut-off."""
        node, bound, evaluator = self._node, waiting.bound, self._evaluator
        node.numbers[:], node.marks[:] = waiting.numbers, waiting.marks
        ascents = _ROOT_STEPS if is_root else _STEPS
        for turn, steps in enumerate((*ascents, 0)):
            free = settle(*self._state)
            if free == IMPOSSIBLE:
                return []
            if free == 0 or (turn == len(ascents) - 1 and self._is_nearly_whole()):
                self._try_plan()
            if evaluator.stop[0]:
                return [Waiting.of(node, bound)]
            if steps and free:
                if turn > 0 and self._has_failures:
                    for scenario in range(propose(*self._state, evaluator.strike)):
                        risks, events = self._fractional.risks, self._fractional.events
                        self._add_layer(scenario, risks[scenario], events[scenario])
                memory = evaluator.model, self._tables, node, self._scores
                bound = max(bound, ascend(*memory, self.cutoff, steps, evaluator.stop))
            if free == 0 or bound >= self.cutoff:
                return []
        return self._split(bound)

    def _is_nearly_whole(self) -> bool:
        p, fractional = self._problem.p, self._fractional
        return bool(fractional.places[0] >= p and fractional.opened[:p].sum() >= _NEARLY_WHOLE * p)

    def _try_plan(self) -> None:
        """Cost the sites that are most open."""
        plan, ceiling = np.sort(self._fractional.sites[: self._problem.p]), self.upper * _BETTER
        if not self._problem.allowances.size or self._problem.affords(plan):
            value, self.last_tried = known_cost(self._evaluator, self.threats, plan, ceiling), plan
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

    def _split(self, bound: float) -> list[Waiting]:
        node = self._node
        stakes = np.minimum(node.share, 1.0 - node.share) * self._stake
        if stakes.max() > _HIGH_STAKE:
            return self._split_on_site(bound, int(stakes.argmax()))
        if self._has_strikes and node.rows[0] < len(node.limit):
            least = _LEAST_MERIT * (self.cutoff - bound) / self._problem.rho
            if (limit := choose_set(*self._state, least)) >= 0:
                return self._split_on_set(bound, limit)
        return self._split_on_site(
            bound, choose_site(self._evaluator.model, node, self._fractional)
        )

    def _split_on_set(self, bound: float, limit: int) -> list[Waiting]:
        """More than `limit` facilities in the set means fewer outside it."""
        node, inside, row = (
            self._node,
            self._fractional.site_states[0] == AT_RISK,
            int(self._node.rows[0]),
        )
        node.rows[0] += 1
        node.members[row], node.limit[row] = ~inside, self._problem.p - limit - 1
        more = Waiting.of(node, bound)
        node.members[row], node.limit[row] = inside, limit
        self._add_layer(0, 1.0)
        return [more, Waiting.of(node, bound)]

    def _split_on_site(self, bound: float, site: int) -> list[Waiting]:
        children = []
        for status in (OPEN, CLOSED):
            self._node.status[site] = status
            children.append(Waiting.of(self._node, bound))
        return children
