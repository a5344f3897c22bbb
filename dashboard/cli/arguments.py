"""The flags. Their names are public: docs/reference/command-line.md lists them.

The flags of the model and of the search follow from the declarations of `Parameters` and
`SearchOptions`, which also check their ranges.
"""

import argparse
import re
from collections.abc import Callable, Collection, Sequence
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any, NoReturn

from dashboard.cli.data_flags import add_data_flags
from dashboard.cli.flag_values import BEST, list_of, megabytes, number, port, share, whole
from dashboard.cli.terminal import PROGRAM
from solver.model.parameters import Parameters, SearchOptions
from solver.model.settings import Choice, Number, Setting, Sites, Switch, WholeNumber, declarations

_NEGATIVE = re.compile(r"-[\d.]")
_SITES = "Sites are ids or names, with commas between."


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

    command("app", "open the map dashboard", _serving)
    command(
        "solve", "find the best plan", _one_setting, _search, _questions, add_data_flags, _report
    )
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
    command("studies", "list the studies that the page has stored", _listing)
    return top


def given(arguments: argparse.Namespace, owner: type) -> dict[str, Any]:
    """The settings of `owner` that the command line gave, by name."""
    values = {name: getattr(arguments, name, None) for name in declarations(owner)}
    return {name: value for name, value in values.items() if value is not None}


def _one_setting(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("model", _SITES)
    p = declarations(Parameters)["p"]
    about = f"{_help(p)} Give {BEST} for the best number."
    group.add_argument(p.flag, type=_whole_or_best, metavar="N", help=about)
    _declared(group, Parameters, without=["p"])


def _many_settings(command: argparse.ArgumentParser) -> None:
    about = f"Each number takes a list, as in -p 6,8. {_SITES}"
    _declared(command.add_argument_group("model", about), Parameters, lists=True)


def _given_plan(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("model", _SITES)
    for flag, about in (
        ("--open", "The open sites. Default: today's."),
        ("--fail", "Exactly the sites that fail. Default: the worst case."),
    ):
        group.add_argument(flag, action="append", metavar="SITES", help=about)
    about = "Also find the N open sites that are most worth protecting."
    group.add_argument("--fortify", type=whole, metavar="N", help=about)
    _declared(group, Parameters, without=["p", "required", "forbidden"])
    others = set(declarations(SearchOptions)) - {"time_limit"}
    _declared(command.add_argument_group("search"), SearchOptions, without=others)


def _guarantee(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("model", _SITES)
    about = "The longest trip that is within reach."
    group.add_argument("--within", type=number, metavar="TRIP", required=True, help=about)
    about = "The share of all demand to keep within reach: 0.95 or 95%%. Default: 1."
    group.add_argument("--share", type=share, default=1.0, help=about)
    _declared(group, Parameters, without=["p", "rho", "theta", "penalty", "within", "rate"])


def _search(command: argparse.ArgumentParser) -> None:
    _declared(command.add_argument_group("search"), SearchOptions)


def _questions(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("further questions about the plan").add_argument
    about = "Also say when the robust plan pays, and try plans against each threat."
    add("--safety", action="store_true", help=about)
    about = "Also say how firm each site is, and what would replace it."
    add("--choices", action="store_true", help=about)
    about = "With --choices, try this column of the places as the demand too. May be repeated."
    add("--also-demand", action="append", default=[], metavar="COLUMN", help=about)
    add("--build-order", action="store_true", help="Also say which new site to open first.")
    _spread(command)


def _declared(
    group: Any, owner: type, *, without: Collection[str] = (), lists: bool = False
) -> None:
    """A flag for each setting of `owner`. One that is not given is None in the result."""
    for name, setting in declarations(owner).items():
        if name in without:
            continue
        options: dict[str, Any] = {"metavar": "NAME"}
        if isinstance(setting.kind, Sites):
            options = {"action": "append", "metavar": "SITES"}
        elif isinstance(setting.kind, Switch):
            options = {"action": argparse.BooleanOptionalAction}
        elif isinstance(setting.kind, Number):
            is_whole = isinstance(setting.kind, WholeNumber)
            reader = whole if is_whole else number
            options = {"type": list_of(reader) if lists else reader}
            options["metavar"] = "N" if is_whole else "NUMBER"
        group.add_argument(setting.flag, dest=name, help=_help(setting), **options)


def _help(setting: Setting) -> str:
    kind, words = setting.kind, setting.help
    if isinstance(kind, Choice):
        words += f" Give {kind.expected}."
    if setting.default not in (None, ()):
        words += f" Default: {kind.write(setting.default)}."
    return words.replace("%", "%%")


def _whole_or_best(text: str) -> int | str:
    return BEST if text.strip().lower() == BEST else whole(text)


def _serving(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--host", default="localhost", help="address to listen on (default: localhost)")
    add("--port", type=port, help="default: the first free one from 8501")
    add("--no-browser", action="store_true", help="do not open a browser")
    about = "folder that keeps the studies, or none (default: the user's data folder)"
    add("--store", metavar="DIR", help=about)
    add("--store-limit", metavar="MB", type=megabytes, help="its largest size (default: 2000)")
    add("--router", metavar="URL", help="an OSRM server that visitors can take car minutes from")


def _listing(command: argparse.ArgumentParser) -> None:
    about = "folder that keeps the studies (default: as for app)"
    command.add_argument("--store", metavar="DIR", help=about)
    command.add_argument("--json", action="store_true", help="print JSON instead of text")
    command.set_defaults(store_limit=None)


def _spread(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("where to run").add_mutually_exclusive_group().add_argument
    add("--workers", type=whole, metavar="N", help="solves at once (default: fill all cores)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def _output(
    command: argparse.ArgumentParser, files: str = ".html, .xlsx, .geojson or .csv"
) -> None:
    add = command.add_argument_group("units").add_argument
    about = "turn trips in km into miles; --within, --reach, --rate and --penalty follow"
    add("--miles", action="store_true", help=about)
    add("--currency", default="", metavar="SIGN", help="of the money, such as € or USD")
    about = "that the demand and the site costs cover, such as year"
    add("--period", default="", metavar="WORD", help=about)
    add = command.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print JSON instead of text")
    about = f"also write a {files} file; may be repeated"
    add("--out", action="append", type=Path, default=[], metavar="FILE", help=about)
    add("--quiet", action="store_true", help="show no progress")


def _report(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("report").add_argument
    about = "also give trips and the share within reach by this column of the places"
    add("--by", metavar="COLUMN", help=about)
    about = "the reach to report; it does not change the plan (default: --within, or a round one)"
    add("--reach", type=number, metavar="TRIP", help=about)
    add("--name", help="the study's name")
    add("--title", default="", help="the title of --out documents (default: the name)")
    add("--author", default="", help="who sends them")
    add("--note", default="", metavar="TEXT", help="a few words to their readers")
    _output(command, ".pdf, .pptx, .html, .xlsx, .csv, .geojson, .png or .svg")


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
