"""From a file's trips to a matrix over the places, with the checks that only the whole can show."""

from dataclasses import dataclass

import numpy as np

from solver.errors import InputError
from solver.files.matching import Match
from solver.files.no_route import LEFT_OUT
from solver.files.place_index import describe
from solver.files.source import AmbiguityError, listed
from solver.files.trips import Trips
from solver.model.arrays import Floats, Ints
from solver.places.limits import check_size
from solver.places.network import Places
from solver.places.summary import AGREES, agreement, separation

SITES_ARE_PLACES = "none"


@dataclass
class Costs:
    """A row for every place and a column for each of `sites`. NaN where the file has nothing.

    `rows` are the places that the file names. Both they and `sites` are sorted.
    """

    matrix: Floats
    rows: Ints
    sites: Ints

    @classmethod
    def empty(cls, places: Places, rows: Ints, sites: Ints, name: str) -> "Costs":
        sites = np.unique(sites)
        check_size(places.count, len(sites), name)
        return cls(np.full((len(places.ids), len(sites)), np.nan), np.unique(rows), sites)

    @property
    def own(self) -> tuple[Ints, Ints]:
        """The cells of the trips from a site to itself."""
        columns = np.flatnonzero(np.isin(self.sites, self.rows))
        return self.sites[columns], columns


def assemble(found: Match, places: Places) -> Costs:
    trips = found.trips
    costs = Costs.empty(places, found.rows, found.sites, trips.table.name)
    columns, cells = np.searchsorted(costs.sites, found.sites), costs.matrix.reshape(-1)
    starts = found.rows * len(costs.sites)
    for piece in trips.pieces:
        at = starts[piece.origins] + columns[piece.targets]
        before = cells[at]
        cells[at] = piece.costs
        if trips.header:
            clash = (cells[at] != piece.costs) | ((before != piece.costs) & ~np.isnan(before))
            if clash.any():
                row, column = divmod(int(at[clash.argmax()]), len(costs.sites))
                raise _repeated(found, places, row, costs.sites[column])
    return costs


def _repeated(found: Match, places: Places, row: int, site: int) -> InputError:
    numbers: dict[float, int] = {}
    for piece in found.trips.pieces:
        same = (found.rows[piece.origins] == row) & (found.sites[piece.targets] == site)
        for at in np.flatnonzero(same).tolist():
            numbers.setdefault(piece.costs[at], int(piece.numbers[at]))
    first, second, *_ = numbers.values()
    header = found.trips.header
    return InputError(
        f"{found.trips.table.where(second, header.chosen['cost'] if header else None)}: the trip "
        f"{_trip(places, row, site)} is repeated from row {first}, with another cost. "
        "Keep only one of the two."
    )


def check_not_cut_short(costs: Costs, found: Match, places: Places, confirmed: bool) -> None:
    """A trip that a long table leaves out has no route, unless the table just stops before it."""
    trips = found.trips
    if trips.header is None:
        if (gaps := np.isnan(costs.matrix)[costs.rows]).any():
            row, column = divmod(int(gaps.argmax()), len(costs.sites))
            edge, rows = max(
                (trips.origins, found.rows),
                (trips.targets, found.sites),
                key=lambda one: one[0].cells[-1][0],
            )
            pair = (costs.rows[row], costs.sites[column])
            number = edge.cells[int((rows == pair[edge is trips.targets]).argmax())][0]
            raise InputError(
                f"{trips.table.where(number)} ends before the trip {_trip(places, *pair)}: the "
                "file may have been cut short. Export it again, or write NA for no route."
            )
        return
    if confirmed:
        return
    rows, sites = _after_the_end(costs, found)
    if not len(rows):
        return
    lengths = separation(places, rows, sites)
    nearest = int(lengths.argmin())
    # Where long trips were left out on purpose, others about as short as this one are missing too.
    for column, site in enumerate(costs.sites):
        gaps = costs.rows[np.isnan(costs.matrix[costs.rows, column])]
        gaps = np.setdiff1d(gaps, rows[sites == site], assume_unique=True)
        if (0.7 * separation(places, gaps, site) <= lengths[nearest]).any():
            return
    raise AmbiguityError(
        f"{trips.table.name} has no row for the trip {_trip(places, rows[nearest], sites[nearest])}"
        f", and ends at row {trips.pieces[-1].numbers[-1]} where that should follow. If the file "
        "was cut short, export it again. Or is there no route?",
        "no_route",
        {LEFT_OUT: "the file is whole, and trips that it leaves out have no route"},
    )


def _after_the_end(costs: Costs, found: Match) -> tuple[Ints, Ints]:
    """The missing trips that would come last, in a table sorted by one end of the trip."""
    trips = found.trips
    by_site = _changes(trips, 1) < _changes(trips, 0)
    last = trips.pieces[-1]
    outer, inner = (last.targets, last.origins) if by_site else (last.origins, last.targets)
    order = inner[outer == outer[-1]].astype(np.int64)
    others = found.rows if by_site else found.sites
    if (np.diff(order) > 0).all():
        others = others[order[-1] + 1 :]
    one = np.full(len(others), (found.sites if by_site else found.rows)[outer[-1]])
    rows, sites = (others, one) if by_site else (one, others)
    missing = np.isnan(costs.matrix[rows, np.searchsorted(costs.sites, sites)])
    return rows[missing], sites[missing]


def _changes(trips: Trips, end: int) -> int:
    return sum(int(np.count_nonzero(np.diff(piece[end]))) for piece in trips.pieces[-2:])


def check_sites_are_places(costs: Costs, found: Match, places: Places, places_name: str) -> None:
    """Depots 1 to 3 pass for places 1 to 3. But then a place's cheapest site is not its own."""
    labels = [label.strip() for label in found.trips.targets.labels]
    rows, columns = costs.own
    numbers = all(label[-1:].isdigit() or len(label) == 1 for label in labels)
    if not numbers or not len(rows):
        return
    own, some = costs.matrix[rows, columns], costs.matrix[np.ix_(costs.rows, columns[:200])]
    # A trip within a large place can well be a little longer than one from its neighbour.
    cheaper = np.count_nonzero(1.5 * some < own[:200], axis=0)
    misplaced = cheaper.mean() > 0.05 * len(costs.rows)
    if misplaced and len(costs.sites) >= len(costs.rows):
        # A square table is usually among the places, unless its sites fit the map elsewhere.
        nearest = costs.rows[np.where(np.isnan(some), np.inf, some).argmin(axis=0)]
        here, there = (agreement(places, costs.rows, at, some) or 0 for at in (rows[:200], nearest))
        misplaced = len(rows) > 4 and there >= max(AGREES, here + 0.2)
    if misplaced:
        worst = int(cheaper.argmax())
        raise AmbiguityError(
            f"{found.trips.table.name}: the sites {listed(labels, 3)} may not be the places with "
            f"those ids in {places_name}, since the trip from {describe(places, rows[worst])} to "
            f"itself would cost {own[worst]:g}, more than from elsewhere. Do the sites have a file "
            "of their own?",
            "sites",
            {SITES_ARE_PLACES: "the sites are those places"},
        )


def _trip(places: Places, row: int, site: int) -> str:
    return f"from {describe(places, row)} to {describe(places, site)}"
