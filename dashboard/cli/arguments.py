"""The flags. Their names are public: docs/reference/command-line.md lists them.

Ranges and choices are checked by the library, which this module does not import.
"""

import argparse
import re
from collections.abc import Callable, Sequence
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any, NoReturn

from dashboard.cli.data_flags import add_data_flags
from dashboard.cli.flag_values import BEST, list_of, number, share, whole, whole_or_best
from dashboard.cli.serving_flags import add_serving_flags
from dashboard.cli.terminal import PROGRAM

_NEGATIVE = re.compile(r"-[\d.]")
_SITES = "ids or names, with commas between"

Reader = Callable[[str], Any]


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
    command("solve", "find the best plan", _one_setting, _search, add_data_flags, _report)
    command("evaluate", "cost a given plan", _given_plan, add_data_flags, _report)
    command(
        "sweep",
        "solve every mix of settings",
        _many_settings,
        _search,
        _spread,
        add_data_flags,
        _output,
    )
    purpose = "find the fewest sites that keep a share within reach"
    command("fewest", purpose, _guarantee, _search, add_data_flags, _report)
    command("costs", "write the cost matrix", add_data_flags, _matrix_output)
    return top


def _one_setting(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("model")
    about = f"sites to open, or {BEST} for the best number that --budget affords"
    _setting(group, "-p", whole_or_best, "8", about)
    _model(group, _single)
    _rules(group)
    _decisions(command, _single)


def _many_settings(command: argparse.ArgumentParser) -> None:
    about = "Each number of the model and the decisions but --penalty takes a list, as in -p 6,8."
    group = command.add_argument_group("model", about)
    _setting(group, "-p", list_of(whole), "8", "sites to open")
    _model(group, list_of)
    _rules(group)
    _decisions(command, list_of)


def _given_plan(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("model")
    _sites(group, "--open", f"the open sites: {_SITES} (default: today's)")
    _sites(group, "--fail", "strike exactly these (default: the worst case)")
    _model(group, _single)
    _sites(group, "--protect", "cannot be struck")
    about = "also find the N open sites that are most worth protecting"
    group.add_argument("--fortify", type=whole, metavar="N", help=about)
    command.set_defaults(require=None, forbid=None)
    _decisions(command, _single)


def _guarantee(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("model")
    about = "the longest trip that is within reach"
    group.add_argument("--within", type=number, metavar="TRIP", required=True, help=about)
    _setting(group, "--share", share, "1", "of all demand, to keep within reach: 0.95 or 95%%")
    _setting(group, "-k", whole, "2", "sites that can be struck at once")
    _rules(group)
    _limits(command.add_argument_group("decisions"), _single)


def _model(group: Any, each: Callable[[Reader], Reader]) -> None:
    _setting(group, "--rho", each(number), "0.25", "weight of the worst case, 0 to 1")
    _setting(group, "-k", each(whole), "2", "sites that can be struck at once")
    about = "share of a struck town's demand that goes; -1 doubles it"
    _setting(group, "--theta", each(number), "1", about)
    about = "cost of a unit unserved (default: twice the longest trip)"
    group.add_argument("--penalty", type=number, metavar="M", help=about)


def _rules(group: Any) -> None:
    _sites(group, "--require", f"must open: {_SITES}")
    _sites(group, "--forbid", "cannot open")
    _sites(group, "--protect", "cannot be struck")


def _decisions(command: argparse.ArgumentParser, each: Callable[[Reader], Reader]) -> None:
    group = command.add_argument_group("decisions")
    _limits(group, each)
    about = "count the demand beyond this reach, in place of the trips"
    group.add_argument("--within", type=each(number), metavar="TRIP", help=about)


def _limits(group: Any, each: Callable[[Reader], Reader]) -> None:
    _sites(group, "--existing", "today's sites (default: those that the data marks as existing)")
    about = "the most open sites that are not existing ones"
    group.add_argument("--max-new", type=each(whole), metavar="N", help=about)
    about = "the most that their opening costs may add up to"
    group.add_argument("--budget", type=each(number), metavar="AMOUNT", help=about)


def _single(reader: Reader) -> Reader:
    return reader


def _setting(group: Any, flag: str, reader: Reader, default: str, meaning: str) -> None:
    group.add_argument(flag, type=reader, default=default, help=f"{meaning} (default: {default})")


def _sites(group: Any, flag: str, meaning: str) -> None:
    group.add_argument(flag, action="append", metavar="SITES", help=meaning)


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


def _report(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("report").add_argument
    about = "also give trips and the share within reach by this column of the places"
    add("--by", metavar="COLUMN", help=about)
    about = "the reach to report; it does not change the plan (default: --within, or a round one)"
    add("--reach", type=number, metavar="TRIP", help=about)
    add("--name", help="the study's name, which is the title of --out files")
    _output(command)


def _matrix_output(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("output").add_argument
    add("--out", type=Path, required=True, metavar="FILE", help="the .csv file to write")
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
