"""Numbers as people type them, which includes every way in which the page writes one."""

import math
import re

from solver import InputError

_SCALES = {"": 0, "thousand": 3, "million": 6, "billion": 9, "trillion": 12}
_NUMBER = re.compile(
    r"[€$£]?(?P<sign>[-+]?)[€$£]?(?P<digits>[0-9.,]+)(?:e(?P<power>[-+]?[0-9]{1,3}))?"
    rf"(?P<scale>{'|'.join(_SCALES)})[€$£%]?"
)
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?")
# The page never ends decimals with a zero, so this is more likely a point between thousands.
_TWO_READINGS = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{2}0")


def read_number(text: str) -> float:
    """Read 90,000, 90 000, 1.5 million, −0.5 or 0,5.

    Raises:
        InputError: It is no number, or could be two, as 300.000 could. The message says which.
    """
    shown = f"“{text.strip()[:40]}”"
    found = _NUMBER.fullmatch(re.sub(r"[\s'’_]", "", text).replace("−", "-").lower())
    digits = found["digits"] if found else ""
    if found and not (found["scale"] or found["power"]) and _TWO_READINGS.fullmatch(digits):
        raise InputError(
            f"{shown} could be {float(digits):g} or {digits.replace('.', ',')}. "
            "Write it in one of those ways."
        )
    digits = digits.replace(",", "" if _THOUSANDS.fullmatch(digits) else ".")
    if found and re.fullmatch(r"[0-9]+\.?[0-9]*|\.[0-9]+", digits):
        power = int(found["power"] or 0) + _SCALES[found["scale"]]
        if math.isfinite(value := float(f"{found['sign']}{digits}e{power}")):
            return value
    raise InputError(f"{shown} is not a number. Write it like 90,000 or 0.25.")


def write_number(value: float) -> str:
    """With every digit that matters, so that `read_number` gives it back."""
    return f"{value:,.15g}"
