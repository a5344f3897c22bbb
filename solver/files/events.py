"""Lay an area, or a group of sites, over a network as a named event."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import shapely

from solver.errors import InputError
from solver.files.source import Report, quoted
from solver.files.table import tidy
from solver.model.arrays import Floats
from solver.model.failure import Event, Failure, Point
from solver.places import Network, Note
from solver.places.building import with_events

MAX_EVENTS = 100
MAX_NAME_LENGTH = 80
# An event that closes roads has a whole matrix of trips. This many of them take 1.6 GB.
MAX_EVENT_TRIPS = 200_000_000


def area_event(
    network: Network, name: str, area: shapely.Geometry, progress: Report | None = None
) -> Event:
    """Make an event of an area. On an extract it closes the roads there, other than bridges.

    Args:
        network: The places that the area is laid over. One on its edge is inside.
        name: What people call the event.
        area: Valid polygons, in the coordinates of the places: longitude and latitude, or x and y.
        progress: Is told what is being done, and may raise to stop the work.

    Raises:
        InputError: The places have no positions, or their extract is no longer on this machine.
    """
    check_positions(network)
    places = network.places
    shapely.prepare(area)
    rows = np.flatnonzero(shapely.intersects_xy(area, places.longitude, places.latitude))
    event = Event(checked_name(name), rows.tolist(), outline=shapely.to_wkb(area))
    if network.roads is None or area.is_empty:
        return event
    return replace(event, costs=_trips_during(network, event, progress))


def drawn_event(
    network: Network, name: str, corners: Sequence[Point], progress: Report | None = None
) -> Event:
    """As `area_event`, for the polygon with these corners, each (latitude, longitude).

    Raises:
        InputError: Also if the corners enclose nothing.
    """
    drawn = [shapely.Polygon(np.array(corners)[:, ::-1])] if len(corners) >= 3 else []
    if (area := union_of(drawn)).is_empty:
        raise InputError("An area needs three corners that are not in one line. Add a corner.")
    return area_event(network, name, area, progress)


def group_event(network: Network, name: str, sites: Iterable[int]) -> Event:
    """Make an event of sites that fail together, such as those on one power line.

    Args:
        network: The places.
        name: What people call the group.
        sites: Rows of the places that are candidate sites.

    Raises:
        InputError: There is no site, or one is no candidate.
    """
    event = Event(checked_name(name), list(sites))
    if not event.area:
        raise InputError(f"The group {quoted(event.name)} has no site. Choose at least one.")
    for row in set(event.area) - set(network.instance.sites.tolist()):
        place = network.places.names[row] if row < len(network.places.ids) else f"Row {row}"
        raise InputError(f"{place} is no candidate site. Take it out of {quoted(event.name)}.")
    return event


def adding_events(network: Network, events: Iterable[Event]) -> Network:
    """The network with these events after its own.

    Raises:
        InputError: A name is taken, or the events are too many. `events` is not read any further.
    """
    every = list(network.instance.events)
    for event in events:
        every.append(event)
        check_event_count(len(every))
        if sum(each.costs.size for each in every if each.costs is not None) > MAX_EVENT_TRIPS:
            raise InputError(
                f"{len(every)} events that close roads need more than {MAX_EVENT_TRIPS:,} trips, "
                "which is the limit. Use fewer events, places or candidate sites."
            )
    return with_events(network, every)


def carried_events(
    old: Network,
    new: Network,
    rows: Mapping[int, int] | None = None,
    progress: Report | None = None,
) -> Network:
    """The new network with the old one's events, for when data are corrected.

    An area is laid over the new places and roads again. A group of sites follows `rows`, which
    maps old rows to new ones, and is the same rows if None. An event is dropped if none of its
    sites is left, or if its area cannot lie on the new data's kind of map.
    """
    has_same_map = not new.places.schematic and new.places.planar == old.places.planar
    own = {event.name for event in new.instance.events}
    events = []
    for event in old.instance.events:
        if event.name in own:
            continue
        if event.outline is not None and has_same_map:
            events.append(area_event(new, event.name, shapely.from_wkb(event.outline), progress))
        elif event.outline is None:
            area = event.area if rows is None else [rows[row] for row in event.area if row in rows]
            events += [Event(event.name, area)] if area else []
    return adding_events(new, events)


def event_warning(network: Network, event: Event, file: str = "") -> Note | None:
    """Says that the event changes nothing, or leaves no site, if one of those is so."""
    sites, name = network.instance.sites, quoted(event.name)
    if not event.area and event.costs is None:
        text = f"no place lies in {name}, and it lengthens no trip, so it changes nothing."
    elif np.isin(sites, event.area).all():
        text = (
            f"{name} covers every candidate site, so no plan has a working site during it. "
            "Add a site outside it, or protect one."
        )
    else:
        return None
    return Note(text if file else text[0].upper() + text[1:], file, warning=True)


def union_of(shapes: Sequence[shapely.Geometry] | np.ndarray) -> shapely.Geometry:
    """The ground that the shapes cover, as one valid MultiPolygon. Points and lines add none."""
    flat = shapely.force_2d(np.array(shapes, object))
    invalid = ~shapely.is_valid(flat)
    # Where an outline runs twice round some ground, that ground is still inside.
    flat[invalid] = shapely.make_valid(flat[invalid], method="structure", keep_collapsed=False)
    parts = shapely.get_parts(shapely.get_parts(flat))
    polygons = parts[(shapely.get_dimensions(parts) == 2) & ~shapely.is_empty(parts)]
    if (area := shapely.MultiPolygon(polygons.tolist())).is_valid:  # They do not overlap.
        return area
    return shapely.MultiPolygon(shapely.get_parts(shapely.union_all(polygons)).tolist())


def check_positions(network: Network) -> None:
    if network.places.schematic:
        raise InputError(
            "These places have no coordinates, so no area can be laid over them. "
            "Give their coordinates, or name a group of sites instead."
        )


def check_event_count(count: int) -> None:
    if count > MAX_EVENTS:
        raise InputError(
            f"That makes {count:,} events, and the limit is {MAX_EVENTS}. "
            "Join some areas, or split the file by a column with fewer values."
        )


def checked_name(name: str) -> str:
    if not (name := tidy(name)) or len(name) > MAX_NAME_LENGTH:
        raise InputError(
            f"An event needs a name of 1 to {MAX_NAME_LENGTH} characters, such as Flood."
        )
    return name


def _trips_during(network: Network, event: Event, progress: Report | None) -> Floats | None:
    """The trips around the event's closed roads, or None if they are those of a normal day."""
    from solver.roads import detour_minutes, find_roads  # Slow to import.

    if (graph := find_roads(network.roads)) is None:
        raise InputError(
            "The extract that these trips came from is not on this machine. "
            f"Load it again, so that {quoted(event.name)} can close its roads."
        )

    def report(_: str, share: float | None) -> None:
        if progress is not None:
            progress(f"Driving around {event.name}", share)

    normal, sites = network.instance.costs, network.instance.sites.tolist()
    trips = detour_minutes(graph, network.places, sites, Failure(event=event), progress=report)
    # A closure can force a short cut through an access-only street, but must never be a gain.
    np.maximum(trips, normal, out=trips)
    count = network.places.count  # Nobody travels from the rows of a sites file.
    if np.array_equal(trips[:count], normal[:count]):
        return None
    trips.flags.writeable = False
    return trips
