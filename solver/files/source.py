"""A file to read, and the question that is raised when it can be read in two ways."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from solver.errors import InputError

MEGABYTE = 1_000_000
MAX_PLACES_BYTES = 100 * MEGABYTE
MAX_COSTS_BYTES = 1000 * MEGABYTE
_MOST_ANSWERS = 16


@dataclass(frozen=True)
class Source:
    """A file in memory. Its format is told from the content, and `name` is only for messages.

    `encoding`, `decimal` and `sheet` are as in `load_network`, for this file alone.
    """

    name: str
    content: bytes = field(repr=False)
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None


class AmbiguityError(InputError):
    """A file can be read in more than one way.

    `option` is "encoding", "decimal", "sheet", "cost_sheet", or a key of `columns`. `choices`
    maps each value that it can take to a description. `question` is the message without flags.
    """

    def __init__(self, question: str, option: str, choices: Mapping[str, str]) -> None:
        super().__init__(question, option, choices)
        self.question, self.option, self.choices = question, option, dict(choices)

    def __str__(self) -> str:
        is_column = self.option not in ("encoding", "decimal", "sheet", "cost_sheet")
        flag = f"--column {self.option}=" if is_column else f"--{self.option.replace('_', '-')} "
        answers = [
            f'{flag}"{value}"' + ("" if meaning == value else f" ({meaning})")
            for value, meaning in list(self.choices.items())[:_MOST_ANSWERS]
        ]
        if (rest := len(self.choices) - _MOST_ANSWERS) > 0:
            answers.append(f"one of {rest:,} more")
        return f"{self.question} Answer with {' or '.join(answers)}."


def read_source(file: str | Path | Source, limit: int) -> Source:
    """The file's content, unless it has more than `limit` bytes."""
    if isinstance(file, Source):
        _check_size(file.name, len(file.content), limit)
        return file
    path = Path(file)
    try:
        _check_size(path.name, path.stat().st_size, limit)
        with path.open("rb") as stream:
            # A pipe has no size until it has been read.
            content = stream.read() if path.is_file() else stream.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from error
    return read_source(Source(path.name, content), limit)


def quoted(text: str) -> str:
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}…'"


def listed(texts: Iterable[str], most: int = 5) -> str:
    every = list(texts)
    rest = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(map(quoted, every[:most])) + rest


def _check_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"{name} has {size / MEGABYTE:,.0f} MB, and the limit is {limit // MEGABYTE:,} MB. "
            "Remove the columns and decimals that are not needed."
        )
