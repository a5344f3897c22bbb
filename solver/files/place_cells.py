"""The rows of a places or sites file, read one role at a time."""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from solver.errors import InputError
from solver.files.bad_rows import CellError, RowsError, for_each_row
from solver.files.evidence import yes_or_no
from solver.files.headers import Columns, Header, counts_people
from solver.files.numbers import INFINITE, NO_VALUE, Amounts
from solver.files.source import listed, quoted
from solver.files.table import Row, tidy
from solver.model.arrays import Flags, Floats, frozen

T = TypeVar("T")
_NO_DATA = re.compile(r"9{5,}|65535|214748364[67]|4294967295|\d{30,}")


@dataclass(frozen=True)
class PlaceAnswers:
    """What the user has said that holds for the places and the sites alike.

    Attributes:
        country: The key of the country in which to look up rows that have no coordinates.
        namesakes: Choices between places of the same name, each as "name=GeoNames id".
    """

    has_cost_file: bool = False
    skip_bad_rows: bool = False
    country: str | None = None
    namesakes: tuple[str, ...] = ()


def filled(options: list[int], rows: list[Row]) -> list[int]:
    return [column for column in options if any(row.cell(column).strip() for row in rows)]


class PlaceCells:
    """A method that finds faults in rows raises `RowsError`, with all of those rows."""

    def __init__(
        self,
        header: Header,
        rows: list[Row],
        columns: Columns,
        answers: PlaceAnswers,
        has_demand: bool,
    ) -> None:
        self.header, self.rows, self.note = header, rows, header.table.note
        self.columns, self.answers, self.has_demand = columns, answers, has_demand
        self.insisted = {"opening_cost", *columns.values()}
        for role, column in list(header.roles.items()):
            if role not in ("latitude", "longitude", "geometry") and not filled([column], rows):
                self.note(f"the column {quoted(header.names[column])} is empty.")
                del header.roles[role]
        self.decimal_marks: set[str] = set()

    @property
    def counts_people(self) -> bool:
        column = self.header.roles.get("demand")
        return column is not None and counts_people(self.header.texts[column])

    def of(self, role: str) -> list[str]:
        column = self.header.roles.get(role)
        return ["" if column is None else row.cell(column) for row in self.rows]

    def where(self, role: str, index: int) -> str:
        """A geometry stands in for both coordinates."""
        column = self.header.roles[role if role in self.header.roles else "geometry"]
        return self.header.table.where(self.rows[index].number, self.header.names[column])

    def each(self, read: Callable[[int], T]) -> list[T]:
        """What `read` makes of each row's index. It may raise `CellError`."""
        return for_each_row((row.number for row in self.rows), read)

    def refuse(self, wrong: Sequence[bool] | Flags, role: str, problem: str, advice: str) -> None:
        """Raise for the rows that are `wrong`, if there are any."""
        if faults := {
            self.rows[index].number: CellError(self.where(role, index), problem, advice)
            for index in np.flatnonzero(wrong).tolist()
        }:
            raise RowsError(faults)

    def numbers(self, amounts: Amounts, role: str, texts: list[str]) -> Floats:
        faults: dict[int, CellError] = {}
        values = amounts.add(texts, lambda index: self.where(role, index), faults)
        if faults:
            raise RowsError({self.rows[index].number: fault for index, fault in faults.items()})
        return values

    def ids_and_names(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        names = [tidy(cell) for cell in self.of("name")]
        if "id" in self.header.roles:
            ids = [tidy(cell) for cell in self.of("id")]
            self.refuse([not own for own in ids], "id", "the id is blank", "Give every place one")
            self._check_unique(ids)
        elif "name" in self.header.roles:
            if blank := names.count(""):
                self.note(f"places with a blank name, which go by their row: {blank:,}.")
            word = self.header.table.row_word.capitalize()
            rows = zip(names, self.rows, strict=True)
            ids = self._numbered([name or f"{word} {row.number}" for name, row in rows])
        else:
            self.note("there is no name or id, so the places are numbered from 1.")
            ids = [str(number) for number in range(1, len(self.rows) + 1)]
        return tuple(ids), tuple(name or own for name, own in zip(names, ids, strict=True))

    def demand(self) -> Floats:
        if "demand" not in self.header.roles:
            self.note("there is no demand, so every place has a demand of 1.")
            return frozen(np.ones(len(self.rows)), np.float64)
        demand = self._amounts("demand", NO_VALUE)
        top = np.nanmax(demand, initial=0)
        if (
            _NO_DATA.fullmatch(f"{top:.0f}")
            and top > 100 * demand.max(where=demand < top, initial=0) > 0
        ):
            problem = f"the demand {top:.10g} looks like a mark for no data"
            self.refuse(demand == top, "demand", problem, "Correct it, or leave it blank for 0")
        if (blank := np.flatnonzero(np.isnan(demand))).size:
            where = f"{self.header.table.row_word} {self.rows[blank[0]].number}"
            self.note(f"blank demands that count as 0: {blank.size:,}, the first in {where}.")
        demand = frozen(np.nan_to_num(demand), np.float64)
        if not demand.any():
            raise InputError(
                f"{self.where('demand', 0)}: the demand is 0 here and in every other row. "
                "Give at least one place some demand."
            )
        return demand

    def capacities(self) -> Floats:
        if "capacity" not in self.header.roles:
            return frozen(np.full(len(self.rows), np.inf), np.float64)
        limits = self._amounts("capacity", (*NO_VALUE[:1], "na", "nan", "null", *INFINITE))
        return frozen(np.nan_to_num(limits, nan=math.inf, posinf=math.inf), np.float64)

    def opening_costs(self, needed: Flags) -> Floats | None:
        if "opening_cost" not in self.header.roles:
            return None
        prices = self._amounts("opening_cost", NO_VALUE)
        if (lacking := np.isnan(prices) & needed).any():
            if self.header.chosen["opening_cost"] in self.insisted:
                problem = "the opening cost is blank"
                self.refuse(lacking, "opening_cost", problem, "Give every new site one")
            where = self.where("opening_cost", int(lacking.argmax()))
            self.header.table.note_at(where, "an opening cost is blank, so none were read.")
            del self.header.roles["opening_cost"]
            return None
        return frozen(np.nan_to_num(prices), np.float64)

    def existing(self) -> Flags:
        if (counted := self._counted("existing")) is not None:
            return counted
        return self._marks("existing", "a site is open there today", blank_is_no=True)

    def others(self) -> dict[int, tuple[str, ...]]:
        """The filled columns that have no role."""
        return {
            column: tuple(tidy(row.cell(column)) for row in self.rows)
            for column in filled(self.header.unused(), self.rows)
        }

    def candidates(self) -> Flags:
        if "candidate" not in self.header.roles:
            return frozen(np.ones(len(self.rows)), np.bool_)
        if (counted := self._counted("candidate")) is not None:
            return counted
        answers = set(map(yes_or_no, self.of("candidate")))
        # Marking only the candidates is a common way to fill such a column in.
        marks = self._marks("candidate", "a site can open there", blank_is_no=False not in answers)
        if None in answers:
            self.note("places with a blank candidate cell are not candidate sites.")
        return marks

    def _counted(self, role: str) -> Flags | None:
        """Marks from a column of counts, such as clinics in each cell, that the user has named."""
        if not self.columns.get(role):
            return None
        cells = [cell.strip().removesuffix(".0") for cell in self.of(role)]
        counts = ["0" if cell.lower() in NO_VALUE else cell for cell in cells]
        if not all(map(str.isdecimal, counts)) or set(counts) <= {"0", "1"}:
            return None
        self.note(f"under {quoted(self.header.chosen[role])}, a count above 0 was read as yes.")
        return frozen([bool(count.strip("0")) for count in counts], np.bool_)

    def _marks(self, role: str, meaning: str, *, blank_is_no: bool) -> Flags:
        cells = self.of(role)

        def mark(index: int) -> bool:
            cell = cells[index]
            answer = yes_or_no(cell) if cell else None
            if answer is None and (cell.strip() or not blank_is_no):
                found = quoted(tidy(cell)) if cell.strip() else "a blank"
                advice = f"Write yes if {meaning}, and no if not"
                raise CellError(self.where(role, index), f"{found} is neither yes nor no", advice)
            return bool(answer)

        return frozen(self.each(mark), np.bool_)

    def _amounts(self, role: str, blanks: tuple[str, ...]) -> Floats:
        self.header.check_unsplit(self.rows, role)
        amounts = Amounts(self.header.table, role.replace("_", " "), blanks)
        values = self.numbers(amounts, role, self.of(role))
        amounts.settle(self.decimal_marks, whole=self.counts_people)
        return values

    def _check_unique(self, ids: list[str]) -> None:
        first: dict[str, int] = {}

        def check(index: int) -> None:
            if (earlier := first.setdefault(ids[index], index)) != index:
                raise CellError(
                    self.where("id", index),
                    f"the id {quoted(ids[index])} is repeated from "
                    f"{self.header.table.row_word} {self.rows[earlier].number}",
                    "Give every place its own id, or name another column as the id",
                )

        self.each(check)

    def _numbered(self, names: list[str]) -> list[str]:
        """Ids from names. Namesakes become 'Lehota (1)' and 'Lehota (2)'."""
        counts, reached = Counter(names), Counter[str]()
        ids = []
        for name in names:
            own = name
            while counts[name] > 1 and own in counts:
                reached[name] += 1
                own = f"{name} ({reached[name]})"
            ids.append(own)
        if reached:
            self.note(
                f"places that share a name stay distinct, with numbered ids: {listed(reached)}."
            )
        return ids
