"""Numbers as people write them: decimal points or commas, and grouped thousands."""

import mmap
import re
import unicodedata
from collections.abc import Callable, Collection, Set
from functools import lru_cache

import numpy as np
import pyarrow as pa
from pyarrow import compute

from solver.files.bad_rows import CellError
from solver.files.measures import Measure, Units, measure
from solver.files.source import MEGABYTE, AmbiguityError, quoted
from solver.files.table import Cells, Exact, Table, arrow_texts
from solver.model.arrays import Flags, Floats

Where = Callable[[int], str]

_PLAIN = r"^(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?$"
# 1.234 and 1,234 mean one thing in Britain and another in Slovakia.
_TWO_READINGS = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"
_GROUPED = re.compile(
    r"(?P<whole>[1-9]\d{0,2}(?P<group>[ ',.])\d{3}(?:(?P=group)\d{3})*"
    r"|[1-9]\d?(?:,\d\d)+,\d{3})"  # India writes 12,34,567.
    r"(?:(?P<mark>[.,])(?P<fraction>\d+))?",
    re.ASCII,
)
_NUMERIC = re.compile(r"\s*[-+−]?[.,]?\d[\d\s.,'’°]*([eE][-+]?\d+)?\s*")
NO_VALUE: tuple[str, ...] = (
    "",
    "na",
    "n/a",
    "#n/a",
    "nan",
    "null",
    "none",
    "<null>",
    "<na>",
    "\\n",
    "-",
    "–",
    "—",
)
NO_VALUE += ("n.a.", "--", ".", "..", "...", ":")  # As statistical offices print them.
INFINITE = ("inf", "+inf", "infinity", "+infinity", "∞")
_NO_ROUTE_CODE = re.compile(r"-(1|9+)([.,]0+)?|[A-Za-z_]{1,12}|\?")
_COMPATIBLE = re.compile("[０-９．，－\u00a0\u2009\u202f]")
_OTHER_MARK = {".": ",", ",": "."}


def looks_numeric(cell: str) -> bool:
    return _NUMERIC.fullmatch(cell) is not None


def looks_like_cost(cell: str) -> bool:
    """Whether this is a number, or one with a unit, such as "1 h 5 min"."""
    return looks_numeric(cell) or measure(cell) is not None


def plain_signs(cell: str) -> str:
    """The cell with ASCII digits, spaces and signs."""
    if not cell.isascii():
        cell = _COMPATIBLE.sub(lambda sign: unicodedata.normalize("NFKC", sign[0]), cell)
        cell = re.sub("[\ufeff\u200b\u200e]", "", re.sub("[−–]", "-", cell)).replace("’", "'")
    return cell.strip()


class Amounts:
    """Reads one column, or one matrix, of numbers of 0 or more, a block at a time.

    What 1,234 means is known only at the end, when the other numbers have shown their decimal mark.
    A cell that is one of `blanks`, in any letter case, gives NaN. Costs may have units, and
    `units` then says which.
    """

    def __init__(
        self, table: Table, noun: str, blanks: Collection[str] = (), *, signed: bool = False
    ) -> None:
        self._table, self._noun, self._signed = table, noun, signed
        self._blanks = pa.array([text.lower() for text in blanks], pa.string())
        self._doubts: list[tuple[str, Floats, Flags]] = []
        self._first_doubts: dict[str, tuple[str, str]] = {}
        self._proven_marks: set[str] = set()
        self.units = Units()

    def add(self, cells: Cells, where: Where, faults: dict[int, CellError]) -> Floats:
        """The block's numbers, which `settle` may still change in place.

        A cell that holds no usable number gives NaN, and is entered in `faults` by its index.
        """
        if isinstance(cells, pa.Array) and pa.types.is_floating(cells.type):
            stored = np.array(cells.cast(pa.float64()).to_numpy(zero_copy_only=False))
            if "" in self._blanks.to_pylist() and not (stored < 0).any():
                return _returnable(stored)
        texts = arrow_texts(cells)
        values, blank = _cast(texts), np.zeros(len(texts), np.bool_)
        certain, measures = blank.copy(), dict[int, Measure]()
        if self._table.separator is None and not isinstance(cells, pa.Array):
            certain[:] = [isinstance(cell, Exact) for cell in cells]
        if values is None or not self._fit(values).all():
            texts = compute.utf8_trim_whitespace(texts)
            blank = _flags(compute.is_in(compute.ascii_lower(texts), self._blanks))
            texts = compute.if_else(blank, "0", texts)
            values = _cast(compute.replace_substring(texts, ",", "."))
        if values is None or not self._fit(values).all():
            texts, values = self._one_by_one(texts, certain, where, faults, measures)
        values = _returnable(values)
        values[blank] = values[list(faults)] = np.nan
        self.units.add(values, measures, where)
        self._weigh_marks(texts, values, certain, where)
        return values

    def settle(self, marks_elsewhere: Set[str] = frozenset(), *, whole: bool = False) -> None:
        """`whole` says that fractions would be a surprise, as for people."""
        thousands = [
            mark
            for mark in self._first_doubts
            if self._decimal_mark(mark, marks_elsewhere, whole) != mark
        ]
        while self._doubts:
            mark, values, doubtful = self._doubts.pop()
            if mark in thousands:
                values[doubtful] = np.rint(1000 * values[doubtful])
        self.units.settle()

    def _fit(self, values: Floats) -> Flags:
        return np.isfinite(values) & (self._signed | (values >= 0))

    def _one_by_one(
        self,
        texts: pa.Array,
        certain: Flags,
        where: Where,
        faults: dict[int, CellError],
        measures: dict[int, Measure],
    ) -> tuple[pa.Array, Floats]:
        unusual = ~_flags(compute.match_substring_regex(texts, _PLAIN))
        indices = np.flatnonzero(unusual).tolist()
        cells = texts.filter(unusual).to_pylist()
        tidied = []
        for cell, at in zip(cells, indices, strict=True):
            if self._noun == "cost" and (found := measure(cell)):
                measures[at] = found
                if found.exact:
                    tidied.append((found.number, True))
                    continue
                cell = found.number
            if (reading := self._tidied(cell)) is None:
                faults[at] = self._fault(cell, where(at))
            tidied.append(reading or ("0", True))
        plain = arrow_texts([text for text, _ in tidied])
        texts = compute.replace_with_mask(texts, pa.array(unusual), plain)
        certain[indices] |= np.array([grouped for _, grouped in tidied], np.bool_)
        values = compute.replace_substring(texts, ",", ".").cast(pa.float64()).to_numpy() + 0.0
        if "inf" not in self._blanks.to_pylist():
            for at in np.flatnonzero(np.isinf(values)).tolist():
                faults[at] = self._fault(texts[at].as_py(), where(at))
        return texts, values

    def _weigh_marks(self, texts: pa.Array, values: Floats, certain: Flags, where: Where) -> None:
        characters = texts.buffers()[2].to_pybytes() if len(texts) else b""
        marks = [mark for mark in _OTHER_MARK if mark.encode() in characters]
        if self._proven_marks.issuperset(marks) and len(self._proven_marks) < 2:
            return
        two_readings = _flags(compute.match_substring_regex(texts, _TWO_READINGS))
        for mark in marks:
            marked = _flags(compute.match_substring(texts, mark)) & ~certain
            if (marked & ~two_readings).any():
                self._proven_marks.add(mark)
            if (doubts := marked & two_readings).any():
                self._doubts.append((mark, values, doubts))
                first = int(doubts.argmax())
                self._first_doubts.setdefault(mark, (where(first), texts[first].as_py()))

    def _decimal_mark(self, seen: str, marks_elsewhere: Set[str], whole: bool) -> str:
        if len(self._proven_marks) == 1:
            return next(iter(self._proven_marks))
        where, text = self._first_doubts[seen]
        before, after = text.lstrip("+-").split(seen)

        def noted(mark: str, reason: str) -> str:
            meaning = f"a number under {int(before) + 1}" if mark == seen else before + after
            self._table.note_at(where, f"{quoted(text)} was read as {meaning}, {reason}.")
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

    def _tidied(self, cell: str) -> tuple[str, bool] | None:
        """The cell as a plain number, and whether that leaves no doubt about its mark."""
        sign = "-" if self._signed and plain_signs(cell).startswith("-") else ""
        if (reading := _ungrouped(plain_signs(cell).removeprefix(sign))) is None:
            return None
        text, grouped, mark = reading
        if mark:
            self._proven_marks.add(mark)
        return sign + text, grouped

    def _fault(self, cell: str, where: str) -> CellError:
        """What is wrong with a cell. A cost that may be a code for no route is asked about."""
        text = plain_signs(cell)
        advice = "Give a finite number of 0 or more, in digits alone"
        if self._noun == "cost" and _NO_ROUTE_CODE.fullmatch(text):
            found = "negative" if text[0] == "-" else "not a number"
            question = f"{where}: the cost {quoted(text)} is {found}. Does it mean no route?"
            raise AmbiguityError(question, "no_route", {text: "it means no route"})
        if self._signed:
            advice = "Give a number, in digits alone"
        if not text:
            found = "is blank"
        elif text.startswith("-") and _ungrouped(text[1:]):
            found = f"{quoted(text)} is negative"
        elif text.lower().lstrip("+-") in ("inf", "infinity", "∞") or re.match(_PLAIN, text, re.A):
            found = f"{quoted(text)} is infinite"
        elif text.startswith("="):
            found = f"{quoted(text)} is a formula with no saved result"
            advice = "Open the file in a spreadsheet program, and save it again"
        else:
            found = f"{quoted(text)} is not a number"
        if meaning := {"capacity": "no limit", "cost": "no route", "demand": "0"}.get(self._noun):
            advice += f", or leave it blank for {meaning}"
        return CellError(where, f"the {self._noun} {found}", advice)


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


def _returnable(values: Floats) -> Floats:
    """A large block in pages of its own. The heap would keep them after they are freed."""
    if values.nbytes < MEGABYTE:
        return values
    copy = np.frombuffer(mmap.mmap(-1, values.nbytes))
    copy[:] = values
    return copy


def _cast(texts: pa.Array) -> Floats | None:
    try:
        return texts.cast(pa.float64()).to_numpy() + 0.0  # A copy, and one with no −0.
    except pa.ArrowInvalid:
        return None


def _flags(array: pa.Array) -> Flags:
    return array.to_numpy(zero_copy_only=False)
