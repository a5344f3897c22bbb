"""A mixed-integer program, written down in whole arrays so that it is quick to build and send."""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver.model.arrays import Floats, Ints

Sense = Literal["<=", "==", ">="]
Term = tuple[ArrayLike, ArrayLike]

# PuLP and HiGHS together need about 2 kB for each variable with its row.
MOST_VARIABLES = 1_000_000


class TooLargeError(Exception):
    """The program would not fit in memory."""


class Variables(NamedTuple):
    lower: Floats
    upper: Floats
    integer: bool


class Rows(NamedTuple):
    """Entry `n` says that row `row[n]` of this block holds `coefficient[n] × variable[n]`."""

    sense: Sense
    limit: Floats
    row: Ints
    variable: Ints
    coefficient: Floats


class Program:
    """Minimise `objective`. A variable is its number, and a term is (coefficients, variables)."""

    def __init__(self) -> None:
        self.variable_blocks: list[Variables] = []
        self.row_blocks: list[Rows] = []
        self.objective: list[tuple[Floats, Ints]] = []
        self.size = 0

    @property
    def entries(self) -> int:
        return sum(len(block.row) for block in self.row_blocks)

    def variables(
        self,
        shape: int | tuple[int, ...],
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        *,
        integer: bool = False,
    ) -> Ints:
        count = int(np.prod(shape))
        check_size(self.size + count)
        bounds = (np.broadcast_to(bound, shape).astype(float).ravel() for bound in (lower, upper))
        self.variable_blocks.append(Variables(next(bounds), next(bounds), integer))
        self.size += count
        return np.arange(self.size - count, self.size).reshape(shape)

    def require(self, terms: list[Term], sense: Sense, limit: ArrayLike) -> None:
        """Add a row for each entry of `limit`.

        A term with more axes than `limit` is summed over its last ones. Others are broadcast.
        """
        limits = np.asarray(limit, dtype=float)
        numbers = np.arange(limits.size).reshape(limits.shape)
        parts = []
        for coefficients, variables in terms:
            summed = max(np.ndim(coefficients), np.ndim(variables), limits.ndim) - limits.ndim
            rows = numbers.reshape(limits.shape + (1,) * summed)
            parts.append([a.ravel() for a in np.broadcast_arrays(rows, variables, coefficients)])
        row, variable, coefficient = map(np.concatenate, zip(*parts, strict=True))
        self.row_blocks.append(Rows(sense, limits.ravel(), row, variable, coefficient))

    def minimise(self, terms: list[Term]) -> None:
        """Add these terms to the objective."""
        for term in terms:
            coefficients, variables = np.broadcast_arrays(*term)
            self.objective.append((coefficients.astype(float).ravel(), variables.ravel()))


def check_size(variables: int) -> None:
    if variables > MOST_VARIABLES:
        raise TooLargeError(
            f"The PuLP model needs at least {variables:,} variables, "
            f"and the limit is {MOST_VARIABLES:,}."
        )
