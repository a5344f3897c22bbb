"""The costs of a file under its own labels, before those are matched with places."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from solver.errors import InputError
from solver.files.bad_rows import CellError
from solver.files.headers import Header
from solver.files.table import Table
from solver.model.arrays import Flags, Floats, Ints
from solver.places.limits import MAX_CELLS, MAX_PLACES

_SAMPLE = 5000
MOST_FAULTS = 10_000


class Edge:
    """The labels at one end of the trips, and the cell where each first stands."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self.labels: list[str] = []
        self.cells: list[tuple[int, str]] = []
        self.codes: dict[str, int] = {}

    def add(self, label: str, row: int, column: str) -> int:
        if len(self.labels) > 2 * MAX_PLACES:
            raise InputError(
                f"{self._table.name} names more than {MAX_PLACES:,} places, which is the limit. "
                "Check that the columns of ids are the right ones."
            )
        self.codes[label] = len(self.labels)
        self.labels.append(label)
        self.cells.append((row, column))
        return self.codes[label]

    def where(self, code: int) -> str:
        row, column = self.cells[code]
        return f"{self._table.where(row)}, column {column}"

    def only(self, kept: Flags) -> "Edge":
        edge = Edge(self._table)
        for code in np.flatnonzero(kept).tolist():
            edge.add(self.labels[code], *self.cells[code])
        return edge


class Piece(NamedTuple):
    """Positions on the two edges, which broadcast to the costs' shape, and the rows' numbers.

    A cost is infinite where the file says that there is no route, and NaN where a row ends early.
    """

    origins: np.ndarray
    targets: np.ndarray
    costs: Floats
    numbers: Sequence[int] | Ints


@dataclass
class Trips:
    """`header` is that of a long table, and None for a matrix.

    `faults` are the cells that held no cost. `unit` is the one that the cells name, if any.
    """

    table: Table
    origins: Edge
    targets: Edge
    header: Header | None = None
    pieces: list[Piece] = field(default_factory=list)
    count: int = 0
    faults: list[CellError] = field(default_factory=list)
    unit: str | None = None

    def add(self, piece: Piece) -> None:
        self.pieces.append(piece)
        self.count += piece.costs.size
        if self.count > MAX_CELLS:
            raise InputError(
                f"{self.table.name} has more than {MAX_CELLS:,} costs, which is the limit. "
                "Keep fewer sites, and give each trip once."
            )

    def add_faults(self, faults: Iterable[CellError]) -> None:
        self.faults += faults
        if len(self.faults) > MOST_FAULTS:
            raise InputError(f"{self.faults[0]} Over {MOST_FAULTS:,} costs cannot be used.")

    def only(self, origins: Flags, targets: Flags) -> "Trips":
        """The trips whose labels are kept at both ends."""
        if origins.all() and targets.all():
            return self
        down, across = origins.cumsum() - 1, targets.cumsum() - 1
        pieces = []
        for start, end, costs, numbers in self.pieces:
            if self.header:
                kept = origins[start] & targets[end]
                start, end, costs = start[kept], end[kept], costs[kept]
                numbers = np.asarray(numbers)[kept]
            else:
                for ends, wanted in ((0, origins), (1, targets)):
                    codes = (start, end)[ends]
                    axis, kept = int(codes.shape[1] > 1), wanted[codes.ravel()]
                    if codes.size == 1 and not kept[0]:
                        costs = costs[:0]
                    elif codes.size > 1:
                        costs, codes = costs.compress(kept, axis), codes.compress(kept, axis)
                    start, end = (start, codes) if ends else (codes, end)
            if costs.size:
                pieces.append(Piece(down[start], across[end], costs, numbers))
        return replace(
            self,
            origins=self.origins.only(origins),
            targets=self.targets.only(targets),
            pieces=pieces,
            count=sum(piece.costs.size for piece in pieces),
        )

    def flipped(self) -> "Trips":
        """The same trips, with the two ends' parts exchanged."""
        pieces = [one._replace(origins=one.targets, targets=one.origins) for one in self.pieces]
        return replace(self, origins=self.targets, targets=self.origins, pieces=pieces)

    def sample(self) -> tuple[Ints, Ints, Floats]:
        """Some trips from all over the file, without those that cost nothing."""
        random, parts = np.random.default_rng(0), []
        for piece in self.pieces:
            size = piece.costs.size
            picks = random.choice(size, min(size, _SAMPLE * size // self.count + 1), replace=False)
            at = np.unravel_index(picks, piece.costs.shape)
            parts.append([values[at] for values in np.broadcast_arrays(*piece[:3])])
        origins, targets, costs = (np.concatenate(values) for values in zip(*parts, strict=True))
        return origins[costs > 0], targets[costs > 0], costs[costs > 0]
