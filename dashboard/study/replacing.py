"""Putting corrected data in place of a study's own, without losing the work done on those.

`merge` brings the edits, the sites file, the source of costs and the events to the new data.
`replaced` brings the marks. `review` then compares the two studies, so that what it reports is
what would happen.
"""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dashboard.study.editing import (
    VALUES,
    are_equal,
    as_filed,
    costed,
    edited_network,
    following_events,
    joined,
    original_of,
    prices_of,
)
from dashboard.study.recognition import GONE, same_places, same_rows, same_sites, same_spot
from dashboard.study.settings import SITE_LISTS, Settings, candidates
from dashboard.study.study import Study
from solver import InputError
from solver.files import NO_UNIT, Report, listed
from solver.model.arrays import Flags, Ints, frozen
from solver.model.settings import declarations
from solver.places import Network, Places, with_sites

_SOURCES = {
    "driving": "estimated driving minutes",
    "roads": "car minutes on the road map",
    "router": "car minutes from the router",
    "file": "costs from the cost file",
}


class Merged(NamedTuple):
    """New data with what was brought to them. `lost` says what could not be, and why."""

    data: Network
    original: Network | None = None
    lost: tuple[str, ...] = ()


class Review(NamedTuple):
    """Sentences on what new data would change, what carries over, and what would be lost."""

    changed: list[str]
    kept: list[str]
    lost: list[str]


def is_correction(study: Study, network: Network) -> bool:
    """Whether these are much the same places as the study's own, and not those of another study."""
    old, new = study.unlimited.places, network.places
    found = int((same_places(old, new) != GONE).sum())
    return study.data is not None and 2 * found >= min(old.count, new.count)


def carriable(study: Study, network: Network) -> dict[str, str]:
    """What `merge` can bring to these data, with a label for each, so that it can be declined."""
    now, offers = study.unlimited, {}
    if not is_correction(study, network):
        return {}
    if now.places.separate_sites and not network.places.separate_sites:
        count = len(now.places.ids) - now.places.count
        if network.cost_source == "straight" and network.places.planar == now.places.planar:
            offers["sites"] = f"Keep the {count:,} sites from the sites file"
    if network.cost_source == "straight" and now.cost_source != "straight":
        offers["costs"] = f"Keep {_SOURCES[now.cost_source]}"
    if study.original is not None:
        offers["edits"] = "Keep the edits that were made here"
    return offers


def merge(
    study: Study, network: Network, declined: Collection[str] = (), progress: Report | None = None
) -> Merged:
    """Bring to new data all of `carriable` that is not `declined`, and the study's events."""
    now, before, lost = study.unlimited, original_of(study), []
    wanted, places = carriable(study, network).keys() - set(declined), network.places
    if "sites" in wanted:
        places = with_sites(places, before.places.take(np.flatnonzero(before.places.site_only)))
    read = network
    if "costs" in wanted:
        try:
            read = costed(places, [now, before], progress)
        except InputError as refusal:
            lost.append(f"The {_SOURCES[now.cost_source]} give way to straight lines. {refusal}")
    if "sites" in wanted and read is network:
        read = costed(places, [network])
    if read is not network:
        notes = (*network.notes, *read.notes)
        read = replace(read, title=network.title, notes=notes)
    elif is_correction(study, network) and (read.unit, now.cost_source) == (NO_UNIT, "file"):
        read = replace(read, unit=now.unit)
    data = read
    if "edits" in wanted:
        places, dropped = _with_edits(before.places, now.places, read.places)
        lost += dropped
        try:
            data = _edited(places, read, progress)
        except InputError as refusal:
            lost.append(f"The edits cannot be kept. {refusal}")
    original = None if data is read else read
    if study.data is not None and (is_correction(study, network) or _overlap(now, network)):
        try:
            data = following_events(now, data, progress)
        except InputError as refusal:
            lost.append(str(refusal))
    return Merged(data, original, tuple(lost))


def with_towns(study: Study, count: int) -> Study:
    """The study on another number of bundled towns. Its events are laid over those.

    Raises:
        InputError: If a mark or an event would be lost.
    """
    changed = study.changed(towns=count)
    if study.data is None:
        return changed
    data = following_events(study.data, changed.settings.bundled())
    changed = changed.with_data(data)
    if lost := review(study, changed, Merged(data, None, ())).lost:
        raise InputError(f"With {count:,} towns you would lose these. {' '.join(lost)}")
    return changed


def replaced(study: Study, merged: Merged) -> Study:
    """The study on new data. Unless they correct its own, they start with settings to suit them."""
    changed = study.with_data(merged.data, merged.original)
    now, sites = changed.settings, len(merged.data.instance.sites)
    is_first = study.data is None or original_of(study).bundled is not None
    if is_first and merged.data.bundled is None and now.theta == Settings.theta:
        # Losing people silently is never what someone means by their own data.
        changed = changed.changed(theta=0.0)
    is_fresh = not is_correction(study, merged.data)
    half = max((sites + 1) // 2, len(changed.parameters.required))
    if now.p > sites or (is_fresh and now.p == Settings.p and now.p > half):
        changed = changed.changed(p=half, k=min(now.k, half // 2))
    return changed


def review(before: Study, after: Study, merged: Merged) -> Review:
    """What differs between a study and the same one on new data."""
    changed = _changed_places(before, after) if is_correction(before, merged.data) else []
    kept, lost = [], list(merged.lost)
    if before.network.unit != after.network.unit and before.data is not None:
        changed.append(f"Trips are now in {after.network.unit}, not {before.network.unit}.")
    old, new = before.network.places, after.network.places
    rows, sites = same_sites(old, new), candidates(before.network)
    for name in SITE_LISTS:
        label, now = declarations(Settings)[name].label, set(getattr(after.settings, name))
        marked = [sites[one] for one in getattr(before.settings, name) if one in sites]
        stay = {
            row: rows[row]
            for row in marked
            if rows[row] != GONE and new.candidate[rows[row]] and new.ids[rows[row]] in now
        }
        if stay:
            kept.append(f"{label.lower()} ({len(stay):,})")
        if gone := [row for row in marked if row not in stay]:
            lost.append(f"{label}: {_names(old, gone)}.")
        more = set(after.parameters.existing) - set(stay.values())
        if name == "existing" and more and after.settings.baseline == "today":
            changed.append(f"The file marks as open today: {_names(new, sorted(more))}.")
    for key, plan in before.plans.items():
        left = after.plans[key].sites if key in after.plans else ()
        if key.startswith("saved") and (count := len(plan.sites or ()) - len(left or ())) > 0:
            lost.append(f"{count} of the sites of “{plan.name}”, which stays saved with its data.")
    events = {event.name for event in after.events}
    kept += [f"the event “{one.name}”" for one in before.events if one.name in events]
    lost += [f"The event “{one.name}”." for one in before.events if one.name not in events]
    was, stays = len(before.settings.closed), len(after.failure.roads)
    kept += [f"closed roads ({stays})"] * bool(stays)
    lost += [f"Closed roads: {was - stays} of {was}."] * (was > stays)
    for name, declared in declarations(Settings).items():
        first, second = getattr(before.settings, name), getattr(after.settings, name)
        if first == second or name in (*SITE_LISTS, "closed", "event", "what_if_only"):
            continue
        if second is None or second == "":
            lost.append(f"The setting “{declared.label}”.")
        else:
            changed.append(f"“{declared.label}” becomes {declared.kind.write(second)}.")
    return Review(changed, [f"Carried over: {', '.join(kept)}."] if kept else [], lost)


def _edited(places: Places, read: Network, progress: Report | None) -> Network:
    if are_equal(places, read.places):
        return read
    return edited_network(as_filed(places, read.places), [read], progress)


def _with_edits(original: Places, edited: Places, new: Places) -> tuple[Places, list[str]]:
    """`new` with what makes `edited` differ from `original`, and the edits that find no place."""
    source, target = same_rows(edited, original), same_rows(edited, new)
    values: dict[str, Any] = {}
    homeless = np.zeros(len(edited.ids), np.bool_)
    for name in VALUES:
        was, now, column = (
            prices_of(one) if name == "opening_cost" else getattr(one, name)
            for one in (original, edited, new)
        )
        differs = (source != GONE) & (now != was[source])
        rows = same_places(edited, new) if name == "demand" else same_sites(edited, new)
        column, found = column.copy(), differs & (rows != GONE)
        if name == "opening_cost" and new.opening_cost is None and differs.any():
            column[:] = np.median(now[edited.candidate])  # A new town must not be free to open.
        column[rows[found]] = now[found]
        values[name] = frozen(column, column.dtype)
        homeless |= differs & ~found & (now != 0)
    were_removed = original.opening_cost is not None and edited.opening_cost is None
    if were_removed or (new.opening_cost is None and not values["opening_cost"].any()):
        values["opening_cost"] = None
    values["candidate"] = frozen(values["candidate"] | new.existing, np.bool_)
    places = replace(new, **values)
    removed = same_rows(original, new)[same_rows(original, edited) == GONE]
    places = places.take(np.flatnonzero(~np.isin(np.arange(len(new.ids)), removed)))
    added = (source == GONE) & (target == GONE)
    if added.any() and edited.separate_sites == new.separate_sites:
        places = joined(places, edited.take(np.flatnonzero(added)))
    else:
        homeless |= added
    return places, [f"The edits of {_names(edited, homeless)}."] * bool(homeless.any())


def _changed_places(before: Study, after: Study) -> list[str]:
    """From the old file to the new one, apart from the edits."""
    old, new = original_of(before).places, original_of(after).places
    rows = same_rows(old, new)
    found = rows != GONE

    def differs(ours: Iterable, theirs: Iterable) -> Flags:
        return found & (np.asarray(ours) != np.asarray(theirs)[rows])

    shifts = np.linalg.norm(old.points - new.points[rows], axis=1)
    groups = {
        "New": (new, ~np.isin(np.arange(len(new.ids)), rows)),
        "No longer there": (old, ~found),
        "Moved": (old, found & (shifts > same_spot(new)) & (not new.schematic)),
        "Other demand": (old, differs(old.demand, new.demand)),
        "Other capacity": (old, differs(old.capacity, new.capacity)),
        "Other opening cost": (old, differs(prices_of(old), prices_of(new))),
        "Candidate or not": (old, differs(old.candidate, new.candidate)),
    }
    lines = [f"{what}: {_names(*which)}." for what, which in groups.items() if which[1].any()]
    renamed = np.flatnonzero(differs(old.names, new.names))
    if len(renamed):
        pairs = (f"{old.names[row]} → {new.names[rows[row]]}" for row in renamed)
        lines.append(f"Renamed: {listed(pairs)}.")
    renumbered = differs(old.ids, new.ids) & ~differs(old.names, new.names)
    if renumbered.any():
        lines.append(f"Recognised under another id: {_names(old, renumbered)}.")
    return lines


def _overlap(old: Network, new: Network) -> bool:
    """Whether they cover some of the same ground, as a finer grid of one city does."""
    ours, theirs = old.places.points, new.places.points
    meet = (ours.min(axis=0) <= theirs.max(axis=0)) & (theirs.min(axis=0) <= ours.max(axis=0))
    return old.places.planar == new.places.planar and bool(meet.all())


def _names(places: Places, which: Flags | Ints | list[int]) -> str:
    return listed(places.names[row] for row in np.arange(len(places.ids))[which])
