"""How a setting is declared: once, on a field of a frozen dataclass.

A declaration gives the setting's kind (its type and range), its default, its label and its help.
Links, stored records, JSON, flags, sweep columns and controls all read it from `declarations`, so
they cannot disagree.
"""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, fields, replace
from functools import cache
from numbers import Real
from typing import Any

from solver.errors import InputError, literal


class Kind(ABC):
    """The values that a setting can take, and how they are written as text."""

    @property
    @abstractmethod
    def expected(self) -> str:
        """What a good value is, to follow "Give" or "must be"."""

    @abstractmethod
    def accept(self, value: Any) -> Any:
        """The value in its usual form. Raises ValueError or TypeError if it is not of this kind."""

    def parse(self, text: str) -> Any:
        """The value that `write` gave this text for. Raises ValueError if there is none."""
        return self.accept(text)

    def write(self, value: Any) -> str:
        return str(value)

    def check(self, name: str, value: Any) -> Any:
        """As `accept`, but the error is an `InputError` that says what `name` should be."""
        try:
            return self.accept(value)
        except (TypeError, ValueError, OverflowError):
            shown = repr(value) if isinstance(value, str) else value
            raise InputError(f"{name} is {shown}. Give {self.expected}.") from None


@dataclass(frozen=True)
class Number(Kind):
    lowest: float = 0
    highest: float = math.inf

    @property
    def expected(self) -> str:
        return f"a finite number {self._range}".strip()

    @property
    def _range(self) -> str:
        if math.isinf(self.highest):
            return "" if math.isinf(self.lowest) else f"of {self.lowest:g} or more"
        if math.isinf(self.lowest):
            return f"of at most {self.highest:g}"
        return f"from {self.lowest:g} to {self.highest:g}"

    def accept(self, value: Any) -> Any:
        if isinstance(value, bool) or not isinstance(value, Real):
            raise TypeError(value)
        amount = float(value)
        if not (math.isfinite(amount) and self.lowest <= amount <= self.highest):
            raise ValueError(value)
        return amount

    def parse(self, text: str) -> Any:
        return self.accept(float(text))

    def write(self, value: Any) -> str:
        return str(value).removesuffix(".0")


class WholeNumber(Number):
    @property
    def expected(self) -> str:
        return f"a whole number {self._range}".strip()

    def accept(self, value: Any) -> Any:
        amount = super().accept(value)
        # From 2**53 on, neither JSON's readers nor a browser can tell whole numbers apart.
        if not amount.is_integer() or abs(amount) >= 2**53:
            raise ValueError(value)
        return int(amount)


@dataclass(frozen=True)
class Choice(Kind):
    choices: Collection[str]

    @property
    def expected(self) -> str:
        return f"one of: {', '.join(self.choices)}"

    def accept(self, value: Any) -> Any:
        if value not in self.choices:
            raise ValueError(value)
        return value


class Switch(Kind):
    """On or off, written as 1 or 0."""

    @property
    def expected(self) -> str:
        return "one of: 0, 1"

    def accept(self, value: Any) -> Any:
        if value not in (False, True):
            raise ValueError(value)
        return bool(value)

    def parse(self, text: str) -> Any:
        return self.accept(int(text))

    def write(self, value: Any) -> str:
        return str(int(value))


class Text(Kind):
    @property
    def expected(self) -> str:
        return "text"

    def accept(self, value: Any) -> Any:
        if not isinstance(value, str):
            raise TypeError(value)
        return value


class Sites(Kind):
    """Site ids, kept in ascending order and each once. Front ends show them by place."""

    @property
    def expected(self) -> str:
        return "a list of site ids, such as [0, 4]"

    def accept(self, value: Any) -> Any:
        return self.check("sites", value)

    def check(self, name: str, value: Any) -> Any:
        if isinstance(value, str) or not isinstance(value, Iterable):
            shown = repr(value) if isinstance(value, str) else value
            raise InputError(f"{name} is {shown}. Give {self.expected}.")
        return tuple(sorted({whole_number(f"An id in {name}", one, 0) for one in value}))


@dataclass(frozen=True)
class Setting:
    """One declaration. A setting whose default is None may also be None, which means "off".

    Attributes:
        label: What the page calls it.
        help: One or more sentences for someone who has never seen the model.
        symbol: Its letter in the model, where that is not its name.
        flag: Its command-line flag. It follows from the name unless the declaration gives one.
        name: The field's name, which is also its name in links, records and JSON.
    """

    kind: Kind
    default: Any
    label: str
    help: str
    symbol: str = ""
    flag: str = ""
    name: str = ""

    def check(self, value: Any) -> Any:
        """The value in its usual form. Raises `InputError`, with the range, if it is wrong."""
        if value is None and self.default is None:
            return None
        try:
            return self.kind.check(
                f"{self.name} ({self.symbol})" if self.symbol else self.name, value
            )
        except InputError as error:
            # Every kind's message says the name before it repeats the value.
            named = re.sub(rf"\b{self.name}\b", r"{\g<0>}", literal(str(error)), count=1)
            raise InputError.of(named) from None


def setting(kind: Kind, default: Any, label: str, help: str, **more: str) -> Any:
    """Declare a dataclass field as a setting. `more` is its `symbol` or its `flag`."""
    return field(default=default, metadata={"setting": Setting(kind, default, label, help, **more)})


@cache
def declarations(owner: type) -> dict[str, Setting]:
    """The settings of a dataclass by name, in the order of its fields."""
    found = {}
    for one in fields(owner):
        if declared := one.metadata.get("setting"):
            flag = ("-" if len(one.name) == 1 else "--") + one.name.replace("_", "-")
            found[one.name] = replace(declared, name=one.name, flag=declared.flag or flag)
    return found


def check_settings(value: object) -> None:
    """For `__post_init__`: check each declared field, and put it in its usual form."""
    owner: type = type(value)
    for name, declared in declarations(owner).items():
        object.__setattr__(value, name, declared.check(getattr(value, name)))


def number(name: str, value: object, lowest: float, highest: float = math.inf) -> float:
    """`value` as a finite float within its range, or an `InputError` that gives the range."""
    return float(Number(lowest, highest).check(name, value))


def whole_number(name: str, value: object, lowest: int) -> int:
    """`value` as an int of at least `lowest`, or an `InputError` that says so."""
    return int(WholeNumber(lowest).check(name, value))


def site_ids(name: str, values: object) -> tuple[int, ...]:
    """Site ids in ascending order, each once, or an `InputError` about `name`."""
    return tuple(Sites().check(name, values))
