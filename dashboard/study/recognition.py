"""Which place of new data is which place of the old.

No one field settles it: ids get renumbered, spellings corrected and points moved. So places are
paired in rounds, from the strongest evidence to the weakest, and an id alone is never enough.
"""

import math
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Hashable
from difflib import SequenceMatcher
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from dashboard.study.memo import per_network
from solver.model.arrays import Ints, frozen
from solver.places import Places

GONE = -1
# About 100 m. Coordinates that went through a spreadsheet or a projection differ by less.
_SAME_DEGREES = 1e-3
# These two are shares of the data's extent.
_SAME_ON_A_PLANE, _NEARBY = 1e-4, 0.05
_SPELT_ALIKE = 0.8


class _Place(NamedTuple):
    id: str
    name: str
    point: tuple[float, float]

    @property
    def is_numbered(self) -> bool:
        """A name such as "Site 3" may be no more than a row number."""
        return any(map(str.isdigit, self.name))


def same_places(old: Places, new: Places) -> Ints:
    """For each row of `old` as a place of demand, its row in `new`, or `GONE`."""
    return _known(new, old, False)


def same_sites(old: Places, new: Places) -> Ints:
    """For each row of `old` as a possible site, its row in `new`, or `GONE`.

    This differs from `same_places` only where sites come from a file of their own.
    """
    return _known(new, old, True)


def same_rows(old: Places, new: Places) -> Ints:
    """Each row as what it is: a site if it is from a sites file, and otherwise a place."""
    return np.where(old.site_only, same_sites(old, new), same_places(old, new))


def same_spot(places: Places) -> float:
    """How far apart two points can be, in their own unit, and still be the same one."""
    return _SAME_ON_A_PLANE * _extent(places) if places.planar else _SAME_DEGREES


def _known(new: Places, old: Places, as_sites: bool) -> Ints:
    as_sites &= old.separate_sites or new.separate_sites
    alike = (old.ids, old.names, old.count) == (new.ids, new.names, new.count)
    if alike and np.array_equal(old.points, new.points):
        rows = np.arange(len(old.ids))
        return np.where(old.site_only == as_sites, rows, GONE)
    return _recognised(new, old, as_sites)


@per_network(16)
def _recognised(new: Places, old: Places, as_sites: bool) -> Ints:
    pairs = _Pairing(old, new, as_sites).pairs
    return frozen([pairs.get(row, GONE) for row in range(len(old.ids))], np.int64)


class _Pairing:
    """`pairs` maps old rows to new rows. Each round sees only the places that are still single."""

    def __init__(self, old: Places, new: Places, as_sites: bool) -> None:
        self.pairs: dict[int, int] = {}
        self._old, self._new = _places(old, as_sites), _places(new, as_sites)
        spot, nearby = same_spot(new), _NEARBY * _extent(new)
        self._round(lambda one: (one.id, one.name), spot)
        self._round(lambda one: one.name, spot)
        self._round(lambda one: None if one.is_numbered else (one.id, one.name), nearby)
        self._round(lambda one: None if one.is_numbered else one.name, nearby)
        # A name that is the same far away is a namesake, unless the two lists are much alike.
        if self._share_of_names_kept() > 0.5:
            self._round(lambda one: None if one.is_numbered else (one.id, one.name), math.inf)
            self._round(lambda one: None if one.is_numbered else one.name, math.inf)
        self._round(lambda one: one.id, spot)
        self._round(lambda _: "anywhere", spot)
        if self._names_held():
            self._round(lambda one: one.name, math.inf)
        self._round(lambda one: one.id, nearby, _are_spelt_alike)

    def _round(
        self,
        key: Callable[[_Place], Hashable],
        distance: float,
        agree: Callable[[_Place, _Place], bool] = lambda *_: True,
    ) -> None:
        """Pair places with the same key that are each other's nearest, within `distance`."""
        groups: dict[Hashable, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        taken = self.pairs, set(self.pairs.values())
        for side, places in enumerate((self._old, self._new)):
            for row, place in places.items():
                if row not in taken[side] and (found := key(place)) is not None:
                    groups[found][side].append(row)
        for olds, news in groups.values():
            for before, after in self._mutually_nearest(olds, news):
                old, new = self._old[before], self._new[after]
                if math.dist(old.point, new.point) <= distance and agree(old, new):
                    self.pairs[before] = after

    def _mutually_nearest(self, olds: list[int], news: list[int]) -> list[tuple[int, int]]:
        if not olds or not news:
            return []
        if len(olds) == len(news) == 1:
            return [(olds[0], news[0])]
        here = np.array([self._old[row].point for row in olds])
        there = np.array([self._new[row].point for row in news])
        forth, back = KDTree(there).query(here)[1], KDTree(here).query(there)[1]
        return [(olds[at], news[to]) for at, to in enumerate(forth) if back[to] == at]

    def _share_of_names_kept(self) -> float:
        old, new = ({one.name for one in side.values()} for side in (self._old, self._new))
        return len(old & new) / min(len(old), len(new))

    def _names_held(self) -> bool:
        """Whether most places were found, under their old names. Numbers then count as names."""
        same = sum(self._old[old].name == self._new[new].name for old, new in self.pairs.items())
        return same == len(self.pairs) >= min(len(self._old), len(self._new)) / 2


def _rows(places: Places, as_sites: bool) -> range:
    own_file = as_sites and places.separate_sites
    return range(places.count, len(places.ids)) if own_file else range(places.count)


def _places(places: Places, as_sites: bool) -> dict[int, _Place]:
    points = places.points.tolist()
    return {
        row: _Place(places.ids[row], _plain(places.names[row]), tuple(points[row]))
        for row in _rows(places, as_sites)
    }


def _extent(places: Places) -> float:
    """Across the bulk of the places, so that one stray point does not count."""
    low, high = np.quantile(places.points, [0.1, 0.9], axis=0, method="nearest")
    return math.dist(low, high)


def _are_spelt_alike(old: _Place, new: _Place) -> bool:
    return not old.is_numbered and SequenceMatcher(None, old.name, new.name).ratio() >= _SPELT_ALIKE


def _plain(name: str) -> str:
    """Without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold())))
