"""What the robust plan costs and saves, against the classic p-median plan."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from solver.analysis.comparison import Moves, moves, relative_change
from solver.analysis.session import EXACT_GAP, Session, is_below, is_proven
from solver.analysis.trade_offs import Envelope, Piece
from solver.evaluation.plans import evaluate
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.result import Outcome, Progress, Result
from solver.stopping import Cancel


@dataclass(frozen=True, eq=False)
class Robustness:
    """`classic` has the lowest normal cost and, among equals, the best worst case.

    It is optimal for ϱ up to `differ_from` and no further; None means for every ϱ. Unless
    `complete`, all three are only the best found.
    """

    robust: Outcome
    classic: Outcome
    differ_from: float | None
    complete: bool

    @property
    def same(self) -> bool:
        return self.robust.open == self.classic.open

    @property
    def premium(self) -> float | None:
        """The share by which the robust plan costs more on a normal day."""
        return relative_change(self.classic.normal_cost, self.robust.normal_cost)

    @property
    def saving(self) -> float:
        """The share by which its worst case costs less."""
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
    """Both plans obey the rules. Pass `robust` if `parameters` are solved already."""
    session = Session(instance, cancel, **{"gap": EXACT_GAP} | options)
    robust = robust or session.solve(parameters, progress)
    envelope = Envelope(session, parameters)
    envelope.add(robust)
    first = _first_piece(envelope, parameters.rho, progress)
    classic = robust if first.open == robust.open else evaluate(instance, parameters, first.open)
    chosen: Outcome = robust
    # A plan proven to within a gap, or at a tie, may gain nothing on the classic one.
    if not is_below(robust.worst_cost, classic.worst_cost) or is_below(
        classic.objective, robust.objective
    ):
        best = next(one for one in envelope.curve().pieces if parameters.rho <= one.rho_to)
        chosen = classic if best.open == classic.open else evaluate(instance, parameters, best.open)
    differ_from = None if first.rho_to == 1.0 else first.rho_to
    return Robustness(chosen, classic, differ_from, first.proven and is_proven(robust))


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
