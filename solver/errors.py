"""The errors that the library raises on purpose."""

import re
from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import Self

_FIELD = re.compile(r"\{\{|\{(\w+)\}")
_MOST_LISTED = 10


class InputError(ValueError):
    """Data or settings that cannot be used. The message names the cause and the next step.

    `str(error)` calls settings by their names in Python, and places by their rows. A front end
    gets the same message in its own terms from `worded`.

    Attributes:
        template: The message with `{name}` for each setting and `{places}` for the list of places,
            or None if it has neither.
        least: For each setting that could be raised, the least value that would do.
        places: The client rows that the message lists.
    """

    template: str | None = None
    least: Mapping[str, float] = MappingProxyType({})
    places: tuple[int, ...] = ()

    @classmethod
    def of(
        cls, template: str, places: Sequence[int] = (), least: Mapping[str, float] | None = None
    ) -> Self:
        """An error with fields. Text from a user must pass through `literal` first."""
        error = cls("")
        error._fill(template, places, least)
        return error

    @property
    def settings(self) -> tuple[str, ...]:
        """The settings that the message is about, the first mentioned first."""
        names = [*_FIELD.findall(self.template or ""), *self.least]
        return tuple(name for name in dict.fromkeys(names) if name not in ("", "places"))

    def worded(
        self, setting: Callable[[str], str] = str, names: Sequence[str] | None = None
    ) -> str:
        """The message for a front end.

        Args:
            setting: Gives a setting's label or flag, from its name in Python.
            names: The name of each client row. Left out, places are given by their rows.
        """
        if self.template is None:
            return str(self)

        def filled(field: re.Match[str]) -> str:
            if field[1] == "places":
                return _listing([str(row) if names is None else names[row] for row in self.places])
            return setting(field[1]) if field[1] else "{"

        return _FIELD.sub(filled, self.template)

    def _fill(
        self, template: str, places: Sequence[int], least: Mapping[str, float] | None
    ) -> None:
        self.template, self.places, self.least = template, tuple(places), dict(least or {})
        self.args = (self.worded(),)


class NoPlanError(InputError):
    """No plan meets the request. `message` is a template, as for `InputError.of`."""

    def __init__(self, message: str, places: Sequence[int] = ()) -> None:
        self._fill(message, places, None)

    def named(self, names: Sequence[str]) -> str:
        """The message with a name in place of each row number."""
        return self.worded(names=names)


class SolveError(RuntimeError):
    """The input was valid, but there is no plan to return."""


def literal(text: str) -> str:
    """`text` for a template, so that no braces in it are taken for a field."""
    return text.replace("{", "{{")


def _listing(words: list[str]) -> str:
    if len(words) > _MOST_LISTED:
        words = [*words[: _MOST_LISTED - 1], f"{len(words) - _MOST_LISTED + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
