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


def megabytes(text: str) -> int:
    if (size := whole(text)) < 1:
        raise argparse.ArgumentTypeError(f"{size} MB holds nothing. Give 1 or more")
    return size


def port(text: str) -> int:
    if not 1 <= (found := whole(text)) <= 65535:
        raise argparse.ArgumentTypeError(f"{found} is no port. Give a number from 1 to 65535")
    return found


def share(text: str) -> float:
    """0.95, or 95%."""
    return number(text[:-1]) / 100 if text.endswith("%") else number(text)


def list_of(reader: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    def read(text: str) -> list[Any]:
        return list(dict.fromkeys(map(reader, text.split(","))))

    return read
