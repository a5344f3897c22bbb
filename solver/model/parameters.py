"""The settings of a problem, and of the search for its best plan."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from solver.errors import InputError
from solver.model.settings import (
    Choice,
    Number,
    Sites,
    Text,
    WholeNumber,
    check_settings,
    setting,
)

METHODS = ("auto", "regions", "ccg", "textbook")
SUBPROBLEMS = ("dual", "kkt")


@dataclass(frozen=True)
class Parameters:
    """How many sites to open, what can go wrong, and the what-if rules.

    The defaults are the published example. Each field is explained by its declaration. Sites are
    given by id, which is the row of the client that hosts them.

    Raises:
        InputError: A value is out of its range, or the rules contradict each other.
    """

    p: int = setting(WholeNumber(1), 8, "Sites to open", "How many sites the plan has.")
    rho: float = setting(
        Number(0, 1),
        0.25,
        "Weight of the worst case",
        "0 plans for a normal day only, and 1 for the worst case only.",
        symbol="ϱ",
    )
    k: int = setting(
        WholeNumber(0),
        2,
        "Sites that can fail at once",
        "The worst case is the most harmful failure of up to this many sites.",
    )
    theta: float = setting(
        Number(-math.inf, 1),
        1.0,
        "Demand lost where a site fails",
        "The share of that town's demand that vanishes. At 0 it stays, and at -1 it doubles.",
        symbol="θ",
    )
    penalty: float | None = setting(
        Number(0),
        None,
        "Cost of going unserved",
        "What one unit of unserved demand costs. Unless given, twice the longest trip.",
        symbol="M",
    )
    required: Sequence[int] = setting(
        Sites(), (), "Must open", "Sites that every plan has.", flag="--require"
    )
    forbidden: Sequence[int] = setting(
        Sites(), (), "Cannot open", "Sites that no plan has.", flag="--forbid"
    )
    protected: Sequence[int] = setting(
        Sites(), (), "Cannot fail", "Sites that work in every failure.", flag="--protect"
    )
    existing: Sequence[int] = setting(
        Sites(), (), "Open today", "Today's sites. Alone, they restrict nothing."
    )
    max_new: int | None = setting(
        WholeNumber(0), None, "New sites at most", "The most open sites that are not today's."
    )
    budget: float | None = setting(
        Number(0), None, "Budget", "The most that the new sites' opening costs may add up to."
    )
    within: float | None = setting(
        Number(0),
        None,
        "Reach",
        "Minimise the demand that is unserved or beyond this trip, in place of the trips.",
    )
    disaster_radius: float | None = setting(
        Number(0),
        None,
        "Radius of a regional disaster",
        "The worst case includes one disaster of this radius in km, centred anywhere, which takes "
        "out every site in it.",
    )
    rate: float | None = setting(
        Number(0),
        None,
        "Transport rate",
        "The money for one unit of demand over one unit of trip. With it, the plan has the lowest "
        "total of site and transport costs.",
    )

    def __post_init__(self) -> None:
        check_settings(self)
        if both := sorted(set(self.required) & set(self.forbidden)):
            message = "Site {places} is both required and forbidden. Remove one of the two rules."
            raise InputError.of(message, both[:1])
        if self.rate is not None and self.within is not None:
            raise InputError.of(
                "{rate} and {within} are both set, but a plan has one goal: the lowest total "
                "cost, or the most demand within reach. Remove one of the two."
            )
        if len(self.required) > self.p:
            raise InputError.of(
                f"{len(self.required)} sites are required, but {{p}} is {self.p}. "
                "Raise {p} or require fewer sites.",
                least={"p": len(self.required)},
            )


@dataclass(frozen=True)
class SearchOptions:
    """How to look for the best plan. The fields are the keyword arguments of `solve`.

    Raises:
        InputError: A value is out of its range.
    """

    method: str = setting(
        Choice(METHODS),
        "auto",
        "Method",
        "The exact method. The automatic one is the quickest that suits the problem.",
    )
    time_limit: float | None = setting(
        Number(0), None, "Time limit", "Seconds, after which the best plan so far is kept."
    )
    gap: float = setting(
        Number(0, 1), 1e-4, "Accepted gap", "How close the bounds must be for a proof, as a share."
    )
    subproblem: str = setting(
        Choice(SUBPROBLEMS), "dual", "Subproblem", "How C&CG as published finds the worst case."
    )
    backend: str = setting(
        Text(),
        "HiGHS",
        "PuLP's solver",
        "The solver behind C&CG: also Gurobi, CPLEX, Xpress, SCIP or CBC, if installed.",
    )

    def __post_init__(self) -> None:
        check_settings(self)
