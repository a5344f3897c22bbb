"""A file to read, and the question that is raised when it can be read in two ways."""

import codecs
import io
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import BinaryIO, Literal, NamedTuple

from solver.errors import InputError
from solver.places.limits import MAX_PLACES

MEGABYTE = 1_000_000
MAX_PLACES_BYTES = 100 * MEGABYTE
MAX_COSTS_BYTES = 1000 * MEGABYTE
# Larger UTF-8 files are left on disk, and read a piece at a time.
STREAMED_BYTES = 30 * MEGABYTE
# The questions that are not about a column.
SETTINGS = (
    *("encoding", "decimal", "crs", "header_row", "sheet", "site_sheet", "cost_sheet"),
    *("no_route", "sites", "bad_rows", "match", "unit", "country", "namesake"),
    *("hazard_above", "hazard_layer", "cells"),
)
SHAPEFILE_START = b"\x00\x00\x27\x0a"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_MOST_ANSWERS, _MOST_LISTED = 16, 20
_ANY_ANSWER = {"crs": "EPSG:NUMBER", "sites": "FILE", "country": "NAME", "hazard_above": "NUMBER"}

Slot = Literal["places", "sites", "costs", "hazards"]
# What is being done, and the share of it that is done, if that is known.
Report = Callable[[str, float | None], None]


class Unusable(NamedTuple):
    """A row that cannot be used, as in ("row 4", "Nitra", "the latitude is blank")."""

    where: str
    name: str
    problem: str


@dataclass
class Layout:
    """What a file was found to hold, as far as it was read.

    Attributes:
        first_rows: The first filled rows as they stand in the file, by their numbers.
        header_row: The header's number, or 0 if there is none.
        roles: The position among `headers` of each role's column.
        other_columns: Amounts on other sheets that could be the demand.
        left_out: The rows that could not be used.
        doubts: Questions that did not stop the reading, and that the page still asks.
    """

    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    first_rows: dict[int, list[str]] = field(default_factory=dict)
    header_row: int | None = None
    headers: tuple[str, ...] = ()
    roles: dict[str, int] = field(default_factory=dict)
    is_matrix: bool = False
    other_columns: tuple[str, ...] = ()
    left_out: tuple[Unusable, ...] = ()
    doubts: list["AmbiguityError"] = field(default_factory=list)

    @property
    def chosen(self) -> dict[str, str]:
        return {role: self.headers[column] for role, column in self.roles.items()}


@dataclass(frozen=True)
class Source:
    """A file in memory. Its format is told from the content, and `name` is only for messages.

    `encoding`, `decimal`, `sheet`, `crs` and `header_row` are as in `load_network`, for this file.
    With a `path`, `content` is only the first lines of a large UTF-8 file.
    Reading fills in `layout`, also when it ends in a question or an error.
    """

    name: str
    content: bytes = field(repr=False)
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    crs: str | None = None
    path: Path | None = None
    header_row: int | None = None
    most_places: int = MAX_PLACES
    layout: Layout = field(default_factory=Layout, repr=False, compare=False)

    @property
    def size(self) -> int:
        return self.path.stat().st_size if self.path else len(self.content)

    def check_count(self, places: int) -> None:
        """Refuse a file as soon as it shows more than `most_places`."""
        if places > self.most_places:
            raise InputError(
                f"{self.name} has more than {self.most_places:,} places, which is the limit. "
                "Merge neighbouring places, or split the area."
            )

    def stream(self) -> BinaryIO:
        return self.path.open("rb") if self.path else io.BytesIO(self.content)

    def whole(self) -> "Source":
        return replace(self, content=self.path.read_bytes(), path=None) if self.path else self


class AmbiguityError(InputError):
    """A file can be read in more than one way.

    `option` is one of `SETTINGS`, or a column's role. `choices` maps each value that it can take
    to a description; "crs" also takes any EPSG code, and "sites" a file. `file` is the one that
    the answer is about. `question` is the message without flags. `rows` are all those that
    cannot be used, if that is the question.
    """

    def __init__(
        self,
        question: str,
        option: str,
        choices: Mapping[str, str],
        file: Slot | None = None,
        *,
        rows: Sequence[Unusable] = (),
    ) -> None:
        super().__init__(question, option, choices)
        self.question, self.option, self.choices, self.file = question, option, dict(choices), file
        self.rows = tuple(rows)

    def __str__(self) -> str:
        flag = f"--{self.option.replace('_', '-')} "
        if self.option not in SETTINGS:
            flag = f"--{'site-' * (self.file == 'sites')}column {self.option}="
        elif self.option == "header_row" and self.file in ("sites", "costs"):
            flag = f"--{self.file[:-1]}-header-row "
        elif self.option == "no_route":
            flag = "--no-route="  # The value may start with a minus sign.
        quote = "" if self.option in ("bad_rows", "match", "header_row", "unit") else '"'
        answers = [
            f"{flag}{quote}{value}{quote}" + ("" if meaning == value else f" ({meaning})")
            for value, meaning in list(self.choices.items())[:_MOST_ANSWERS]
        ]
        if (rest := len(self.choices) - _MOST_ANSWERS) > 0:
            answers.append(f"one of {rest:,} more")
        if free := _ANY_ANSWER.get(self.option):
            answers.insert(0, flag + free)
        rows = f" They are: {listing(self.rows)}." * (len(self.rows) > 1)
        return f"{self.question}{rows} Answer with {' or '.join(answers)}."


@contextmanager
def asking_about(file: Slot) -> Iterator[None]:
    try:
        yield
    except AmbiguityError as question:
        question.file = question.file or file
        raise


@contextmanager
def refusing(message: str) -> Iterator[None]:
    """Libraries fail on a damaged file with errors of any kind."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(message) from error


def read_source(file: str | Path | Source, limit: int) -> Source:
    """The file's content, unless it has more than `limit` bytes."""
    if str(file.name if isinstance(file, Source) else file).lower().endswith(".gpkg"):
        limit = max(limit, MAX_COSTS_BYTES)  # It may hold large layers that are never read.
    if isinstance(file, Source):
        _check_size(file.name, file.size, limit)
        return file
    path = Path(file)
    try:
        _check_size(path.name, size := path.stat().st_size, limit)
        if path.suffix.lower() in SHAPEFILE_PARTS and len(parts := _shapefile_parts(path)) > 1:
            _check_size(path.name, sum(part.stat().st_size for part in parts), limit)
            return joined_parts([Source(part.name, part.read_bytes()) for part in parts])
        with path.open("rb") as stream:
            if size > STREAMED_BYTES:
                start = stream.read(MEGABYTE) + stream.readline()
                if _is_utf8(start, stream):
                    return Source(path.name, start, path=path)
                stream.seek(0)
            # A pipe has no size until it has been read.
            content = stream.read() if path.is_file() else stream.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from error
    return read_source(Source(path.name, content), limit)


def joined_parts(parts: Sequence[Source]) -> Source:
    """Several files as one archive, under the name of the .shp file among them."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in {part.name: part.content for part in parts}.items():
            archive.writestr(name, content)
    main = next((part for part in parts if part.name.lower().endswith(".shp")), parts[0])
    return Source(main.name, stream.getvalue())


def _shapefile_parts(path: Path) -> list[Path]:
    return [
        part
        for part in sorted(path.parent.iterdir())
        if part.stem == path.stem and part.suffix.lower() in SHAPEFILE_PARTS and part.is_file()
    ]


def check_unpacked(source: Source, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"{source.name} unpacks to {size / MEGABYTE:,.0f} MB, and the limit is "
            f"{limit // MEGABYTE:,} MB. Save only the table that you need, or save it as CSV."
        )


def quoted(text: str) -> str:
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}…'"


def listing(rows: Sequence[Unusable]) -> str:
    """The first rows with their problems, and how many more there are."""
    shown = [
        f"{row.where}{f' ({row.name[:60]})' * bool(row.name)}: {row.problem}"
        for row in rows[:_MOST_LISTED]
    ]
    rest = f"; and {len(rows) - len(shown):,} more" if len(rows) > len(shown) else ""
    return "; ".join(shown) + rest


def listed(texts: Iterable[str], most: int = 5) -> str:
    every = list(texts)
    rest = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(map(quoted, every[:most])) + rest


def _is_utf8(piece: bytes, rest: BinaryIO) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        while piece and b"\0" not in piece:
            decoder.decode(piece)
            piece = rest.read(MEGABYTE)
        decoder.decode(b"", True)
    except UnicodeError:
        return False
    return not piece


def _check_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"{name} has {size / MEGABYTE:,.0f} MB, and the limit is {limit // MEGABYTE:,} MB. "
            "Remove the columns and decimals that are not needed."
        )
