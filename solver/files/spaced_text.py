"""Columns that only spaces separate, as R, pandas and old programs print them."""

import re
from itertools import pairwise

import numpy as np

from solver.files.numbers import looks_numeric

_WORD = re.compile(r'"[^"]*"|\S+')
_PHRASE = re.compile(r"\S+(?: \S+)*")
_RULE = re.compile(r"[-=\s]*|\s*# .*")


def space_merit(lines: list[str]) -> int:
    """How many characters stand in numbers, when spaces separate the cells."""
    split = (words for line in lines if len(words := line.split()) > 1)
    return sum(len(word) for words in split for word in words if _is_number(word))


def with_tabs(text: str) -> str:
    """The same lines with a tab between cells. A name may hold spaces if the columns line up."""
    lines = ["" if _RULE.fullmatch(line) else line.expandtabs() for line in text.splitlines()]
    filled = [at for at, line in enumerate(lines) if line]
    numbers = (at for at in filled if sum(map(_is_number, lines[at].split())) >= 2)
    first = next(numbers, 0)
    above = [at for at in filled if at < first and len(lines[at].split()) >= 2]
    body = above[-1:] + [at for at in filled if at >= first]
    for at, cells in zip(body, _split([lines[at] for at in body]), strict=True):
        lines[at] = "\t".join(cells)
    return "\n".join(lines)


def _is_number(word: str) -> bool:
    return word[-1].isdigit() and word.count(",") + word.count(".") < 2 and looks_numeric(word)


def _split(lines: list[str]) -> list[list[str]]:
    words = [_WORD.findall(line) for line in lines]
    for rows in (words, [_PHRASE.findall(line) for line in lines]):
        if len({len(row) for row in rows}) == 1 and len(rows[0]) > 2:
            return rows
    aligned = _at_gutters(lines)
    if not any(sum(map(_is_number, cell.split())) > 1 for row in aligned for cell in row):
        return aligned
    if len({len(row) for row in words[1:]}) == 1 and len(words[0]) == len(words[-1]) - 1:
        return [["", *words[0]], *words[1:]]  # R gives the rows' names no header.
    return words


def _at_gutters(lines: list[str]) -> list[list[str]]:
    """Cut where every line has a space."""
    ink = np.zeros(max(map(len, lines), default=0) + 1, np.bool_)
    for line in lines:
        ink[: len(line)] |= np.frombuffer(line.encode("utf-32-le", "replace"), "<u4") != ord(" ")
    starts = np.flatnonzero(np.diff(ink.astype(int), prepend=0) == 1).tolist()
    spans = list(pairwise([*starts, len(ink)]))
    # Words with no header above them are part of the name beside them, as in "Upper Oakby".
    worded = [
        not all(map(_is_number, " ".join(line[a:b] for line in lines[1:]).split()))
        for a, b in spans
    ]
    headed = [bool(lines[0][a:b].strip()) for a, b in spans]
    cuts = [
        start
        for at, start in enumerate(starts)
        if not (at and worded[at - 1] and (not headed[at] or (worded[at] and not headed[at - 1])))
    ]
    return [[line[a:b].strip() for a, b in pairwise([*cuts, len(ink)])] for line in lines]
