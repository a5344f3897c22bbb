"""The flags. Their names are public: docs/command-line.md lists them.

Ranges and choices are checked by the library, which this module does not import.
"""

import argparse
import re
from collections.abc import Callable, Sequence
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any, NoReturn

from dashboard.cli.data_flags import add_data_flags
from dashboard.cli.flag_values import list_of, number, whole
from dashboard.cli.serving_flags import add_serving_flags
from dashboard.cli.terminal import PROGRAM

_NEGATIVE = re.compile(r"-[\d.]")
_SITES = "ids or names, with commas between"


class UsageError(Exception):
    """The command line cannot be understood."""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message.removeprefix('argument ')}. See '{self.prog} --help'.")


def parse(words: Sequence[str]) -> argparse.Namespace:
    return parser().parse_args(_with_negatives_attached(words))


def parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog=PROGRAM,
        description="Where to open p sites so that the network still works when the worst k fail.",
        epilog=f"Try: {PROGRAM} solve slovakia-40 -p 8 --rho 0.25 -k 2 --theta 1",
    )
    top.add_argument("--version", action="version", version=f"{PROGRAM} {_version()}")
    commands = top.add_subparsers(dest="command", required=True, title="commands")

    def command(
        name: str, purpose: str, *groups: Callable[[argparse.ArgumentParser], None]
    ) -> None:
        one = commands.add_parser(name, help=purpose, description=f"{purpose.capitalize()}.")
        for add_group in groups:
            add_group(one)

    command("app", "open the map dashboard", add_serving_flags)
    command("solve", "find the best plan", _one_setting, _search, add_data_flags, _output)
    command("evaluate", "cost a given plan", _given_plan, add_data_flags, _output)
    command(
        "sweep",
        "solve every mix of settings",
        _many_settings,
        _search,
        _spread,
        add_data_flags,
        _output,
    )
    return top


def _one_setting(command: argparse.ArgumentParser) -> None:
    _model(command.add_argument_group("model"), choose=True)


def _many_settings(command: argparse.ArgumentParser) -> None:
    about = "-p, --rho, -k and --theta each take a list, such as -p 6,8,10."
    _model(command.add_argument_group("model", about), choose=True, many=True)


def _given_plan(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("model")
    _sites(group, "--open", f"the open sites: {_SITES}", required=True)
    _sites(group, "--fail", "strike exactly these (default: the worst case)")
    _model(group, choose=False)


def _model(group: Any, *, choose: bool, many: bool = False) -> None:
    def setting(flag: str, reader: Callable[[str], Any], default: str, meaning: str) -> None:
        about = f"{meaning} (default: {default})"
        group.add_argument(
            flag, type=list_of(reader) if many else reader, default=default, help=about
        )

    if choose:
        setting("-p", whole, "8", "sites to open")
    setting("--rho", number, "0.25", "weight of the worst case, 0 to 1")
    setting("-k", whole, "2", "sites that can be struck at once")
    setting("--theta", number, "1", "share of a struck town's demand that goes; -1 doubles it")
    about = "cost of a unit unserved (default: twice the largest cost)"
    group.add_argument("--penalty", type=number, metavar="M", help=about)
    if choose:
        _sites(group, "--require", f"must open: {_SITES}")
        _sites(group, "--forbid", "cannot open")
    _sites(group, "--protect", "cannot be struck")


def _sites(group: Any, flag: str, meaning: str, *, required: bool = False) -> None:
    group.add_argument(flag, action="append", metavar="SITES", required=required, help=meaning)


def _search(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("search").add_argument
    add("--method", default="auto", help="auto (default), regions, ccg or textbook")
    add("--time-limit", type=number, metavar="S", help="seconds per solve (default: no limit)")
    add("--gap", type=number, default=1e-4, help="relative gap to prove (default: 0.0001)")
    add("--subproblem", metavar="NAME", help="for textbook: dual (default) or kkt")
    about = "PuLP's solver: HiGHS (default), Gurobi, CPLEX, Xpress, SCIP or CBC"
    add("--backend", metavar="NAME", help=about)


def _spread(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("where to run").add_mutually_exclusive_group().add_argument
    add("--workers", type=whole, metavar="N", help="solves at once (default: fill all cores)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def _output(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print JSON instead of text")
    about = "also write a .html, .xlsx, .geojson or .csv file; may be repeated"
    add("--out", action="append", type=Path, default=[], metavar="FILE", help=about)
    add("--quiet", action="store_true", help="show no progress")


def _with_negatives_attached(words: Sequence[str]) -> list[str]:
    """argparse takes the value in `--theta -1,0,1` for a flag, unless "=" joins the two."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--?[a-z-]*[a-z]", joined[-1]) and _NEGATIVE.match(word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _version() -> str:
    try:
        return version(PROGRAM)
    except PackageNotFoundError:
        return "(not installed)"
