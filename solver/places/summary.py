"""What was understood of some data: the totals that give a misread file away."""

from dataclasses import dataclass

import numpy as np

from solver.model.arrays import Floats, Ints, largest_finite
from solver.places.countries import nearby_countries, whereabouts
from solver.places.network import Network, Places

# Road costs correlate with straight lines above 0.9 almost anywhere, and mixed-up ones near 0.
AGREES = 0.7
FEWEST_TRIPS = 6
_SAMPLE = 20_000


@dataclass(frozen=True)
class Summary:
    """The rows of a sites file count as sites only.

    shortest, longest: among the trips that have a route, other than from a site to itself.
    no_route: how many trips have none. `unreached` holds the rows of places that have no other.
    agreement: the rank correlation of a file's costs with straight lines, if there are enough.
    whereabouts: where most places lie, then the sites if elsewhere. Swapped axes show here.
    """

    places: int
    sites: int
    total_demand: float
    shortest: float
    longest: float
    no_route: int
    unreached: tuple[int, ...]
    agreement: float | None
    demand_unit: str
    unit: str
    whereabouts: tuple[str, ...]

    @property
    def agrees(self) -> bool | None:
        return None if self.agreement is None else self.agreement >= AGREES

    def lines(self) -> list[str]:
        """In words, with no text of the user's except the unit."""
        people = " people" * (self.demand_unit == "people")
        unit = "" if self.unit == "cost units" else f" {self.unit}"
        lines = [
            f"{_counted(self.places, 'place')} and {_counted(self.sites, 'candidate site')}, "
            f"with a total demand of {_number(self.total_demand)}{people}.",
            f"Trips cost from {_number(self.shortest)} to {_number(self.longest)}{unit}.",
        ]
        if self.whereabouts:
            home, *sites = dict.fromkeys(self.whereabouts)
            apart = "".join(f", but most sites {where}" for where in sites)
            lines.append(f"Most places lie {home}{apart}.")
        if self.no_route:
            trips, cut_off = _counted(self.no_route, "trip"), len(self.unreached)
            rest = f" No site can reach {_counted(cut_off, 'place')}." if cut_off else ""
            lines.append(f"There is no route for {trips}.{rest}")
        if self.agreement is not None:
            verdict = "agree" if self.agrees else "do not agree"
            advice = "" if self.agrees else " Check the ids, the cost column and the coordinates."
            lines.append(
                f"The costs {verdict} with the coordinates (rank correlation with straight lines: "
                f"{self.agreement:.2f}).{advice}"
            )
        return lines


def summarise(network: Network) -> Summary:
    places, sites = network.places, network.instance.sites
    costs = network.instance.costs[: places.count]
    routed = np.isfinite(costs)
    unreached = tuple(np.flatnonzero(~routed.any(axis=1)).tolist())
    no_route = costs.size - int(np.count_nonzero(routed))
    if not places.separate_sites:
        routed[sites, np.arange(len(sites))] = False
    longest = largest_finite(costs)
    from_file = network.cost_source == "file" and not places.schematic
    return Summary(
        places=places.count,
        sites=len(sites),
        total_demand=float(places.demand.sum()),
        shortest=float(costs.min(where=routed, initial=longest)),
        longest=longest,
        no_route=no_route,
        unreached=unreached,
        agreement=agreement(places, np.arange(len(costs)), sites, costs) if from_file else None,
        demand_unit=places.demand_unit,
        unit=network.unit,
        whereabouts=() if places.planar or network.bundled else _whereabouts(places),
    )


def _whereabouts(places: Places) -> tuple[str, ...]:
    towns, sites = (
        (places.latitude[rows], places.longitude[rows])
        for rows in (~places.site_only, places.site_only)
    )
    apart = places.separate_sites and not (
        set().union(*nearby_countries(*towns)) & set().union(*nearby_countries(*sites))
    )
    return (whereabouts(*towns), whereabouts(*sites)) if apart else (whereabouts(*towns),)


def agreement(places: Places, rows: Ints, sites: Ints, costs: Floats) -> float | None:
    """How well `costs`, from the places `rows` to the places `sites`, follow the coordinates."""
    if costs.size <= _SAMPLE:
        down, across = np.indices(costs.shape).reshape(2, -1)
    else:
        down, across = np.random.default_rng(0).integers(costs.shape, size=(_SAMPLE, 2)).T
    return trip_agreement(places, rows[down], sites[across], costs[down, across])


def trip_agreement(places: Places, origins: Ints, targets: Ints, costs: Floats) -> float | None:
    """Spearman's correlation of the trips' costs and lengths. None if it would mean nothing."""
    used = np.isfinite(costs) & (origins != targets)
    pair = costs[used], separation(places, origins[used], targets[used])
    if used.sum() < FEWEST_TRIPS or not all(np.ptp(values) for values in pair):
        return None
    return float(np.asarray(np.corrcoef([_ranks(values) for values in pair]))[0, 1])


def separation(places: Places, origins: Ints, targets: Ints) -> Floats:
    """Roughly how far apart the two ends of each trip are, in degrees or in planar units."""
    north = places.latitude[origins] - places.latitude[targets]
    east = places.longitude[origins] - places.longitude[targets]
    if not places.planar:
        middle = np.radians(places.latitude[origins] - north / 2)
        east = ((east + 180) % 360 - 180) * np.cos(middle)
    return np.hypot(north, east)


def _ranks(values: Floats) -> Floats:
    _, kinds, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - counts / 2)[kinds]


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _number(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= value < 1e15 else f"{value:.4g}"
