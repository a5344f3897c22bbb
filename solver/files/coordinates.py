"""Latitudes and longitudes, in decimal degrees or in degrees, minutes and seconds."""

import re
from collections.abc import Iterable, Mapping

from solver.files.bad_rows import CellError
from solver.files.numbers import plain_signs
from solver.files.source import quoted

Sides = Mapping[str, int]

_LIMITS = {"latitude": 90, "longitude": 180}
# In English, Slovak and Hungarian. A bare S is left out: it is south, but also "sever", north.
_SIDES = {
    "latitude": {"n": 1, "sš": 1, "j": -1, "jš": -1, "é": 1, "ész": 1, "d": -1, "dsz": -1},
    "longitude": {
        **dict.fromkeys(("e", "v", "vd", "k", "kh"), 1),
        **dict.fromkeys(("w", "z", "zd", "ny", "nyh"), -1),
    },
}
_ALL_SIDES = {"", "+", "-", "s", *_SIDES["latitude"], *_SIDES["longitude"]}
_SLOVAK_SIDES = {"sš", "j", "jš", "v", "vd", "z", "zd"}
_ENGLISH_SIDES = {"n", "e", "w"}
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_SIDE = r"(?:[a-zéš]{1,2}(?:\. ?[a-zš]{1,2}\.?)?)?"
_ANGLE = re.compile(
    rf"(?P<sign>[-+]|{_SIDE}) ?(?P<degrees>{_NUMBER}(?:e[-+]?[0-9]+)?)"
    rf"(?: ?[°º](?: ?(?P<minutes>{_NUMBER}) ?['′](?: ?(?P<seconds>{_NUMBER}) ?(?:[\"″”]|''))?)?)?"
    rf" ?(?P<side>{_SIDE})"
)
# In a header: a letter such as that of "Longitude (°W)", or a word. A Slovak S may be north.
_NEGATIVE_HEADERS = {
    "latitude": re.compile(r"^(?!.*[šs][íi]rka).*(°| \(?)s\)?$|south|ju[žz]n|\bd[ée]li"),
    "longitude": re.compile(r"(°| \(?)w\)?$|west|z[áa]pad|nyugati"),
}
_POSITIVE_HEADER = re.compile(r"\b[ne]\b|north|east|sever|v[ýy]chod|[ée]szaki|keleti")
_PAIR = re.compile(r"\D*\d+[.,]\d+[^\d]*[ ,;/][^\d]*\d+[.,]\d+\D*|.*°.*°.*")


def sign_of_s(cells: Iterable[str], slovak_header: bool) -> int | None:
    """Whether S is north (1) or south (−1), going by the file's other compass letters."""
    sides = {_side(parts) for parts in map(_parts, cells) if parts}
    slovak, english = sides & _SLOVAK_SIDES, sides & _ENGLISH_SIDES
    if slovak:
        return None if english else 1
    return None if slovak_header and not english else -1


def counted_backwards(header: str, cells: Iterable[str], axis: str) -> bool:
    """Whether the header says south or west for cells that have no sign of their own."""
    text = header.lower().replace("_", " ")
    if not _NEGATIVE_HEADERS[axis].search(text) or _POSITIVE_HEADER.search(text):
        return False
    return not any(parts and _side(parts) for parts in map(_parts, cells))


def is_angle(cell: str) -> bool:
    parts = _parts(cell)
    return parts is not None and _side(parts) in _ALL_SIDES


def holds_both(cell: str) -> bool:
    """Such as "49.22, 18.74"."""
    return len(cell) < 100 and _PAIR.fullmatch(cell) is not None and split_pair(cell) is not None


def split_pair(cell: str) -> tuple[str, str] | None:
    text = plain_signs(cell[:200]).strip("()[] ")
    for separator in ("[;/|]", ", ", " ", ","):
        for mark in re.finditer(separator, text):
            halves = text[: mark.start()].strip(), text[mark.end() :].strip()
            if all(map(is_angle, halves)):
                return halves
    return None


def has_side(cell: str, axis: str) -> bool:
    parts = _parts(cell)
    return parts is not None and _side(parts) in _SIDES[axis]


def coordinate(cell: str, axis: str, where: str, s_sign: int | None) -> float:
    text, limit, parts = plain_signs(cell), _LIMITS[axis], _parts(cell)
    sides = {"": 1, "+": 1, "-": -1, **_SIDES[axis]}
    if parts and axis == "latitude" and _side(parts) == "s":
        if s_sign is None:
            raise CellError(
                where,
                f"the S in {quoted(text)} can be south, or north as in the Slovak 'sever'",
                "Write N for north, or a minus sign for south",
            )
        sides["s"] = s_sign
    degrees = _degrees(parts, sides) if parts else None
    if degrees is None:
        found = f"{quoted(text)} is not a number" if text else "is blank"
        raise CellError(where, f"the {axis} {found}", "Give it in degrees, such as 48.15")
    if abs(degrees) > limit:
        raise CellError(
            where,
            f"the {axis} {quoted(text)} is out of range",
            f"Give degrees from -{limit} to {limit} (WGS 84){_likely_cause(axis, degrees)}",
        )
    return degrees


def _likely_cause(axis: str, degrees: float) -> str:
    if abs(degrees) > 1000:
        return ". This looks like metres on a map grid, or has lost its decimal mark"
    if axis == "longitude" and 180 < degrees <= 360:
        return f". If it is counted east past the 180th meridian, write {degrees - 360:.8g}"
    return ", and check that latitude and longitude are not swapped"


def _parts(cell: str) -> re.Match[str] | None:
    """No coordinate reaches a thousand, so a point or a comma is always the decimal mark."""
    return _ANGLE.fullmatch(plain_signs(cell).replace(",", ".").lower())


def _side(parts: re.Match[str]) -> str:
    return (parts["sign"] + parts["side"]).replace(".", "").replace(" ", "")


def _degrees(parts: re.Match[str], sides: Sides) -> float | None:
    sign = sides.get(_side(parts))
    minutes, seconds = float(parts["minutes"] or 0), float(parts["seconds"] or 0)
    if sign is None or max(minutes, seconds) >= 60:
        return None
    return sign * (float(parts["degrees"]) + minutes / 60 + seconds / 3600)
