"""Who gains and who loses, place by place, from one service to another."""

from dataclasses import dataclass

import numpy as np

from solver import Service
from solver.analysis import town_trips
from solver.model.arrays import Floats, Ints

# Trips that differ by less than this share differ by rounding only.
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Gains:
    """Each array has one entry for each place. A trip is infinite where there is no route.

    Attributes:
        beyond_before, beyond_after: The demand that is unserved or beyond the reach.
    """

    demand: Floats
    before: Floats
    after: Floats
    beyond_before: Floats
    beyond_after: Floats

    @classmethod
    def between(cls, before: Service, after: Service, reach: float) -> "Gains":
        old, new = (np.nan_to_num(town_trips(one), nan=np.inf) for one in (before, after))
        return cls(after.demand, old, new, beyond(before, reach), beyond(after, reach))

    @property
    def winners(self) -> Ints:
        """The places whose trip is shorter, from the one that saves the most travel."""
        return self._shorter(self.after, self.before)

    @property
    def losers(self) -> Ints:
        """The places whose trip is longer, from the one that adds the most travel."""
        return self._shorter(self.before, self.after)

    @property
    def brought_within(self) -> float:
        return float(np.maximum(self.beyond_before - self.beyond_after, 0.0).sum())

    @property
    def pushed_beyond(self) -> float:
        return float(np.maximum(self.beyond_after - self.beyond_before, 0.0).sum())

    @property
    def still_beyond(self) -> Floats:
        return np.minimum(self.beyond_before, self.beyond_after)

    def _shorter(self, short: Floats, long: Floats) -> Ints:
        rows = np.flatnonzero((short * (1 + _ROUNDING) < long) & (self.demand > 0))
        travel = self.demand[rows] * (long[rows] - short[rows])
        return rows[np.lexsort((-self.demand[rows], -travel))]


def beyond(service: Service, reach: float) -> Floats:
    """For each place, the demand that is unserved or has a longer trip than `reach`."""
    far = service.amount * (service.unit_cost > reach)
    return np.asarray(np.bincount(service.client, far, len(service.demand)) + service.unserved)
