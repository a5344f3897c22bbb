"""The settings of a problem, checked when they are made."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Real

from solver.errors import InputError


@dataclass(frozen=True)
class Parameters:
    """How many sites to open, what can go wrong, and the what-if rules.

    p: sites to open. rho: weight of the worst case, 0 to 1. k: sites that can be struck at once.
    theta: share of a struck town's demand that vanishes, at most 1; −1 doubles it.
    penalty: M, the price of leaving one unit unserved; unless given, double the longest trip.
    required, forbidden, protected: ids of sites that must open, cannot open, cannot be struck.
    existing: ids of today's sites. Alone, it restricts nothing.
    max_new, budget: the most open sites that are not existing ones, and the most that they cost.
    within: minimise the demand that is unserved or beyond this reach, and not the trips.
    """

    p: int = 8
    rho: float = 0.25
    k: int = 2
    theta: float = 1.0
    penalty: float | None = None
    required: Sequence[int] = ()
    forbidden: Sequence[int] = ()
    protected: Sequence[int] = ()
    existing: Sequence[int] = ()
    max_new: int | None = None
    budget: float | None = None
    within: float | None = None

    def __post_init__(self) -> None:
        checked = {
            "p": whole_number("p", self.p, 1),
            "rho": number("rho (ϱ)", self.rho, 0, 1),
            "k": whole_number("k", self.k, 0),
            "theta": number("theta (θ)", self.theta, -math.inf, 1),
            "penalty": None if self.penalty is None else number("penalty (M)", self.penalty, 0),
            "required": site_ids("required", self.required),
            "forbidden": site_ids("forbidden", self.forbidden),
            "protected": site_ids("protected", self.protected),
            "existing": site_ids("existing", self.existing),
            "max_new": None if self.max_new is None else whole_number("max_new", self.max_new, 0),
            "budget": None if self.budget is None else number("budget", self.budget, 0),
            "within": None if self.within is None else number("within", self.within, 0),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if both := sorted(set(self.required) & set(self.forbidden)):
            raise InputError(
                f"Site {both[0]} is both required and forbidden. Remove one of the two rules."
            )
        if len(self.required) > self.p:
            raise InputError(
                f"{len(self.required)} sites are required, but p is {self.p}. "
                "Raise p or require fewer sites."
            )


def number(name: str, value: object, lowest: float, highest: float = math.inf) -> float:
    """`value` as a finite float within its range, or an error that gives the range."""
    if isinstance(value, Real) and not isinstance(value, bool):
        amount = float(value)
        if math.isfinite(amount) and lowest <= amount <= highest:
            return amount
    if math.isinf(highest):
        allowed = f"of {lowest:g} or more"
    elif math.isinf(lowest):
        allowed = f"of at most {highest:g}"
    else:
        allowed = f"from {lowest:g} to {highest:g}"
    raise InputError(f"{name} is {_shown(value)}. Give a finite number {allowed}.")


def whole_number(name: str, value: object, lowest: int) -> int:
    if isinstance(value, Real) and not isinstance(value, bool):
        amount = float(value)
        if amount.is_integer() and amount >= lowest:
            return int(amount)
    raise InputError(f"{name} is {_shown(value)}. Give a whole number of {lowest} or more.")


def site_ids(name: str, values: object) -> tuple[int, ...]:
    """Ids in ascending order, each once."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"{name} is {_shown(values)}. Give a list of site ids, such as [0, 4].")
    return tuple(sorted({whole_number(f"An id in {name}", value, 0) for value in values}))


def _shown(value: object) -> str:
    return repr(value) if isinstance(value, str) else str(value)
