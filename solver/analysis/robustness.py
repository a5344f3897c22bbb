"""What the robust plan costs and saves, against the classic p-median plan."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from solver.analysis.comparison import Moves, moves, relative_change
from solver.analysis.session import EXACT_GAP, Session, is_below, is_proven, total_of
from solver.analysis.trade_offs import Envelope, Piece
from solver.evaluation.failures import apply_failure, sites_out
from solver.model.failure import Failure
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.result import Outcome, Progress, Result
from solver.stopping import Cancel

DAYS_A_YEAR = 365


@dataclass(frozen=True, eq=False)
class Payoff:
    """Two plans under one failure, which takes the same people out of both.

    The amounts are in the objective's unit, and with a rate they include the cost of the sites.
    Each is for the demand's whole period, as if every day of it were such a day.

    Attributes:
        failure: What goes wrong.
        classic: The classic plan under it.
        robust: The robust plan under it.
        extra: How much more the robust plan costs on normal days.
        saving: How much less it costs on days of this failure.
        premium: `extra` as a share of the classic plan's cost, or None if that is 0.
        relief: The same for `saving`.
    """

    failure: Failure
    classic: Outcome
    robust: Outcome
    extra: float
    saving: float
    premium: float | None
    relief: float | None

    @property
    def same(self) -> bool:
        return self.robust.open == self.classic.open

    @property
    def days(self) -> float | None:
        """Safety pays if the failure lasts more than so many days a year. None if it never does."""
        if self.saving <= 0:
            return None
        extra = max(self.extra, 0.0)
        return DAYS_A_YEAR * extra / (extra + self.saving)


@dataclass(frozen=True, eq=False)
class Robustness:
    """`classic` has the lowest normal cost and, among equals, the best worst case.

    It is optimal for ϱ up to `differ_from` and no further; None means for every ϱ. Unless
    `complete`, all three are only the best found. `payoff` compares the two plans under the classic
    plan's worst failure.
    """

    robust: Outcome
    classic: Outcome
    differ_from: float | None
    complete: bool
    payoff: Payoff

    @property
    def same(self) -> bool:
        return self.robust.open == self.classic.open

    @property
    def premium(self) -> float | None:
        """The share by which the robust plan costs more on a normal day."""
        return relative_change(self.classic.normal_cost, self.robust.normal_cost)

    @property
    def saving(self) -> float:
        """The share by which its worst case costs less. The two worst cases may differ."""
        return -(relative_change(self.classic.worst_cost, self.robust.worst_cost) or 0.0)

    @property
    def moves(self) -> Moves:
        return moves(self.classic.open, self.robust.open)


def price_of_robustness(
    instance: Instance,
    parameters: Parameters,
    robust: Result | None = None,
    *,
    progress: Callable[[Progress], None] | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> Robustness:
    """The robust plan beside the classic one, and when the difference pays. Both obey the rules.

    Args:
        instance: The data.
        parameters: The settings of the robust plan.
        robust: Their result, if they are solved already.
        progress: Receives the progress of each solve.
        cancel: Ends the work, and keeps the best plans so far.
        options: The fields of `SearchOptions`, as for `trade_off`.

    Raises:
        InputError: The settings allow no plan.
    """
    session = Session(instance, cancel, **{"gap": EXACT_GAP} | options)
    robust = robust or session.solve(parameters, progress)
    envelope = Envelope(session, parameters)
    envelope.add(robust)
    first = _first_piece(envelope, parameters.rho, progress)
    classic = robust if first.open == robust.open else session.evaluate(parameters, first.open)
    chosen: Outcome = robust
    worst_totals = (total_of(parameters, one, one.worst_cost) for one in (robust, classic))
    # A plan proven to within a gap, or at a tie, may gain nothing on the classic one.
    if not is_below(*worst_totals) or is_below(classic.objective, robust.objective):
        best = next(one for one in envelope.curve().pieces if parameters.rho <= one.rho_to)
        chosen = classic if best.open == classic.open else session.evaluate(parameters, best.open)
    return Robustness(
        chosen,
        classic,
        None if first.rho_to == 1.0 else first.rho_to,
        first.proven and is_proven(robust) and classic.complete and chosen.complete,
        payoff(instance, parameters, classic, chosen),
    )


def payoff(
    instance: Instance,
    parameters: Parameters,
    classic: Outcome,
    robust: Outcome,
    failure: Failure | None = None,
) -> Payoff:
    """After how many days a year of one failure the robust plan has paid for itself.

    Args:
        instance: The data.
        parameters: They give θ, M, the goal and the protected sites.
        classic: The plan to compare with, evaluated under these settings.
        robust: The plan whose price is in question.
        failure: What goes wrong. By default, the classic plan's worst case.

    Raises:
        InputError: The failure does not fit the data, or closes roads.
    """
    failure = classic.worst_threat if failure is None else failure
    struck = failure
    if failure.circle is not None:
        # θ applies to the towns of struck sites, and a circle finds other ones in each plan.
        sites = sites_out(instance, parameters, (*classic.open, *robust.open), failure)
        struck = replace(failure, sites=sites)
    plans = [apply_failure(instance, parameters, one, struck) for one in (classic, robust)]
    normal = [total_of(parameters, one, one.normal_cost) for one in plans]
    failing = [total_of(parameters, one, one.scenario_cost) for one in plans]
    premium, change = relative_change(*normal), relative_change(*failing)
    return Payoff(
        failure,
        plans[0],
        plans[1],
        extra=0.0 if premium == 0 else normal[1] - normal[0],
        saving=0.0 if change == 0 else failing[0] - failing[1],
        premium=premium,
        relief=change and -change,
    )


def _first_piece(
    envelope: Envelope, rho: float, progress: Callable[[Progress], None] | None
) -> Piece:
    """Refine the trade-off curve only until its first piece is proven."""
    # Any safer plan will do as a start, and ϱ = 1 is the slowest place to look for one.
    steps = [step for step in (0.25, 0.5, 0.75) if step > rho]
    while not (first := envelope.curve().pieces[0]).proven:
        corner = envelope.unproven_corners()[0]
        if not envelope.probe(steps.pop(0) if corner == 1.0 and steps else corner, progress):
            return envelope.curve().pieces[0]
    return first
