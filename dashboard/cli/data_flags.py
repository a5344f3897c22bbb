"""The flags that say what to read, and how."""

import argparse

from dashboard.cli.flag_values import number


def add_data_flags(command: argparse.ArgumentParser) -> None:
    about = "a file, slovakia-N for the N largest bundled towns, or slovakia-all"
    command.add_argument("places", metavar="PLACES", help=about)
    add = command.add_argument_group("data").add_argument
    about = "straight, driving or a file (default: driving for bundled towns, otherwise straight)"
    add("--costs", help=about)
    add("--capacity", type=_capacity, metavar="AMOUNT", help="one for every site, or none")
    add("--unit", help="unit of a cost file, such as min")
    about = (
        "the header for id, name, latitude, longitude, demand, candidate, capacity, from, to or "
        "cost; an empty one means no such column; may be repeated"
    )
    add("--column", action="append", type=_column, default=[], metavar="ROLE=HEADER", help=about)
    add("--encoding", metavar="NAME", help="of files that are not in Unicode, such as cp1250")
    add("--decimal", metavar="MARK", help=". or , where a file's numbers do not show which")
    add("--sheet", metavar="NAME", help="sheet of the places workbook")
    add("--cost-sheet", metavar="NAME", help="sheet of the costs workbook")


def _capacity(text: str) -> float:
    try:
        return float("inf") if text.lower() == "none" else number(text)
    except argparse.ArgumentTypeError:
        advice = "Give the demand that one site can serve in digits alone, such as 50000, or none"
        raise argparse.ArgumentTypeError(f"{text!r} is not a number. {advice}") from None


def _column(text: str) -> tuple[str, str]:
    role, equals, header = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} has no '='. Write, say, demand=Population")
    return role.strip().lower(), header
