"""The units that a network is reported in: miles, and the currency and period of its money."""

from dataclasses import replace

from solver.errors import InputError
from solver.model.arrays import Floats
from solver.places.network import Network

KM_PER_MILE = 1.609344


def in_miles(network: Network) -> Network:
    """The same network with its trips in miles, so that a reach or a rate is in miles too.

    Raises:
        InputError: Its trips are neither in km nor in miles.
    """
    if network.unit == "mi":
        return network
    if network.unit != "km":
        raise InputError(
            f"The trips are in {network.unit}, and only km can be shown as miles. "
            "Use straight-line costs, or a cost file whose unit is km."
        )
    instance = network.instance
    events = tuple(
        event if event.costs is None else replace(event, costs=_miles(event.costs))
        for event in instance.events
    )
    instance = replace(instance, costs=_miles(instance.costs), events=events)
    return replace(network, instance=instance, unit="mi")


def _miles(km: Floats) -> Floats:
    miles = km / KM_PER_MILE
    miles.setflags(write=False)
    return miles
