"""Positions for rows that have only a name, from the bundled places of one country."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from solver.files.bad_rows import CellError, RowsError
from solver.files.headers import columns_for
from solver.files.place_cells import PlaceCells
from solver.files.source import AmbiguityError, quoted
from solver.files.table import Row, tidy
from solver.places.countries import with_article
from solver.places.gazetteer import (
    MATCH_COLUMN,
    Country,
    Town,
    country_named,
    folded,
    towns_called,
    towns_of,
)

_MOST_NOTED = 40
_KIND_OF_REGION = re.compile(
    r"\b(region|county|province|state|oblast|district|department|prefecture|governorate|canton"
    r"|voivodeship|municipality|city|kraj|megye|varmegye|wojewodztwo|provincia|estado|land|of|de)\b"
)
# "Springfield, IL" and "Springfield (IL)".
_WITH_REGION = re.compile(r"(.+?)\s*(?:,\s*([^,]+)(?:,.*)?|\((.+)\))")
# The Census Bureau writes "Austin city".
_KIND_OF_PLACE = re.compile(r" (city|town|village|borough|CDP)$")


def looked_up(cells: PlaceCells, rows: list[Row]) -> list[Town]:
    """The place that each of these rows names.

    Raises:
        AmbiguityError: A row fits several places, and the user has not chosen.
        RowsError: Rows fit no place, or with leave to skip them, several.
    """
    header, country = cells.header, country_named(str(cells.answers.country))
    label = header.roles.get("name", header.roles.get("id"))
    if label is None:
        raise header.question("name", [], "")
    regions = _Regions(country)
    column = _region_column(cells, rows, regions)
    names = [tidy(row.cell(label)) for row in rows]
    texts = ["" if column is None else tidy(row.cell(column)) for row in rows]
    named = [_called(country, name, text) for name, text in zip(names, texts, strict=True)]
    regions.learn(named)
    keys, found, faults = _keys(names, texts), [], {}
    chosen = dict(answer.rpartition("=")[::2] for answer in cells.answers.namesakes)
    open_questions = []
    for row, name, key, (towns, text) in zip(rows, names, keys, named, strict=True):
        where = header.table.where(row.number, header.names[label])
        allowed = regions.named(text)
        fitting = [town for town in towns if not allowed or town.region in allowed]
        picked = [town for town in towns if str(town.id) == chosen.get(key)] or fitting
        if len(picked) == 1:
            found.append(picked[0])
        elif picked:
            problem = f"{len(picked)} places in {with_article(country.name)} have this name"
            faults[row.number] = CellError(where, problem, "Give its region")
            open_questions.append((where, name, key, picked))
        else:
            area = quoted(text) if towns else with_article(country.name)
            advice = "Correct it, or give its coordinates"
            problem = f"no {quoted(name)} is known in {area}" if name else "the name is blank"
            faults[row.number] = CellError(where, problem, advice)
    if open_questions and not cells.answers.skip_bad_rows:
        where, name, key, towns = open_questions[0]
        others = len(open_questions) - 1
        raise AmbiguityError(
            f"{where}: which {quoted(name)} is meant?"
            + f" Other rows with namesakes: {others:,}." * bool(others)
            + " A column for the state or region would settle most." * (column is None),
            "namesake",
            {f"{key}={town.id}": f"{town}, at {town.latitude}, {town.longitude}" for town in towns},
        )
    if faults:
        raise RowsError(faults)
    shown = [f"{name} → {town}" for name, town in zip(names[:_MOST_NOTED], found, strict=False)]
    rest = f"\n  and {len(found) - len(shown):,} more" * (len(found) > len(shown))
    by = "" if column is None else f" and {quoted(header.names[column])}"
    cells.note(
        f"positions were looked up in GeoNames by name{by}: {len(found):,}. Check the matches, "
        f"which are in the column {quoted(MATCH_COLUMN)}.",
        flags="".join(f"\n  {line}" for line in shown) + rest,
    )
    return found


class _Regions:
    """Finds a country's states or regions by name or by postal code."""

    def __init__(self, country: Country) -> None:
        self._known: dict[str, set[str]] = defaultdict(set)
        for name, code in {(town.region, town.region_code) for town in towns_of(country)}:
            for key in (_bare(name), folded(code), folded(f"{country.code} {code}") * bool(code)):
                self._known[key].add(name)
        self._known.pop("", None)

    def named(self, text: str) -> set[str]:
        """The regions that a cell means. None means that it says nothing."""
        return self._known.get(_bare(text)) or self._known.get(folded(text)) or set()

    def learn(self, named: Sequence[tuple[list[Town], str]]) -> None:
        """GeoNames' regions are in English. "Bayern" is Bavaria if all its sure towns lie there."""
        seen: dict[str, list[str]] = defaultdict(list)
        for towns, text in named:
            if len(towns) == 1 and _bare(text) and not self.named(text):
                seen[_bare(text)].append(towns[0].region)
        for key, regions in seen.items():
            if len(regions) > 1 and len(set(regions)) == 1:
                self._known[key] = set(regions)


def _bare(region: str) -> str:
    return " ".join(_KIND_OF_REGION.sub("", folded(region)).split())


def _region_column(cells: PlaceCells, rows: list[Row], regions: _Regions) -> int | None:
    """The column that the user named, else one that names regions, else one headed as such."""
    header = cells.header
    if "region" in cells.columns:
        return header.find(name) if (name := cells.columns["region"]) else None
    free, some = header.unused(), rows[:200]
    counts = {at: sum(bool(regions.named(row.cell(at))) for row in some) for at in free}
    best = max(counts, key=counts.__getitem__, default=None)
    if best is not None and 2 * counts[best] > len(some):
        return best
    headed = columns_for("region", [header.texts[at] for at in free])
    return free[headed[0]] if headed else None


def _called(country: Country, name: str, region: str) -> tuple[list[Town], str]:
    """The places of this name, and the region, which may stand in the name's own cell."""
    if not towns_called(country, name) and (parts := _WITH_REGION.fullmatch(name)):
        name, region = parts[1], region or parts[2] or parts[3]
    spellings = (name, _KIND_OF_PLACE.sub("", name))
    return list(
        dict.fromkeys(town for one in spellings for town in towns_called(country, one))
    ), region


def _keys(names: list[str], regions: list[str]) -> list[str]:
    """What an answer calls each row: its name, with its region and a count where needed."""
    seen, keys = Counter[str](), []
    for name, region in zip(names, regions, strict=True):
        key = f"{name}, {region}" if region else name
        seen[key] += 1
        keys.append(key if seen[key] == 1 else f"{key} ({seen[key]})")
    return keys
