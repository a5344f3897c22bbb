"""A share of demand to keep within reach, and whom to blame when no number of sites keeps it."""

import math
from dataclasses import replace

import numpy as np

from solver.errors import NoPlanError, literal
from solver.evaluation.plans import assess, outcome_of
from solver.model.arrays import Floats
from solver.model.infeasibility import counted
from solver.model.problem import Assessment, Problem
from solver.model.service import Service
from solver.model.tracker import Tracker
from solver.stopping import Cancel

# A share of 0.9 of 10 people is 9, although the doubles say otherwise.
_ROUNDING = 1e-12


class OutOfReachError(NoPlanError):
    """No number of sites will do. `places` are the cause, the largest first.

    Attributes:
        reason: The cause and the remedy alone, for a front end that words the question itself.
        kept: The share that the best plan found keeps, rounded down, if there is such a plan.
    """

    reason: NoPlanError
    kept: float | None = None


class Goal:
    """A plan meets it if its worst case leaves no more than `most_beyond` out of reach."""

    def __init__(self, problem: Problem, share: float) -> None:
        self._problem, self._share = problem, share
        self._total = float(problem.demand.sum())
        self.most_beyond = (1.0 - share + _ROUNDING) * self._total
        self.smallest_demand = min(problem.demand[problem.demand > 0].tolist(), default=1.0)
        self.needs_everyone = self.most_beyond < self.smallest_demand

    def kept(self, beyond: float) -> float:
        return max(0.0, 1.0 - beyond / self._total) if self._total else 1.0

    def check_with_all_open(self, cancel: Cancel) -> None:
        """Refuse if even every allowed site, with no limit and no capacity, misses it."""
        problem = replace(self._problem, capacity=None)
        everywhere = tuple(np.flatnonzero(problem.allowed).tolist())
        near = problem.costs[:, everywhere] == 0
        safe = (near.sum(axis=1) > problem.k) | near[:, problem.protected[problem.allowed]].any(1)
        exposed = np.where(safe, 0.0, problem.demand)
        if exposed.sum() <= self.most_beyond and not problem.has_threats:
            return
        with Tracker(problem, cancel=cancel) as tracker:
            worst = assess(problem, everywhere, tracker)
        if worst is None or worst.worst_cost <= self.most_beyond:
            return
        if not self.needs_everyone or worst.threat is not None:
            exposed = self._beyond(outcome_of(problem, worst).scenario)
        thin = f"fewer than {problem.k + 1} allowed sites" if problem.k else "no allowed site"
        remedy = "protect a site near them, lower {k}, " if problem.k else ""
        during = ""
        if worst.threat is not None:
            thin, remedy = "no working site", "protect a site near them, "
            during = (
                f" during {literal(event.name)}"
                if (event := worst.threat.event)
                else " in a disaster"
            )
        raise self.refusal(
            f"With every allowed site open, it is {self._percent(worst)}. These places have "
            f"{thin} within reach{during}: {{places}}. Add candidate sites, {remedy}lower the "
            "share, or raise the reach.",
            exposed,
            worst,
        )

    def limited(self, closest: Assessment) -> OutOfReachError:
        """The limits or the capacities are the cause. A good plan shows whom they leave out."""
        problem = self._problem
        limits = ["the limits on new sites"] * bool(len(problem.allowances))
        limits += ["the capacities"] * (problem.capacity is not None)
        return self.refusal(
            f"That is because of {' and '.join(limits)}. The best plan found has "
            f"{counted(len(closest.plan), 'site')} and keeps {self._percent(closest)}: its worst "
            f"case leaves out {{places}}. Raise {' or '.join(limits)}, lower the share, or raise "
            "the reach.",
            self._beyond(outcome_of(problem, closest).scenario),
            closest,
        )

    def refusal(
        self, reason: str, left_out: Floats, best: Assessment | None = None
    ) -> OutOfReachError:
        k, within = self._problem.k, self._problem.within
        failures = f" whichever {k} {'fails' if k == 1 else 'fail'}" if k else ""
        failures += " under every threat" * self._problem.has_threats * (not k)
        goal = f"{100 * self._share:g} % of demand within {within:g}{failures}"
        largest_first = np.argsort(-left_out, kind="stable")[: np.count_nonzero(left_out)]
        error = OutOfReachError(
            f"No number of sites keeps {goal}. {reason}", largest_first.tolist()
        )
        error.reason = NoPlanError(reason, error.places)
        error.kept = None if best is None else self.rounded(best)
        return error

    def _beyond(self, service: Service) -> Floats:
        far = service.amount * (service.unit_cost > (self._problem.within or 0.0))
        return service.unserved + np.bincount(service.client, far, len(service.demand))

    def rounded(self, found: Assessment) -> float:
        """Down, so that asking for this share succeeds."""
        return math.floor(self.kept(found.worst_cost) * 1e4 + 1e-9) / 1e4

    def _percent(self, found: Assessment) -> str:
        return f"{100 * self.rounded(found):g} %"
