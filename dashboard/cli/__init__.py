"""The `robust-pmedian` command."""

import sys
from collections.abc import Sequence

from dashboard.cli import terminal
from dashboard.cli.arguments import UsageError, parse


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    terminal.tolerate_any_encoding()
    try:
        arguments = parse(sys.argv[1:] if argv is None else argv)
    except UsageError as error:
        return terminal.fail(error, terminal.BAD_INPUT)
    with terminal.ctrl_c_ends_at_once():
        # Imported only now, so that --help and a mistyped flag answer at once.
        from dashboard.cli.commands import COMMANDS
        from dashboard.cli.progress import finish_compiling
        from solver import InputError, SolveError

        try:
            status = COMMANDS[arguments.command](arguments)
        except InputError as error:
            return terminal.fail(error, terminal.BAD_INPUT)
        except SolveError as error:
            return terminal.fail(error, terminal.NO_RESULT)
        except MemoryError:
            advice = "The memory ran out. Use fewer places or candidate sites."
            return terminal.fail(advice, terminal.NO_RESULT)
        if status == terminal.DONE and arguments.command != "app":
            finish_compiling()
        return status
