"""`--out`: files that are checked before the work starts, and written whole or not at all."""

import os
import shutil
import tempfile
from argparse import Namespace
from collections.abc import Callable, Collection, Iterable
from pathlib import Path

from dashboard.cli import terminal
from dashboard.views.exports import FORMATS
from solver import InputError


def check_targets(arguments: Namespace, formats: Collection[str] = FORMATS) -> None:
    sources = (getattr(arguments, flag, None) for flag in ("places", "sites", "costs", "roads"))
    inputs = [name for name in sources if name]
    for target in arguments.out:
        if _extension(target) not in formats:
            known = ", ".join(f".{extension}" for extension in formats)
            raise InputError(f"--out is '{target}'. End the name with one of: {known}.")
        try:
            if target.is_dir():
                raise InputError(f"--out is '{target}', which is a folder. Name a file.")
            if target.exists() and any(_is_same(target, name) for name in inputs):
                raise InputError(f"--out would overwrite the input '{target}'. Name another file.")
            tempfile.TemporaryFile(dir=target.resolve().parent).close()
        except OSError as error:
            raise _unwritable(target, error) from error


def save(targets: Iterable[Path], contents: Callable[[str], bytes]) -> None:
    """`contents` makes the file for an extension. One file's failure does not stop the others."""
    failures = []
    for target in targets:
        try:
            _replace(target.resolve(), contents(_extension(target)))
        except InputError as error:
            failures.append(f"'{target}': {error}")
        except OSError as error:
            failures.append(str(_unwritable(target, error)))
        else:
            terminal.note(f"Wrote {target}")
    if failures:
        raise InputError(" ".join(failures))


def _replace(target: Path, contents: bytes) -> None:
    draft = target.with_name(f".{os.getpid()}{target.suffix}.part")
    try:
        draft.write_bytes(contents)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _is_same(target: Path, name: str) -> bool:
    try:
        return target.samefile(name)
    except OSError:
        return False


def _extension(target: Path) -> str:
    return target.suffix.lower().removeprefix(".")


def _unwritable(target: Path, error: OSError) -> InputError:
    return InputError(
        f"'{target}' cannot be written: {error.strerror}. "
        "Check that its folder exists, and that the file is not open in another program."
    )
