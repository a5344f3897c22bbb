"""Numbers as people write them: decimal points or commas, and grouped thousands."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence, Set
from functools import lru_cache

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import compute

from solver.errors import InputError
from solver.files.source import AmbiguityError, quoted
from solver.files.table import Exact, Table
from solver.model.arrays import Flags, Floats

Where = Callable[[int], str]

_PLAIN = r"^(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?$"
# 1.234 and 1,234 mean one thing in Britain and another in Slovakia.
_TWO_READINGS = r"^[1-9]\d{0,2}[.,]\d{3}$"
_GROUPED = re.compile(
    r"(?P<whole>[1-9]\d{0,2}(?P<group>[ ',.])\d{3}(?:(?P=group)\d{3})*"
    r"|[1-9]\d?(?:,\d\d)+,\d{3})"  # India writes 12,34,567.
    r"(?:(?P<mark>[.,])(?P<fraction>\d+))?",
    re.ASCII,
)
_NUMERIC = re.compile(r"\s*[-+−]?[.,]?\d[\d\s.,'’°]*([eE][-+]?\d+)?\s*")
_OTHER_MARK = {".": ",", ",": "."}


def looks_numeric(cell: str) -> bool:
    return _NUMERIC.fullmatch(cell) is not None


def plain_signs(cell: str) -> str:
    """The cell with ASCII digits, spaces and signs."""
    if not cell.isascii():
        cell = re.sub("[０-９．，－\u00a0\u2009\u202f]", _compatible, cell)
        cell = re.sub("[\ufeff\u200b\u200e]", "", re.sub("[−–]", "-", cell)).replace("’", "'")
    return cell.strip()


class Amounts:
    """Reads one column, or one matrix, of finite numbers of 0 or more, a block at a time.

    What 1,234 means is known only at the end, when the other numbers have shown their decimal mark.
    """

    def __init__(self, table: Table, noun: str, blank: float | None = None) -> None:
        self._table, self._noun, self._blank = table, noun, blank
        self._values: list[Floats] = []
        self._doubtful_marks: list[NDArray[np.uint8]] = []
        self._first_doubts: dict[str, tuple[str, str]] = {}
        self._proven_marks: set[str] = set()

    def add(self, cells: Sequence[str], where: Where) -> None:
        texts = compute.utf8_trim_whitespace(_arrow(cells))
        certain = np.zeros(len(cells), np.bool_)
        if self._table.separator is None:
            certain[:] = [isinstance(cell, Exact) for cell in cells]
        unusual = ~_flags(compute.match_substring_regex(texts, _PLAIN))
        if unusual.any():
            indices = np.flatnonzero(unusual)
            tidied = [self._tidied(cells[index], index, where) for index in indices.tolist()]
            texts = compute.replace_with_mask(
                texts, pa.array(unusual), _arrow([t for t, _ in tidied])
            )
            certain[indices] |= np.array([grouped for _, grouped in tidied])
        values = compute.replace_substring(texts, ",", ".").cast(pa.float64()).to_numpy()
        for index in np.flatnonzero(np.isinf(values)).tolist():
            if cells[index].strip():
                raise self._fault(cells[index], where(index))
        self._values.append(values)
        self._weigh_marks(texts, certain, where)

    def finish(self, marks_elsewhere: Set[str] = frozenset(), *, whole: bool = False) -> Floats:
        """All the numbers. `whole` says that fractions would be a surprise, as for people."""
        values, doubtful = np.concatenate(self._values), np.concatenate(self._doubtful_marks)
        self._values.clear()
        for mark in self._first_doubts:
            if self._decimal_mark(mark, marks_elsewhere, whole) != mark:
                grouped = doubtful == ord(mark)
                values[grouped] = np.rint(1000 * values[grouped])
        return values

    def _weigh_marks(self, texts: pa.Array, certain: Flags, where: Where) -> None:
        two_readings = _flags(compute.match_substring_regex(texts, _TWO_READINGS))
        doubtful = np.zeros(len(texts), np.uint8)
        for mark in _OTHER_MARK:
            marked = _flags(compute.match_substring(texts, mark)) & ~certain
            if (marked & ~two_readings).any():
                self._proven_marks.add(mark)
            if (doubts := marked & two_readings).any():
                doubtful[doubts] = ord(mark)
                first = int(doubts.argmax())
                self._first_doubts.setdefault(mark, (where(first), texts[first].as_py()))
        self._doubtful_marks.append(doubtful)

    def _decimal_mark(self, seen: str, marks_elsewhere: Set[str], whole: bool) -> str:
        if len(self._proven_marks) == 1:
            return next(iter(self._proven_marks))
        where, text = self._first_doubts[seen]
        before, after = text.split(seen)

        def noted(mark: str, reason: str) -> str:
            meaning = f"a number under {int(before) + 1}" if mark == seen else before + after
            self._table.notes.append(f"{where}: {quoted(text)} was read as {meaning}, {reason}.")
            return mark

        if answer := self._table.source.decimal:
            # On the command line one answer covers both files, and may be meant for the other.
            if marks_elsewhere == {_OTHER_MARK[answer]}:
                return noted(answer, "as you chose, although the coordinates have the other mark")
            return answer
        usual = self._table.separator == "," and seen == "."
        if usual and not marks_elsewhere:
            marks_elsewhere = {"."}
        consistent = not self._proven_marks and len(marks_elsewhere) == 1
        if consistent and not (whole and seen in marks_elsewhere):
            (mark,) = marks_elsewhere
            if usual and mark == ".":
                return mark
            return noted(mark, f"since the decimal mark of the coordinates is {quoted(mark)}")
        raise AmbiguityError(
            f"{where}: {quoted(text)} can be read in two ways. "
            "Is the decimal mark a point or a comma?",
            "decimal",
            {
                _OTHER_MARK[seen]: f"it means {before}{after}",
                seen: f"it means a number between {before} and {int(before) + 1}",
            },
        )

    def _tidied(self, cell: str, index: int, where: Where) -> tuple[str, bool]:
        """The cell as a plain number, and whether that leaves no doubt about its mark."""
        if self._blank is not None and not cell.strip():
            return str(self._blank), True
        if (reading := _ungrouped(cell)) is None:
            raise self._fault(cell, where(index))
        text, grouped, mark = reading
        if mark:
            self._proven_marks.add(mark)
        return text, grouped

    def _fault(self, cell: str, where: str) -> InputError:
        text = plain_signs(cell)
        advice = "Give a finite number of 0 or more, in digits alone"
        if not text:
            found = "is blank"
        elif text.startswith("-") and _ungrouped(text[1:]):
            found = f"{quoted(text)} is negative"
        elif text.lower().lstrip("+-") in ("inf", "infinity", "∞") or re.match(_PLAIN, text, re.A):
            found = f"{quoted(text)} is infinite"
        elif re.fullmatch(r"\d+:\d\d(:\d\d)?", text):
            found = f"{quoted(text)} is a clock time"
            advice = "Give a plain number, such as 90 for an hour and a half in minutes"
        elif text.startswith("="):
            found = f"{quoted(text)} is a formula with no saved result"
            advice = "Open the file in a spreadsheet program, and save it again"
        else:
            found = f"{quoted(text)} is not a number"
        if self._blank == math.inf:
            advice += ", or leave it blank for no limit"
        return InputError(f"{where}: the {self._noun} {found}. {advice}.")


@lru_cache(maxsize=2**16)
def _ungrouped(cell: str) -> tuple[str, bool, str] | None:
    """A plain number, whether it had groups, and the decimal mark that those prove, if any."""
    text = plain_signs(cell).removeprefix("+")
    if re.fullmatch(r"-0+([.,]0+)?", text):
        text = text[1:]
    if re.match(_PLAIN, text, re.ASCII):
        return text, False, ""
    parts = _GROUPED.fullmatch(text)
    if parts is None or parts["mark"] == (group := parts["group"] or ","):
        return None
    plain = f"{parts['whole'].replace(group, '')}.{parts['fraction'] or 0}"
    return plain, True, parts["mark"] or _OTHER_MARK.get(group, "")


def _arrow(cells: Sequence[str]) -> pa.Array:
    try:
        return pa.array(cells, pa.string())
    except UnicodeError:  # JSON can spell half a character.
        return pa.array([cell.encode(errors="replace").decode() for cell in cells], pa.string())


def _flags(array: pa.Array) -> Flags:
    return array.to_numpy(zero_copy_only=False)


def _compatible(match: re.Match[str]) -> str:
    return unicodedata.normalize("NFKC", match[0])
