"""The exact trade-off between normal and worst-case cost, over ϱ from 0 to 1.

A plan's objective is a line in ϱ, so the optimum is the lower envelope of all those lines, and is
concave. Where a known plan is optimal at both ends of an interval, it is optimal throughout. So
solving at each corner of the known envelope either proves that corner or finds a new line
(Eisner and Severance's method).
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, NamedTuple

from solver.analysis.session import EXACT_GAP, Session, is_below, is_proven, total_of
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.result import Outcome, Progress
from solver.stopping import Cancel


@dataclass(frozen=True)
class Piece:
    """The best known plan for ϱ from `rho_from` to `rho_to`; optimal throughout if `proven`.

    `outcome` is the plan in its worst case. Its objective is for the ϱ at which it was found.
    `normal_total` and `worst_total` are its objective at ϱ 0 and 1. They differ from its two costs
    only with a rate, when they are money and include the sites.
    """

    rho_from: float
    rho_to: float
    open: tuple[int, ...]
    normal_cost: float
    worst_cost: float
    proven: bool
    outcome: Outcome = field(compare=False, repr=False)
    normal_total: float
    worst_total: float

    @property
    def rho(self) -> float:
        """The roundest ϱ in the middle half of the piece, where no other costs are optimal."""
        middle = (self.rho_from + self.rho_to) / 2
        rounded = (round(middle, digits) for digits in range(1, 16))
        margin = (self.rho_to - self.rho_from) / 4
        return next((rho for rho in rounded if abs(rho - middle) <= margin), middle)


@dataclass(frozen=True)
class TradeOff:
    """The pieces in order of ϱ. Unless `complete`, better plans may be missing."""

    pieces: tuple[Piece, ...]
    solves: int

    @property
    def complete(self) -> bool:
        return bool(self.pieces) and all(piece.proven for piece in self.pieces)


class _Line(NamedTuple):
    """A plan's objective as ϱ goes from 0 to 1."""

    normal: float
    worst: float
    outcome: Outcome

    def at(self, rho: float) -> float:
        return (1.0 - rho) * self.normal + rho * self.worst

    def matches_or_beats(self, other: "_Line") -> bool:
        return not (is_below(other.normal, self.normal) or is_below(other.worst, self.worst))


class Envelope:
    """The plans found so far, and the values of ϱ at which the best of them is proven."""

    def __init__(self, session: Session, parameters: Parameters) -> None:
        self._session = session
        self._parameters = parameters
        self._lines: list[_Line] = []
        self._proven: set[float] = set()
        self._solves = 0

    def add(self, outcome: Outcome) -> None:
        """Dominated plans go, which settles ties at ϱ 0 and 1. Of equal plans, the first stays."""
        new = _line_of(self._parameters, outcome)
        if not any(line.matches_or_beats(new) for line in self._lines):
            rest = [line for line in self._lines if not new.matches_or_beats(line)]
            self._lines = _lower_hull(sorted([*rest, new]))

    def probe(self, rho: float, progress: Callable[[Progress], None] | None = None) -> bool:
        """Solve at `rho`. False if that was stopped before its proof."""
        result = self._session.attempt(replace(self._parameters, rho=rho), progress)
        if result is None:
            return False
        self._solves += 1
        self.add(result)
        if is_proven(result):
            self._proven.add(rho)
        return is_proven(result)

    def unproven_corners(self) -> list[float]:
        return [rho for rho in self._corners() if rho not in self._proven]

    def curve(self) -> TradeOff:
        pieces = tuple(
            Piece(
                *ends,
                plan.open,
                plan.normal_cost,
                plan.worst_cost,
                self._proven >= set(ends),
                plan,
                normal,
                worst,
            )
            for (normal, worst, plan), ends in zip(
                self._lines, pairwise(self._corners()), strict=False
            )
        )
        return TradeOff(pieces, self._solves)

    def _corners(self) -> list[float]:
        return [0.0, *(_crossing(*pair) for pair in pairwise(self._lines)), 1.0]


def trade_off(
    instance: Instance,
    parameters: Parameters,
    *,
    progress: Callable[[TradeOff], None] | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> TradeOff:
    """Every plan that is best for some range of ϱ.

    Args:
        instance: The data.
        parameters: The settings. Their ϱ is ignored.
        progress: Receives the curve so far.
        cancel: Ends the work, and keeps the plans so far.
        options: The fields of `SearchOptions`. The time limit covers all the solves, and the gap
            is 1e-7 unless given, so that it hides no plan.

    Raises:
        InputError: The settings allow no plan.
    """
    envelope = Envelope(Session(instance, cancel, **{"gap": EXACT_GAP} | options), parameters)
    # Small ϱ solves fastest, so these give the curve its shape before the slowest solve starts.
    sketch = [0.0, 0.25, 0.5]
    while waiting := sketch or envelope.unproven_corners():
        if not envelope.probe(waiting.pop(0)):
            break
        if progress is not None:
            progress(envelope.curve())
    return envelope.curve()


def _line_of(parameters: Parameters, outcome: Outcome) -> _Line:
    normal = total_of(parameters, outcome, outcome.normal_cost)
    return _Line(normal, total_of(parameters, outcome, outcome.worst_cost), outcome)


def _crossing(cheaper: _Line, safer: _Line) -> float:
    paid = safer.normal - cheaper.normal
    return paid / (paid + cheaper.worst - safer.worst)


def _lower_hull(lines: list[_Line]) -> list[_Line]:
    """Of undominated lines in order of normal cost, those that are best for more than one ϱ."""
    hull: list[_Line] = []
    for line in lines:
        while len(hull) > 1:
            rho = _crossing(hull[-2], line)
            if is_below(hull[-1].at(rho), line.at(rho)):
                break
            hull.pop()
        hull.append(line)
    return hull
