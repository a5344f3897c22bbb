"""Latitudes and longitudes, in decimal degrees or in degrees, minutes and seconds."""

import re

from solver.errors import InputError
from solver.files.numbers import plain_signs
from solver.files.source import quoted

_LIMITS = {"latitude": 90, "longitude": 180}
_SIDES = {"latitude": {"N": 1, "S": -1}, "longitude": {"E": 1, "W": -1}}
_NUMBER = r"(?:\d+\.?\d*|\.\d+)"
_ANGLE = re.compile(
    rf"(?P<sign>[-+NSEW]?) ?(?P<degrees>{_NUMBER}(?:e[-+]?\d+)?)"
    rf"(?: ?[°º](?: ?(?P<minutes>{_NUMBER}) ?['′](?: ?(?P<seconds>{_NUMBER}) ?(?:[\"″”]|''))?)?)?"
    r" ?(?P<side>[NSEW]?)",
    re.ASCII | re.IGNORECASE,
)


def coordinate(cell: str, axis: str, where: str) -> float:
    """No coordinate reaches a thousand, so a point or a comma is always the decimal mark."""
    text, limit = plain_signs(cell), _LIMITS[axis]
    degrees = _degrees(text.replace(",", "."), _SIDES[axis])
    if degrees is None:
        found = f"{quoted(text)} is not a number" if text else "is blank"
        raise InputError(
            f"{where}: the {axis} {found}. Give it in degrees, such as 48.15, "
            "or remove the row if it is not a place."
        )
    if abs(degrees) > limit:
        raise InputError(
            f"{where}: the {axis} {quoted(text)} is out of range. Give degrees from -{limit} to "
            f"{limit} (WGS 84), and check that latitude and longitude are not swapped."
        )
    return degrees


def _degrees(text: str, sides: dict[str, int]) -> float | None:
    parts = _ANGLE.fullmatch(text)
    if parts is None:
        return None
    sign = {"": 1, "+": 1, "-": -1, **sides}.get((parts["sign"] + parts["side"]).upper())
    minutes, seconds = float(parts["minutes"] or 0), float(parts["seconds"] or 0)
    if sign is None or max(minutes, seconds) >= 60:
        return None
    return sign * (float(parts["degrees"]) + minutes / 60 + seconds / 3600)
