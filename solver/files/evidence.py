"""Whether a column is what its header seems to say. A known word alone does not show it."""

import re
from collections.abc import Sequence
from enum import Enum, auto

from solver.files.coordinates import holds_both, is_angle
from solver.files.headers import Header, columns_for, words_of
from solver.files.numbers import NO_VALUE, looks_like_cost, looks_numeric
from solver.files.table import Row

_YES = {"yes", "y", "true", "t", "1", "x", "ano", "a", "pravda", "igen", "i", "igaz"}
_NO = {"no", "n", "false", "f", "0", "nie", "ne", "nepravda", "nem", "hamis"}


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Words that say how much, when or in what unit, and so leave an amount what it is.
_HARMLESS = _words(
    "total tot sum count number num size all est estimate estimated census projected forecast max "
    "maximum avg average mean value amount qty quantity volume weight served annual daily weekly "
    "monthly yearly unit units kg t tons tonnes mt l litres liters m mw kw mwh "
    "kwh beds seats pallets cases orders calls trips visits patients pupils students persons "
    "households thousand thousands million millions k in of at the limit spolu celkom pocet stav "
    "szama fo osszesen travel traveling travelling drive driving walk walking car truck bus bike "
    "road network route trip transport shipping agg s sec secs h hr hrs mi eur usd gbp kilometers "
    "kilometres meters metres mins length jazdy cesty v over under plus aged years "
    "affected need resident"
)
_YEARS = _words("year yr rok ev")
_NO_SITE_LIMIT = _words("vehicle truck parking usd eur gbp")
_PERIODS = "h|hr|hour|shift|day|week|month|quarter|yr|year|annum|period|site|den|mesiac|rok"
_LABELS = _words("id ids code key fid objectid index idx year rok ev kod name type ref")
# First or last in a header, these make its numbers labels or measures of the ground.
_NO_AMOUNT = _words(
    "id ids code codes key fid gid oid objectid geoid geonameid osmid ref idx kod azonosito rank "
    "zip zipcode zcta postcode postal plz postleitzahl psc irsz iranyitoszam cep cp pincode fips "
    "insee ags istat phone telephone tel telefon fax elevation elev ele altitude alt dem"
)
# Words that make a header about something else than the amount.
_OTHER_THINGS = _LABELS | _words(
    "date class category cat group zone area source flag status score priority tier band "
    "bin decile quintile point node site no nr error moe factor note notes comment cost costs "
    "price fee cena naklady typ datum tipus dens sqkm sqmi km ha level zip postcode variance sd std"
)
_OTHER_OPENING = re.compile(
    rf"({'|'.join(_LABELS)}|cost|price|cena|has|is|dist|distance|age of|log|sd|penalty)\b"
    r"|.*\b(income|vek|(avg|average|mean|median) age)\b"
)
_OTHER_COSTS = _LABELS | _words(
    "wait waiting toll tolls service loading unloading handling dwell stop stops delay idle break "
    "fixed parking transfer transfers start end departure depart arrival arrive stamp timestamp "
    "date day zone window rank limit cutoff snap entry exit per speed violation cakania varakozasi "
    "straight euclidean haversine geodesic crow"
)
_REMARK_ON_OTHER_THING = re.compile(
    r"year|date|id|code|rank|index|class|cost|price|density|wait(ing)?|tolls?"
    r"|(\w+ )?per (sq )?(km|ha|mi|mile)( 2)?|(\w+ )?km 2"
)


class Standing(Enum):
    """What a header with a known word says: "Total demand", "Demand peak", "Demand id"."""

    PLAIN = auto()
    UNSURE = auto()
    OTHER = auto()


def standing(role: str, header: str) -> Standing:
    # A remark in brackets is mostly a unit or a source, but may say "(year)" or "(waiting)".
    remark = words_of(" ".join(re.findall(r"[(\[](.*?)[)\]]", header[1:200])))
    if _REMARK_ON_OTHER_THING.fullmatch(remark):
        return Standing.OTHER
    text = words_of(header)
    # A cost per km is a rate, but one per tonne is just what the model needs.
    per = r"(?!km|mi)\w+" if role == "cost" else _PERIODS
    text = re.sub(rf"\b(per|za) ({per})\b|\b(year|rok|roku) \d+", "", text)
    words = [word for word in text.split() if not word.isdigit()]
    known = [at for at, word in enumerate(words) if columns_for(role, [word])]
    if not known:
        return Standing.PLAIN
    if role == "cost":
        rest = {word for at, word in enumerate(words) if at not in known}
        other = bool(rest & _OTHER_COSTS)
    else:
        # In English the last noun says what a thing is. "Year of …" and Slovak put it first.
        rest = set(words[known[-1] + 1 :])
        other = bool(rest & _OTHER_THINGS or _OTHER_OPENING.match(" ".join(words[: known[-1]])))
    return Standing.OTHER if other else Standing.UNSURE if rest - _HARMLESS else Standing.PLAIN


def speaking_for(header: Header, rows: Sequence[Row], role: str, proposed: list[int]) -> list[int]:
    """Those of the proposed columns of a places file that can play the role."""

    def fits(column: int) -> bool:
        text = header.texts[column]
        if role in ("latitude", "longitude"):
            return not (rows and holds_both(rows[0].cell(column)))
        if role == "id":
            # A shared code is that of a class or a district. A few repeated ids are mistakes.
            codes = [code for row in rows if (code := row.cell(column).strip())]
            least = 0.7 if "id" in words_of(text).split() else 1
            return len(codes) < 4 or len(set(codes)) >= least * len(codes)
        if role == "name":
            names = [row.cell(column) for row in rows]
            # A GIS layer may give every row its country's name, and in French "nombre" is a count.
            counts = words_of(text) == "nombre" and mostly_numbers(names)
            return not counts and (len(names) < 6 or len(set(names)) > 1)
        if role not in ("demand", "capacity", "candidate", "existing", "opening_cost"):
            return True
        cells = [cell for row in rows if (cell := row.cell(column).strip()).lower() not in NO_VALUE]
        if role in ("existing", "opening_cost"):
            good = [
                yes_or_no(cell) is not None if role == "existing" else _is_amount(cell)
                for cell in cells
            ]
            # Under the role's very name, a stray value is a mistake to report.
            tried = any(good) or any(cell[0].isdigit() or cell[-1].isdigit() for cell in cells)
            return all(good) or (words_of(text) == words_of(role) and tried)
        said = standing(role, text)
        if role == "candidate":
            return said is Standing.PLAIN or all(yes_or_no(cell) is not None for cell in cells)
        words = set(words_of(text).split())
        if (words & _YEARS and _are_years(cells)) or (
            role == "capacity" and words & _NO_SITE_LIMIT
        ):
            return False
        # A plain header wins over a few values, and over a bad one, which must be reported.
        unproven = len(words) == 1 or len(cells) < 6 or not mostly_numbers(cells)
        if said is Standing.PLAIN and unproven:
            return True
        return said is not Standing.OTHER and could_be_amounts("", cells)

    found = list(filter(fits, proposed))
    if role in ("existing", "opening_cost") and len(found) > 1:
        return []  # Neither is needed for a plan, so they are not worth a question.
    return found


def could_hold(role: str, header: str, cells: Sequence[str]) -> bool:
    """Whether a column is worth offering as the name, a coordinate, the demand or the cost."""
    cells = [cell.strip() for cell in cells if cell.strip().lower() not in NO_VALUE]
    is_axis = any(columns_for(axis, [header]) for axis in ("latitude", "longitude"))
    if role == "name":
        is_text = not mostly_numbers(cells) and not is_axis and not any(map(holds_both, cells))
        return is_text and len(set(cells)) > len(cells) / 3
    words = re.sub(r"\b(per|by|in) .*", "", words_of(header)).split()
    if _NO_AMOUNT & {*words[:1], *words[-1:]} or any(re.fullmatch(r"0\d+", one) for one in cells):
        return False
    counts_rows = len(cells) > 4 and any(
        cells == list(map(str, range(first, first + len(cells)))) for first in (0, 1)
    )
    if set(words) & _YEARS and _are_years(cells):
        return False
    if role in ("latitude", "longitude"):
        numbers = mostly_numbers(cells) or 2 * sum(map(is_angle, cells)) > len(cells)
        return numbers and not columns_for("demand", [header]) and not counts_rows
    negative = sum(cell.startswith(("-", "−")) for cell in cells)
    if is_axis or 2 * negative > len(cells) or (counts_rows and not columns_for(role, [header])):
        return False
    return 2 * sum(map(looks_like_cost if role == "cost" else looks_numeric, cells)) > len(cells)


def could_be_amounts(header: str, cells: Sequence[str]) -> bool:
    """Numbers that are neither years, nor a count of the rows, nor called an id."""
    if not mostly_numbers(cells) or set(words_of(header).split()[-1:]) & _LABELS:
        return False
    if len(cells) < 3 or not all(cell.strip().isdecimal() and len(cell) < 20 for cell in cells):
        return True
    values = sorted(map(int, cells))
    counting = values == list(range(values[0], values[0] + len(values)))
    return not counting and not _are_years(cells)


def _are_years(cells: Sequence[str]) -> bool:
    return len(cells) > 2 and all(re.fullmatch(r"(19|20)\d\d|2100", one.strip()) for one in cells)


def mostly_numbers(cells: Sequence[str]) -> bool:
    return 2 * sum(map(looks_numeric, cells)) > len(cells)


def yes_or_no(cell: str) -> bool | None:
    word = words_of(cell).removesuffix(" 0") if not cell.strip().startswith("-") else ""
    return True if word in _YES else False if word in _NO else None


def _is_amount(cell: str) -> bool:
    return looks_numeric(cell) and not cell.startswith(("-", "−"))
