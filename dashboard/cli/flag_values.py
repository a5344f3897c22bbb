"""Readers for the values of flags."""

import argparse
import re
from collections.abc import Callable
from typing import Any

BEST = "best"


def number(text: str) -> float:
    try:
        return float(text.replace("−", "-"))
    except ValueError:
        advice = "Give a plain number, such as 0.25"
        if "," in text:
            advice = "Give one number, with a point for decimals and no thousands separator"
        raise argparse.ArgumentTypeError(f"{text!r} is not a number. {advice}") from None


def whole(text: str) -> int:
    if not re.fullmatch(r"\s*[-+]?[0-9]{1,18}\s*", text):
        advice = ". Only sweep takes a list" if "," in text else ""
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number{advice}")
    return int(text)


def whole_or_best(text: str) -> int | str:
    return BEST if text.strip().lower() == BEST else whole(text)


def share(text: str) -> float:
    """0.95, or 95%."""
    return number(text[:-1]) / 100 if text.endswith("%") else number(text)


def list_of(reader: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    def read(text: str) -> list[Any]:
        return list(dict.fromkeys(map(reader, text.split(","))))

    return read
