"""Rows that cannot be used: they are all listed, and one answer leaves them out."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

from solver.errors import InputError
from solver.files.source import AmbiguityError, Slot, Unusable, listing
from solver.places.notes import Note

SKIP = "skip"
T = TypeVar("T")


class CellError(InputError):
    """A fault that costs only its own row: where it is, what is wrong and how to correct it."""

    def __init__(self, where: str, problem: str, advice: str) -> None:
        super().__init__(f"{where}: {problem}. {advice}.")
        self.where, self.problem, self.advice = where, problem, advice


class RowsError(InputError):
    """Every row that failed one check, by its number in the file."""

    def __init__(self, faults: Mapping[int, CellError]) -> None:
        super().__init__(str(faults[min(faults)]))
        self.faults = faults


def for_each_row(numbers: Iterable[int], read: Callable[[int], T]) -> list[T]:
    """What `read` makes of each position in `numbers`.

    Raises:
        RowsError: With all the rows for which `read` raised a `CellError`.
    """
    values, faults = [], {}
    for index, number in enumerate(numbers):
        try:
            values.append(read(index))
        except CellError as fault:
            faults[number] = fault
    if faults:
        raise RowsError(faults)
    return values


def question(cause: str, rows: Sequence[Unusable], file: Slot | None = None) -> AmbiguityError:
    """Ask whether to leave the rows out. `cause` describes the first, and how to correct it."""
    them = "them" if len(rows) > 1 else "it"
    rest = f" In all, {len(rows):,} cannot be used." * (len(rows) > 1)
    return AmbiguityError(cause + rest, "bad_rows", {SKIP: f"leave {them} out"}, file, rows=rows)


def left_out(what: str, rows: Sequence[Unusable], file: str) -> Note:
    """The note that counts and lists the rows, such as "rows that cannot be used"."""
    return Note(f"{what} were left out: {len(rows):,}. {listing(rows)}.", file, warning=True)
