"""The rows of a places or sites file, read one role at a time."""

import math
from collections import Counter

import numpy as np

from solver.errors import InputError
from solver.files.evidence import yes_or_no
from solver.files.headers import Columns, Header, counts_people
from solver.files.numbers import INFINITE, NO_VALUE, Amounts
from solver.files.source import listed, quoted
from solver.files.table import Row, tidy
from solver.model.arrays import Flags, Floats, frozen


def filled(options: list[int], rows: list[Row]) -> list[int]:
    return [column for column in options if any(row.cell(column).strip() for row in rows)]


class PlaceCells:
    def __init__(
        self, header: Header, rows: list[Row], columns: Columns, has_cost_file: bool
    ) -> None:
        self.header, self.rows, self.note = header, rows, header.table.note
        self.has_cost_file = has_cost_file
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

    def ids_and_names(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        names = [tidy(cell) for cell in self.of("name")]
        if "id" in self.header.roles:
            ids = self._required("id")
            self._check_unique(ids)
        elif "name" in self.header.roles:
            ids = self._numbered(self._required("name"))
        else:
            self.note("there is no name or id, so the places are numbered from 1.")
            ids = [str(number) for number in range(1, len(self.rows) + 1)]
        return tuple(ids), tuple(name or own for name, own in zip(names, ids, strict=True))

    def demand(self) -> Floats:
        if "demand" not in self.header.roles:
            self.note("there is no demand, so every place has a demand of 1.")
            return frozen(np.ones(len(self.rows)), np.float64)
        demand = self._amounts("demand", NO_VALUE)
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
            where = self.where("opening_cost", int(lacking.argmax()))
            if self.header.chosen["opening_cost"] in self.insisted:
                raise InputError(f"{where}: the opening cost is blank. Give every new site one.")
            self.header.table.note_at(where, "an opening cost is blank, so none were read.")
            del self.header.roles["opening_cost"]
            return None
        return frozen(np.nan_to_num(prices), np.float64)

    def existing(self) -> Flags:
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
        answers = set(map(yes_or_no, self.of("candidate")))
        # Marking only the candidates is a common way to fill such a column in.
        marks = self._marks("candidate", "a site can open there", blank_is_no=False not in answers)
        if None in answers:
            self.note("places with a blank candidate cell are not candidate sites.")
        return marks

    def _marks(self, role: str, meaning: str, *, blank_is_no: bool) -> Flags:
        cells = self.of(role)
        for index, cell in enumerate(cells):
            if (cell.strip() or not blank_is_no) and yes_or_no(cell) is None:
                found = quoted(tidy(cell)) if cell.strip() else "a blank"
                raise InputError(
                    f"{self.where(role, index)}: {found} is neither yes nor no. "
                    f"Write yes if {meaning}, and no if not."
                )
        return frozen([bool(cell and yes_or_no(cell)) for cell in cells], np.bool_)

    def _amounts(self, role: str, blanks: tuple[str, ...]) -> Floats:
        self.header.check_unsplit(self.rows, role)
        amounts = Amounts(self.header.table, role.replace("_", " "), blanks)
        values = amounts.add(self.of(role), lambda index: self.where(role, index))
        amounts.settle(self.decimal_marks, whole=self.counts_people)
        return values

    def _required(self, role: str) -> list[str]:
        texts = [tidy(cell) for cell in self.of(role)]
        if "" in texts:
            where = self.where(role, texts.index(""))
            raise InputError(f"{where}: the {role} is blank. Give every place one.")
        return texts

    def _check_unique(self, ids: list[str]) -> None:
        first: dict[str, int] = {}
        for index, own in enumerate(ids):
            if first.setdefault(own, index) != index:
                raise InputError(
                    f"{self.where('id', index)}: the id {quoted(own)} is repeated from "
                    f"{self.header.table.row_word} {self.rows[first[own]].number}. "
                    "Give every place its own id."
                )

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
