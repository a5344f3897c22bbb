"""What a cost file means by a gap, a huge number or a zero: no route, or something else."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from solver.files.numbers import INFINITE, NO_VALUE
from solver.files.source import AmbiguityError
from solver.model.arrays import Floats, Ints
from solver.places.network import Places
from solver.places.notes import Note
from solver.places.summary import AGREES, agreement, separation

LEFT_OUT = "blank"
EVERY_NUMBER_REAL = "none"
_WORDS = ("no route", "noroute", "no path", "unreachable", "not found", "not_found", "zero_results")
_ROUND = re.compile(r"999+(\.9+)?|1000+|32767|65535|2147483647|4294967295")
_OR_MORE = re.compile(r"[0-9]+(\.[0-9]+)?\+")
_ASTRONOMICAL = 1e15


def each_of(answers: object) -> Iterable[object]:
    if isinstance(answers, Iterable) and not isinstance(answers, str):
        return answers
    return () if answers is None else (answers,)


class NoRoute(NamedTuple):
    """The user's answers about what means no route."""

    words: frozenset[str] = frozenset()
    numbers: frozenset[float] = frozenset()

    @classmethod
    def of(cls, answers: float | str | Iterable[float | str] | None) -> "NoRoute":
        words, numbers = set(), set()
        for answer in each_of(answers):
            words.add(str(answer).strip().lower())
            with suppress(ValueError):
                numbers.add(float(str(answer).replace(",", ".")))
        negative = [number for number in numbers if number < 0 and number % 1 == 0]
        words |= {f"{number:.{digits}f}" for number in negative for digits in range(7)}
        return cls(frozenset(words), frozenset(numbers))

    @property
    def blanks(self) -> tuple[str, ...]:
        own = (word for word in self.words if not word[:1].isdigit())
        return (*NO_VALUE, *INFINITE, *_WORDS, *own)


def clear_huge_numbers(matrix: Floats, answers: NoRoute, name: str, notes: list[Note]) -> None:
    """A number that stands alone far above all the others is a code, and must not set M."""
    for number in answers.numbers - {0}:
        matrix[matrix == number] = np.inf
    for word in filter(_OR_MORE.fullmatch, answers.words):
        matrix[matrix >= float(word[:-1])] = np.inf
    if EVERY_NUMBER_REAL in answers.words:
        return
    while (top := _largest_below(matrix, np.inf)) >= 99:
        below = _largest_below(matrix, top)
        text = repr(top) if top >= _ASTRONOMICAL else f"{top:.15g}"
        count = int(np.count_nonzero(matrix == top))
        doubtful, sure = _telling_ratios(top, text, count)
        if not (top >= _ASTRONOMICAL > below or top >= sure * below > 0):
            if top >= doubtful * below > 0:
                finding = f"{name}: the cost {text} stands far above the next, {below:g}."
                raise _question(finding, text)
            # Several codes, or a penalty that was added to the cost.
            below = _largest_below(matrix, top / 2)
            if matrix.size > 20 and top >= 50 * below > 0:
                least = int(matrix.min(initial=top, where=matrix > below))
                finding = f"{name}: a cost of {least} or more stands far above the next, {below:g}."
                raise _question(finding, f"{least}+")
            break
        matrix[matrix == top] = np.inf
        taken = f"the cost {text} was taken to mean no route, since no other is above {below:g}."
        notes.append(Note(f"{taken} Trips that have it: {count:,}.", name))
    # In metres or seconds, real costs can be larger than the code.
    for code in (9999, 99999):
        count = int(np.count_nonzero(matrix == code)) if top > code else 0
        if count >= max(4, matrix.size / 100):
            raise _question(f"{name}: as many as {count:,} trips cost exactly {code}.", str(code))


def _telling_ratios(top: float, text: str, count: int) -> tuple[float, float]:
    """How many times the next cost the largest must be: to be asked about, and to be a code."""
    if not _ROUND.fullmatch(text):
        # A real longest trip occurs once each way.
        return 3 if count > 2 else np.inf if top < 999 else 20 / count, np.inf
    if text.startswith("9"):
        return 1.05 if count > 1 else 1.5, 10
    return 3, 100


def _question(finding: str, text: str) -> AmbiguityError:
    choices = {text: "it means no route", EVERY_NUMBER_REAL: "it is a real cost"}
    return AmbiguityError(f"{finding} Does it mean no route?", "no_route", choices)


def clear_zeros(
    matrix: Floats, sites: Ints, rows: Ints, places: Places, answers: NoRoute, name: str
) -> None:
    """Some programs write 0 for no route. That shows when costs otherwise grow with distance."""
    down, across = np.nonzero(matrix == 0)
    elsewhere = (down != sites[across]) & np.isin(down, rows)
    down, across = down[elsewhere], across[elsewhere]
    lengths = separation(places, down, sites[across])
    if places.schematic:
        lengths = np.ones(len(down))
    if 0 in answers.numbers:
        matrix[down[lengths > 0], across[lengths > 0]] = np.inf
    elif len(down) and EVERY_NUMBER_REAL not in answers.words:
        some = rows[:: len(rows) // 200 + 1]
        others = np.where(matrix[some] > 0, matrix[some], np.inf)
        usual = np.median(separation(places, some[:, None], sites[None, :]))
        if lengths.max() > usual / 2 and (agreement(places, some, sites, others) or 0) >= AGREES:
            far = int(lengths.argmax())
            ends = (places.names[row][:60] for row in (down[far], sites[across[far]]))
            finding = f"{name}: the trip from {' to '.join(ends)} costs 0, although it is long."
            raise _question(finding, "0")


def mirrored_half(matrix: Floats, sites: Ints, rows: Ints) -> tuple[Floats, Ints] | None:
    """The whole matrix and its sites, if each pair of places has a cost in one direction only."""
    both = np.intersect1d(rows, sites)
    members = np.union1d(rows, sites)
    # With no diagonal, the first place has no column and the last no row.
    if len(members) < 3 or len(rows) != len(sites) or len(both) < len(sites) - 1:
        return None
    if len(sites) > len(both) == 1 and np.isfinite(matrix[both][:, sites == both]).any():
        return None
    for some in (both[:50], both):  # Most matrices show at once that they are whole.
        given = _is_trip(matrix[np.ix_(some, np.searchsorted(sites, some))])
        np.fill_diagonal(given, False)
        if (given & given.T).any():
            return None
    square = np.full((len(members), len(members)), np.nan)
    square[:, np.searchsorted(members, sites)] = matrix[members]
    real = _is_trip(square)
    np.fill_diagonal(real, False)
    whole = real.sum() == len(members) * (len(members) - 1) // 2
    if not (whole or real.sum() >= len(members) > 3):
        return None
    # The other half is padded with zeros or with gaps, and the same can be real in this half.
    padding = square[real.T]
    padded = (
        (square == 0) | np.isnan(square)
        if 2 * np.count_nonzero(padding == 0) > len(padding)
        else ~np.isfinite(square)
    )
    square = np.where((padded | real.T) & ~real, square.T, square)
    square[np.isnan(square)] = np.inf
    full = np.full((len(matrix), len(members)), np.nan)
    full[members] = square
    return full, members


def _is_trip(costs: Floats) -> np.ndarray:
    return np.isfinite(costs) & (costs > 0)


def _largest_below(matrix: Floats, limit: float) -> float:
    return float(matrix.max(initial=0.0, where=matrix < limit))
