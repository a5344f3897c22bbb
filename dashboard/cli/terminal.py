"""The two output streams, exit statuses and Ctrl-C."""

import io
import json
import os
import re
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

PROGRAM = "robust-pmedian"
DONE, NO_RESULT, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130

# A name from a file must not be able to move the cursor or recolour the terminal.
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def tolerate_any_encoding() -> None:
    """A console that cannot show Ž or ϱ gets an escape for it, instead of a crash."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def show(text: str) -> None:
    """Print a result. A reader that has left, such as `head`, does not stop the command."""
    try:
        print(_printable(text), flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def as_json(value: Any) -> str:
    """With escapes only where standard output could not show a letter."""
    unicode = (sys.stdout.encoding or "").lower() == "utf-8"
    return json.dumps(value, indent=2, ensure_ascii=not unicode, allow_nan=False)


def note(text: str) -> None:
    print(_printable(text), file=sys.stderr, flush=True)


def fail(reason: object, status: int) -> int:
    note(f"{PROGRAM}: {reason}")
    return status


def ctrl_c_ends_at_once() -> AbstractContextManager[None]:
    """Python's own handler would wait for compiled code to return, then print a traceback."""
    return _on_ctrl_c(signal.SIG_DFL)


@contextmanager
def ctrl_c_asks_to_stop() -> Iterator[threading.Event]:
    """The first Ctrl-C sets the event. A second one ends the program."""
    pressed = threading.Event()

    def first_press(number: int, frame: object) -> None:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        pressed.set()

    with _on_ctrl_c(first_press):
        yield pressed


@contextmanager
def _on_ctrl_c(handler: Any) -> Iterator[None]:
    previous = signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def _printable(text: str) -> str:
    return _CONTROL.sub(lambda found: f"\\u{ord(found[0]):04x}", text)
