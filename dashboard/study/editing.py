"""Changes to the data in use: other values, other candidates, and places added or removed.

A study keeps the data as they were read beside the edited ones. So what was edited is always
known, a candidate that was ruled out still has its costs, and both outlast a reload.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dashboard.study import hosting
from dashboard.study.failure import road_graph
from dashboard.study.recognition import GONE, same_rows, same_sites
from dashboard.study.settings import SITE_LISTS
from dashboard.study.study import Study, free_name
from solver import InputError
from solver.files import Report, carried_events, listed
from solver.model.arrays import Flags, Floats, frozen
from solver.places import (
    MEASURES,
    Network,
    Note,
    Places,
    build_network,
    check_sites,
    edited,
    instance_of,
    with_events,
)

# The fields of `Places` that can be edited, with what the page calls them.
VALUES = {
    "demand": "demand",
    "candidate": "candidate",
    "capacity": "capacity",
    "opening_cost": "opening cost",
}


def original_of(study: Study) -> Network:
    """The data as they were read, less their events."""
    data = study.original or study.unlimited
    return with_events(data, ()) if data.instance.events else data


def places_of(study: Study) -> Places:
    """The places in use, with today's sites marked wherever they were chosen."""
    places, today = study.unlimited.places, study.plans.get("today")
    flags = np.isin(np.arange(len(places.ids)), today.sites or () if today else ())
    return replace(places, existing=frozen(flags, np.bool_))


def unedited_places(study: Study) -> Places:
    """The places as they were read, with today's sites marked as they are now."""
    places = original_of(study).places
    today = np.isin(places.ids, study.settings.existing) & places.candidate
    return replace(places, existing=frozen(today, np.bool_))


def first_candidates(study: Study) -> Flags:
    """The places in use that are candidates now, or were when the data were read."""
    places, original = study.unlimited.places, original_of(study).places
    rows = same_rows(places, original)
    return places.candidate | ((rows != GONE) & original.candidate[rows])


def possible_candidates(study: Study) -> Flags:
    """The places in use that have costs as a site, or can get them."""
    places = study.unlimited.places
    if study.unlimited.cost_source == "file":
        return first_candidates(study)
    return places.site_only if places.separate_sites else np.ones_like(places.candidate)


def with_places(study: Study, places: Places, progress: Report | None = None) -> Study:
    """The study with these places, which are `places_of(study)` with any changes.

    Raises:
        InputError: A value cannot be used, or a new place or candidate can get no costs.
    """
    now, original = study.unlimited, original_of(study)
    today = [places.ids[row] for row in np.flatnonzero(places.existing)]
    candidate = frozen(places.candidate | places.existing, np.bool_)
    places = as_filed(replace(places, candidate=candidate), original.places)
    is_edited = not are_equal(places, original.places)
    if are_equal(places, now.places):
        data = now
    else:
        data = edited_network(places, [now, original], progress) if is_edited else original
        data = following_events(now, data, progress)
    is_usual = data.digest == replace(study, data=None).unlimited.digest
    study = replace(
        study, data=None if is_usual else data, original=original if is_edited else None
    )
    gone = set(now.places.ids) - set(places.ids)
    for name in SITE_LISTS:
        ids = getattr(study.settings, name)
        if name == "existing" and set(today) != set(ids) & set(now.places.ids):
            study = study.with_sites(name, today)
        elif gone & set(ids):
            study = study.with_sites(name, [one for one in ids if one not in gone])
    return study.fitting_its_data()


def taking_edits(study: Study, edited: Study) -> Study:
    """`study` with what `with_places` changed. It may have moved on while routes were found."""
    settings = study.settings.taking((*SITE_LISTS, "p", "max_new", "baseline"), edited.settings)
    study = replace(study, data=edited.data, original=edited.original, settings=settings)
    return study.fitting_its_data()


def as_filed(places: Places, original: Places) -> Places:
    """With only the marks for today's sites that the file had. The settings hold the others."""
    rows = same_rows(places, original)
    marked = (rows != GONE) & original.existing[rows] & places.candidate
    return replace(places, existing=frozen(marked, np.bool_))


def are_equal(first: Places, second: Places) -> bool:
    """Whether they have the same rows, with the same editable values."""
    return (first.ids, first.names) == (second.ids, second.names) and all(
        np.array_equal(getattr(first, name), getattr(second, name)) for name in (*VALUES, "points")
    )


def adding_place(
    places: Places, name: str, point: tuple[float, float], demand: float | None
) -> Places:
    """The places with one more, which is a candidate. With a sites file, no `demand` makes a site.

    Raises:
        InputError: It has no name, or lies on no map.
    """
    if not (name := " ".join(name.split())):
        raise InputError("The new place has no name. Give it one.")
    if not places.planar and (abs(point[0]) > 90 or abs(point[1]) > 180):
        raise InputError("Give a latitude from −90 to 90, and a longitude from −180 to 180.")
    is_site = places.separate_sites and demand is None
    values: dict[str, Any] = {
        "latitude": [point[0]],
        "longitude": [point[1]],
        "demand": [demand or 0.0],
        "capacity": [_usual(places.capacity[places.candidate])],
        "candidate": [is_site or not places.separate_sites],
        "site_only": [is_site],
    }
    if places.opening_cost is not None:
        values["opening_cost"] = [_usual(places.opening_cost[places.candidate])]
    arrays: dict[str, Any] = {field: np.array(value) for field, value in values.items()}
    return joined(places, Places(ids=(name,), names=(name,), **arrays))


def joined(places: Places, more: Places) -> Places:
    """The rows of both, with separate sites last. An id that is taken gets a number."""
    count, extra = len(places.ids), len(more.ids)
    taken = set(zip(places.ids, places.site_only.tolist(), strict=True))
    ids = list(places.ids)
    for one, is_site in zip(more.ids, more.site_only.tolist(), strict=True):
        if (one, is_site) in taken:
            one = free_name(one, {*ids, *more.ids})
        ids.append(one)
    arrays = ("latitude", "longitude", "demand", "candidate", "capacity", "site_only", "existing")
    values: dict[str, Any] = {"ids": tuple(ids), "names": places.names + more.names}
    values |= {name: np.append(getattr(places, name), getattr(more, name)) for name in arrays}
    if places.opening_cost is not None or more.opening_cost is not None:
        values["opening_cost"] = np.append(prices_of(places), prices_of(more))
    columns = {
        header: places.columns.get(header, ("",) * count) + more.columns.get(header, ("",) * extra)
        for header in {**places.columns, **more.columns}
    }
    both = replace(places, shapes=places.shapes + more.shapes, columns=columns, **values)
    return both.take(np.argsort(both.site_only, kind="stable"))


def prices_of(places: Places) -> Floats:
    """The opening costs, which are 0 where the data have none."""
    return np.zeros(len(places.ids)) if places.opening_cost is None else places.opening_cost


def edited_network(places: Places, sources: Sequence[Network], progress: Report | None) -> Network:
    """The last of `sources` as edited into these places, with no events. See `costed`."""
    original = sources[-1]
    if not (places.demand > 0).any():
        raise InputError("Every demand is 0. Give at least one place some demand.")
    same = (places.ids, places.names) == (original.places.ids, original.places.names)
    if same and not (places.candidate & ~original.places.candidate).any():
        return edited(original, places)
    return replace(edited(costed(places, sources, progress), places), notes=original.notes)


def costed(places: Places, sources: Sequence[Network], progress: Report | None = None) -> Network:
    """A network of these places, with costs from where `sources` got theirs.

    Trips that one of them has are taken from it. Otherwise all are worked out again.

    Raises:
        InputError: The costs came from a file that lacks a place, or from roads that are gone.
    """
    like = sources[0]
    check_sites(places, like.title)
    if like.cost_source in MEASURES:
        return build_network(places, like.cost_source, like.title)
    for source in sources:
        if not (lacking := _without_costs(places, source)):
            column = np.zeros(len(source.places.ids), np.int64)
            column[source.instance.sites] = np.arange(len(source.instance.sites))
            columns = column[same_sites(places, source.places)[places.candidate]]
            costs = source.instance.costs[np.ix_(same_rows(places, source.places), columns)]
            instance = instance_of(places, costs)
            return replace(source, places=places, instance=instance, bundled=None, notes=())
    if like.cost_source == "file":
        raise InputError(
            f"The costs came from a file, which has no trips for {listed(lacking)}. "
            "Upload the places together with a cost file that has them."
        )
    return _driven(places, like, progress)


def needs_routing(study: Study, places: Places) -> bool:
    """Whether `with_places` would have to find routes again, which can take minutes."""
    now = study.unlimited
    if now.cost_source not in ("roads", "router"):
        return False
    if any(event.outline for event in now.instance.events):
        return places.ids != now.places.ids or bool(_without_costs(places, now))
    return all(_without_costs(places, one) for one in (now, original_of(study)))


def following_events(old: Network, new: Network, progress: Report | None = None) -> Network:
    """`new` with the events of `old`. Their roads are closed again only if the trips differ."""
    if not old.instance.events:
        return new
    is_alike = old.places.ids == new.places.ids and not new.instance.events
    if is_alike and np.array_equal(old.places.points, new.places.points):
        kept = new.places.candidate[old.instance.sites]
        if np.array_equal(old.instance.costs[:, kept], new.instance.costs):
            events = (
                event if event.costs is None else replace(event, costs=event.costs[:, kept])
                for event in old.instance.events
            )
            return with_events(new, old.instance.events if kept.all() else events)
    rows = same_sites(old.places, new.places)
    known = {before: after for before, after in enumerate(rows.tolist()) if after != GONE}
    return carried_events(old, new, known, progress)


def _without_costs(places: Places, source: Network) -> list[str]:
    """The names of the places whose trips `source` does not have."""
    known = source.places
    rows, sites = same_rows(places, known), same_sites(places, known)
    lacking = (rows == GONE) | (places.candidate & ((sites == GONE) | ~known.candidate[sites]))
    if source.cost_source != "file":  # A file's costs do not depend on where a point is drawn.
        lacking |= (known.points[rows] != places.points).any(axis=1)
    return [places.names[row] for row in np.flatnonzero(lacking)]


def _driven(places: Places, like: Network, progress: Report | None) -> Network:
    from solver.roads import road_minutes, router_minutes  # Slow to import.

    if graph := road_graph(like):
        driven = road_minutes(graph, places, progress=progress)
    elif like.cost_source == "router" and (router := hosting.router()):
        driven = router_minutes(router, places, progress=progress)
    else:
        raise InputError(
            "The road map or the router that gave these minutes is no longer here. "
            "Upload the places together with a road extract."
        )
    instance, notes = instance_of(places, driven.minutes), tuple(map(Note.of, driven.notes))
    return replace(like, places=places, instance=instance, bundled=None, notes=notes)


def _usual(values: Floats) -> float:
    """The middle one, which is a value that some site really has."""
    return float(np.sort(values)[len(values) // 2])
