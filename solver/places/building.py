"""Make a network from places and a cost measure, and changed copies of one."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from solver.errors import InputError
from solver.model.arrays import Floats, frozen
from solver.model.instance import Instance
from solver.model.parameters import number
from solver.places.countries import in_slovakia
from solver.places.driving import driving_minutes
from solver.places.limits import check_size
from solver.places.network import Network, Places
from solver.places.straight import straight_km

MEASURES = ("straight", "driving")
_EDITED = ", edited"


def build_network(places: Places, costs: str, title: str) -> Network:
    """Cost every trip in straight-line km ("straight") or estimated minutes ("driving")."""
    if costs not in MEASURES:
        raise InputError(f"costs is {costs!r}. Choose one of: {', '.join(MEASURES)}.")
    if not places.candidate.any():
        raise InputError(f"{title} has no candidate site. Mark at least one place as a candidate.")
    check_size(len(places.ids), int(places.candidate.sum()), title)
    points = np.column_stack([places.latitude, places.longitude])
    sites = points[places.candidate]
    if costs == "straight":
        return Network(
            places, instance_of(places, straight_km(points, sites)), "straight", "km", title
        )
    _check_in_slovakia(places)
    return Network(
        places, instance_of(places, driving_minutes(points, sites)), "driving", "min", title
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


def with_edits(
    network: Network, demand: ArrayLike, candidate: ArrayLike, capacity: ArrayLike
) -> Network:
    """The same places and cost measure, with other values. A capacity of NaN means no limit."""
    limits = np.asarray(capacity, np.float64)
    places = replace(
        network.places,
        demand=frozen(demand, np.float64),
        candidate=frozen(candidate, np.bool_),
        capacity=frozen(np.where(np.isnan(limits), np.inf, limits), np.float64),
    )
    faults = {
        "demand": ~(np.isfinite(places.demand) & (places.demand >= 0)),
        "capacity": places.capacity < 0,
    }
    for noun, wrong in faults.items():
        if wrong.any():
            name = places.names[wrong.argmax()]
            raise InputError(f"The {noun} of {name} must be a number of 0 or more.")
    if not places.demand.any():
        raise InputError("Every demand is 0. Give at least one place some demand.")
    title = network.title.removesuffix(_EDITED) + _EDITED
    return build_network(places, network.cost_source, title)


def instance_of(places: Places, costs: Floats) -> Instance:
    """`costs` has one column per candidate, in the order of the places."""
    sites = np.flatnonzero(places.candidate)
    return Instance.from_arrays(costs, places.demand, sites, places.capacity[sites])


def _check_in_slovakia(places: Places) -> None:
    outside = np.flatnonzero(~in_slovakia(places.latitude, places.longitude))
    if outside.size:
        first = outside[0]
        others = f" (as are {outside.size - 1:,} more)" if outside.size > 1 else ""
        raise InputError(
            f"Driving minutes can be estimated only in Slovakia, and '{places.names[first]}' at "
            f"latitude {places.latitude[first]:g}, longitude {places.longitude[first]:g} is "
            f"outside it{others}. Use straight-line costs, or bring a cost file."
        )
