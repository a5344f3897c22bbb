"""Make a network from places and a cost measure, and changed copies of one."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from solver.errors import InputError
from solver.model.arrays import Floats, frozen, largest_finite
from solver.model.failure import Event
from solver.model.geometry import straight_km
from solver.model.instance import Instance
from solver.model.settings import number
from solver.places.countries import in_slovakia
from solver.places.driving import driving_minutes
from solver.places.limits import check_size
from solver.places.network import Network, Places

MEASURES = ("straight", "driving")
PLANAR_UNIT = "grid units"
_EDITED = ", edited"


def build_network(places: Places, costs: str, title: str) -> Network:
    """Cost every trip in straight-line km ("straight") or estimated minutes ("driving")."""
    if costs not in MEASURES:
        raise InputError(f"costs is {costs!r}. Choose one of: {', '.join(MEASURES)}.")
    check_sites(places, title)
    sites = np.flatnonzero(places.candidate)
    if costs == "straight":
        unit = PLANAR_UNIT if places.planar else "km"
        instance = instance_of(places, straight_costs(places, sites))
        return Network(places, instance, "straight", unit, title)
    _check_in_slovakia(places)
    minutes = driving_minutes(places.points, places.points[sites])
    return Network(places, instance_of(places, minutes), "driving", "min", title)


def check_sites(places: Places, title: str) -> None:
    """Before any cost is worked out: there must be a site, and not too many."""
    if not places.candidate.any():
        raise InputError(f"{title} has no candidate site. Mark at least one place as a candidate.")
    check_size(places.count, int(places.candidate.sum()), title)


def straight_costs(places: Places, sites: ArrayLike) -> Floats:
    """From every place to the rows `sites`: great-circle km, or Euclidean if they are planar."""
    points = places.points
    costs = (cdist if places.planar else straight_km)(points, points[np.asarray(sites, np.int64)])
    return _with_site_rows_capped(places, costs)


def with_sites(places: Places, sites: Places) -> Places:
    """The places as demand only, and after them the sites, with no demand."""
    first, last = len(places.ids), len(sites.ids)

    def joined(own: ArrayLike, theirs: ArrayLike, dtype: type = np.float64) -> Any:
        return frozen(np.append(np.broadcast_to(own, first), np.broadcast_to(theirs, last)), dtype)

    return replace(
        places,
        ids=places.ids + sites.ids,
        names=places.names + sites.names,
        latitude=joined(places.latitude, sites.latitude),
        longitude=joined(places.longitude, sites.longitude),
        demand=joined(places.demand, 0),
        candidate=joined(False, sites.candidate, np.bool_),
        capacity=joined(np.inf, sites.capacity),
        site_only=joined(False, True, np.bool_),
        existing=joined(False, sites.existing, np.bool_),
        opening_cost=None if sites.opening_cost is None else joined(0, sites.opening_cost),
        columns={
            header: places.columns.get(header, ("",) * first)
            + sites.columns.get(header, ("",) * last)
            for header in {**places.columns, **sites.columns}
        },
        shapes=places.shapes + sites.shapes,
    )


def with_capacity(network: Network, capacity: float | None) -> Network:
    """The same network with one capacity for every site. None lifts all limits."""
    limit = np.inf if capacity is None else number("capacity", capacity, 0)
    limits = frozen(np.full(len(network.places.ids), limit), np.float64)
    # The costs are read-only, so the copy can share them.
    instance = replace(
        network.instance,
        capacity=None if capacity is None else limits[: len(network.instance.sites)],
    )
    return replace(network, places=replace(network.places, capacity=limits), instance=instance)


def with_events(network: Network, events: Iterable[Event]) -> Network:
    """The same network with these events in place of its own."""
    return replace(network, instance=replace(network.instance, events=tuple(events)))


def edited(network: Network, places: Places) -> Network:
    """The network with other values for the same rows. One of today's sites stays a candidate."""
    places = replace(places, candidate=frozen(places.candidate | places.existing, np.bool_))
    _check_edits(network, places)
    title = network.title.removesuffix(_EDITED) + _EDITED
    added = places.candidate & ~network.places.candidate
    if added.any() and network.cost_source in MEASURES:
        built = replace(build_network(places, network.cost_source, title), notes=network.notes)
        return with_events(built, (replace(one, costs=None) for one in network.instance.events))
    if added.any():
        raise InputError(
            f"'{places.names[added.argmax()]}' cannot become a candidate, since the data have no "
            "costs to it. Mark it in your files, and read them again."
        )
    check_sites(places, title)
    kept = places.candidate[network.instance.sites]
    events = tuple(
        event if event.costs is None or kept.all() else replace(event, costs=event.costs[:, kept])
        for event in network.instance.events
    )
    instance = replace(instance_of(places, network.instance.costs[:, kept]), events=events)
    return replace(network, places=places, instance=instance, title=title, bundled=None)


def _check_edits(network: Network, places: Places) -> None:
    faults = {
        "demand": ~(np.isfinite(places.demand) & (places.demand >= 0)),
        "capacity": ~(places.capacity >= 0),
    }
    for noun, wrong in faults.items():
        if wrong.any():
            name = places.names[wrong.argmax()]
            raise InputError(f"The {noun} of {name} must be a number of 0 or more.")
    if not places.demand.any():
        raise InputError("Every demand is 0. Give at least one place some demand.")
    # A site that a cost file gives no row has zeros in its place.
    for row in np.flatnonzero((places.demand > 0) & (network.places.demand == 0)):
        if network.cost_source == "file" and not network.instance.costs[row].any():
            raise InputError(
                f"'{places.names[row]}' cannot get a demand, since the data have no costs from it. "
                "Add its row to the cost file, and read the files again."
            )


def instance_of(places: Places, costs: Floats) -> Instance:
    """`costs` has one column per candidate, in the order of the places."""
    sites = np.flatnonzero(places.candidate)
    prices = None if places.opening_cost is None else places.opening_cost[sites]
    costs = _with_site_rows_capped(places, costs)
    return Instance.from_arrays(costs, places.demand, sites, places.capacity[sites], prices)


def _with_site_rows_capped(places: Places, costs: Floats) -> Floats:
    """Nobody travels between two separate sites, so such a trip must not set the default M."""
    if not places.separate_sites:
        return costs
    longest, between = largest_finite(costs[: places.count]), costs[places.count :]
    too_long = (between > longest) & np.isfinite(between)
    if too_long.any():
        costs = costs.copy()
        costs[places.count :][too_long] = longest
    return costs


def _check_in_slovakia(places: Places) -> None:
    if places.planar:
        raise InputError("Plain x and y lie on no road. Use straight-line costs, or a cost file.")
    outside = np.flatnonzero(~in_slovakia(places.latitude, places.longitude))
    if outside.size:
        first = outside[0]
        others = f" (as are {outside.size - 1:,} more)" if outside.size > 1 else ""
        raise InputError(
            f"Driving minutes can be estimated only in Slovakia, and '{places.names[first]}' at "
            f"latitude {places.latitude[first]:g}, longitude {places.longitude[first]:g} is "
            f"outside it{others}. Use straight-line costs, or bring a cost file."
        )
