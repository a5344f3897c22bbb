"""Turns the answer to a question into arguments for `load_network`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from solver.files.no_route import each_of
from solver.files.source import SETTINGS, AmbiguityError, Source

REPEATABLE = ("no_route", "namesake")
_OF_ONE_FILE = ("encoding", "decimal", "crs", "header_row", "sheet", "site_sheet", "cost_sheet")


def answered(arguments: Mapping[str, Any], question: AmbiguityError, answer: Any) -> dict[str, Any]:
    """The keyword arguments that raised `question`, with its answer.

    A file that is a `Source` keeps its own encoding, decimal mark, sheet and coordinate system.
    """
    option, slot = question.option, question.file or "places"
    file = arguments.get(slot)
    if option in REPEATABLE:
        return {**arguments, option: (*each_of(arguments.get(option)), answer)}
    if option in ("header_row", "cells"):
        answer = int(answer)
    if option not in SETTINGS:
        key = "site_columns" if slot == "sites" else "columns"
        return {**arguments, key: {**(arguments.get(key) or {}), option: answer}}
    if option in _OF_ONE_FILE and isinstance(file, Source):
        setting: dict[str, Any] = {"sheet" if option.endswith("sheet") else option: answer}
        return {**arguments, slot: replace(file, **setting)}
    if option == "header_row" and slot != "places":
        option = f"{slot[:-1]}_{option}"
    return {**arguments, option: answer}
