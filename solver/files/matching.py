"""Which places and sites a cost file's labels mean. The match between the files must show it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.errors import InputError
from solver.files import bad_rows
from solver.files.cost_order import BY_ORDER, UNUSED, numbers_of, rows_by_order
from solver.files.headers import Columns, runs_from_sites
from solver.files.numbers import looks_numeric
from solver.files.place_index import PlaceIndex
from solver.files.source import AmbiguityError, Unusable, quoted
from solver.files.table import tidy
from solver.files.trips import Edge, Trips
from solver.model.arrays import Ints
from solver.places.network import Places
from solver.places.summary import AGREES, trip_agreement

SITES_ADVICE = " If the sites have a file of their own, give it too (--sites)."
_DISAGREES = 0.5


@dataclass(frozen=True)
class Ends:
    """All the rows, and an index for each end of a trip: the same one without a sites file."""

    places: Places
    clients: PlaceIndex
    sites: PlaceIndex

    @property
    def indexes(self) -> list[PlaceIndex]:
        return list(dict.fromkeys((self.clients, self.sites)))

    @property
    def advice(self) -> str:
        return "" if self.places.separate_sites else SITES_ADVICE

    def by_id(self, label: str) -> list[int]:
        return [row for index in self.indexes for row in index.matches(label)]

    def by_any_column(self, label: str) -> list[int]:
        others = (other for index in self.indexes for other in index.others)
        return self.by_id(label) or [row for other in others for row in other.matches(label)]


class Match(NamedTuple):
    """Trips from places to sites, and for each end the labels' rows and their index."""

    trips: Trips
    rows: Ints
    sites: Ints
    indexes: tuple[PlaceIndex, PlaceIndex]


def match(
    trips: Trips, ends: Ends, columns: Columns, *, by_order: bool = False, skip: bool = False
) -> Match:
    """Find each label's place or site.

    Args:
        trips: The costs, either way round.
        ends: The places and the sites.
        columns: The headers that the user has named.
        by_order: Whether the labels only follow the order of the other files, or number them.
        skip: Whether to leave out the trips whose labels are unknown.

    Raises:
        AmbiguityError: Some labels are unknown, or they can be read in several ways.
        InputError: They do not fit the places at all.
    """
    header = trips.header
    told = {"from", "to"} & set(columns)
    backwards = header and not told and runs_from_sites(header.chosen["from"], header.chosen["to"])
    ways = [trips.flipped(), trips] if backwards else [trips, trips.flipped()]
    settled = bool(told or backwards)
    if by_order:
        return _in_order(ways, ends, settled=settled)
    found = [best for way in ways if (best := _first_match(way, ends))]
    if not ends.places.separate_sites and len(found) == 2:
        # Too few rows may be a file cut short, unless they are exactly the marked candidates.
        marked = ends.places.candidate
        swapped = not marked.all() and set(found[1].sites) == set(np.flatnonzero(marked))
        found = [found[swapped and _covers(found[1], ends) and not _covers(found[0], ends)]]
    if not found:
        way, known = _known_trips(ways, ends, skip=skip)
        return match(known if way is trips else known.flipped(), ends, columns)
    chosen = _better_way(found, ends, settled=settled)
    if chosen.trips is not trips:
        side = quoted(header.chosen["from"]) if header else "the rows"
        trips.table.note(f"the sites were taken from {side}.")
    for index in ends.indexes:
        chosen = _with_right_key(chosen, index, ends)
    if header is None:
        _check_once(chosen.trips.targets, chosen.sites)
        _check_once(chosen.trips.origins, chosen.rows)
    return chosen


def _by_order(trips: Trips, ends: Ends) -> Match | None:
    """The match under which the labels follow the files. One edge may still have real names."""
    edges = (trips.origins, ends.clients), (trips.targets, ends.sites)
    numbers = [numbers_of(edge) for edge, _ in edges]
    base = int(not any(one is not None and one.min() == 0 for one in numbers))
    named = [
        next(index.readings(edge.labels), None) if own is None else None
        for (edge, index), own in zip(edges, numbers, strict=True)
    ]
    rows, sites = (
        reading[1]
        if reading and not all(named)
        else rows_by_order(edge, index, base=base if trips.header else None, sites=bool(end))
        for end, ((edge, index), reading) in enumerate(zip(edges, named, strict=True))
    )
    if rows is None or sites is None:
        return None
    kept = rows != UNUSED, sites != UNUSED
    found = Match(trips.only(*kept), rows[kept[0]], sites[kept[1]], (ends.clients, ends.sites))
    return found if found.trips.count and _covers(found, ends) else None


def _in_order(ways: list[Trips], ends: Ends, *, settled: bool) -> Match:
    found = [one for way in ways if (one := _by_order(way, ends))]
    trips = ways[0]
    if not found:
        places, sites = (len(index.file.places_in_order) for index in (ends.clients, ends.sites))
        raise InputError(
            f"{trips.table.name} has costs for {len(trips.origins.labels):,} places × "
            f"{len(trips.targets.labels):,} sites, but the files have {places:,} × {sites:,}, so "
            f"their order cannot match them. Check which row is the header.{ends.advice}"
        )
    chosen = _better_way(found, ends, settled=settled) if ends.places.separate_sites else found[0]
    trips.table.note("the costs were matched to the places and the sites by their order.")
    _warn_of_other_order(chosen)
    return chosen


def _warn_of_other_order(found: Match) -> None:
    """Numbers may be row numbers and ids alike, but names in another order show a mistake."""
    edges = found.trips.origins, found.trips.targets
    for edge, index, rows in zip(edges, found.indexes, (found.rows, found.sites), strict=True):
        named = None if numbers_of(edge) is not None else next(index.readings(edge.labels), None)
        if named and (wrong := np.flatnonzero(named[1] != rows)).size:
            label, taken = edge.labels[wrong[0]], index.ids[rows[wrong[0]] - index.first]
            text = (
                f"its labels are those of {index.file.name} in another order, so the costs of "
                f"{quoted(tidy(label))} went to {quoted(taken)}. "
                "If the labels are right, do not match by order."
            )
            found.trips.table.note(text, warning=True)
            return


def order_question(trips: Trips, ends: Ends) -> AmbiguityError | None:
    """Ask whether to match by order, if the table has the right size for that."""
    found = [one for way in (trips, trips.flipped()) if (one := _by_order(way, ends))]
    if not found:
        return None
    fit = max(_agreement(one, ends) or 0 for one in found)
    evidence = f" In that order, the costs {'do not ' * (fit < AGREES)}agree with the coordinates."
    files = " and ".join(index.file.name for index in ends.indexes)
    return AmbiguityError(
        f"{trips.table.name} does not name the places and sites of {files}, but has as many. "
        f"Does it follow their order?{evidence * bool(fit)}",
        "match",
        {BY_ORDER: "yes, match them by their order"},
    )


def _first_match(trips: Trips, ends: Ends) -> Match | None:
    if not ends.places.separate_sites:
        return next(iter(_options(trips, ends.clients, ends, None, 1)), None)
    client = next(ends.clients.readings(trips.origins.labels), None)
    site = client and next(ends.sites.readings(trips.targets.labels), None)
    return Match(trips, client[1], site[1], (client[0], site[0])) if client and site else None


def _options(
    trips: Trips, index: PlaceIndex, ends: Ends, start: Match | None, most: int | None = None
) -> list[Match]:
    """A match for each column of one file that has all the labels, without repeats."""
    origins, targets, options = trips.origins.labels, trips.targets.labels, list[Match]()
    both = not ends.places.separate_sites
    labels = origins + targets if both else origins if index is ends.clients else targets
    for key, rows in index.readings(labels):
        if both or start is None:
            option = Match(trips, rows[: len(origins)], rows[len(origins) :], (key, key))
        elif index is ends.clients:
            option = start._replace(rows=rows, indexes=(key, start.indexes[1]))
        else:
            option = start._replace(sites=rows, indexes=(start.indexes[0], key))
        if not any(
            (one.rows == option.rows).all() and (one.sites == option.sites).all() for one in options
        ):
            options.append(option)
        if len(options) == most:
            break
    return options


def _covers(option: Match, ends: Ends) -> bool:
    wanted = ends.places.demand > 0
    wanted[option.rows] = False
    return not wanted.any()


def _agreement(option: Match, ends: Ends) -> float | None:
    origins, targets, costs = option.trips.sample()
    return trip_agreement(ends.places, option.rows[origins], option.sites[targets], costs)


def _better_way(found: list[Match], ends: Ends, *, settled: bool) -> Match:
    """Places and sites can share ids, such as 1 to 3. Then the labels fit either way round."""

    def merit(option: Match) -> tuple[bool, int]:
        return _covers(option, ends), sum(index.key is None for index in option.indexes)

    if len(found) == 1 or merit(found[0]) != merit(found[1]):
        return max(found, key=merit)
    trips = found[0].trips
    header = trips.header
    if settled or (header and runs_from_sites(header.chosen["to"], header.chosen["from"])):
        return found[0]
    usual, other = (_agreement(option, ends) or 0 for option in found)
    if max(usual, other) >= AGREES and abs(usual - other) > 0.1:
        return found[other > usual]
    if header:
        options = [header.roles["from"], header.roles["to"]]
        raise header.question("from", options, "The places and the sites have the same ids.")
    trips.table.note("the rows were taken as the places.")
    return found[0]


def _with_right_key(chosen: Match, index: PlaceIndex, ends: Ends) -> Match:
    """Row numbers, OBJECTID and zone numbers can all fit the labels. The coordinates tell which."""
    end, file, table = int(index is not ends.clients), index.file, chosen.trips.table
    own = chosen.indexes[end] is index
    if not file.keys or (own and file.id_chosen):
        return chosen
    options = _options(chosen.trips, index, ends, chosen)
    if own and len(options) == 1:
        return chosen
    scores = [_agreement(option, ends) for option in options]
    good = [option for option, one in zip(options, scores, strict=True) if (one or 0) >= _DISAGREES]
    best = max(one or 0 for one in scores)
    if own and not file.numbered and (best < AGREES or best == scores[0]):
        return chosen
    if len(options) == 1:
        clear = scores[0] is None or bool(good) or not looks_numeric(chosen.indexes[end].ids[0])
    else:
        clear = len(good) == 1 and best >= AGREES and (file.numbered or not own)
    keys = [option.indexes[end].key for option in options]
    if not clear:
        ids = file.columns.get("id") or file.columns.get("name")
        choices = {key or ids or "": key or ids or "the rows' numbers" for key in keys}
        cause = "More than one has them all" if len(keys) > 1 else "The costs do not fit the map"
        question = f"{file.name}: which column holds the ids that {table.name} uses? {cause}."
        raise AmbiguityError(question, "id", choices, index.slot)
    chosen = good[0] if good else chosen
    if key := chosen.indexes[end].key:
        table.note(f"the costs name the {index.slot} by {quoted(key)}.")
    return chosen


def _known_trips(ways: list[Trips], ends: Ends, *, skip: bool) -> tuple[Trips, Trips]:
    """The way round under which most labels are known, and its trips less the unknown ones."""

    def closest(edge: Edge, index: PlaceIndex) -> tuple[int, PlaceIndex]:
        step = len(edge.labels) // 200 + 1
        counts = {
            one: sum(bool(one.matches(label)) for label in edge.labels[::step])
            for one in (index, *index.others)
        }
        best = max(counts, key=lambda one: counts[one] * (2 if one is index else 1))
        return counts[best], best

    readings = [
        [
            (edge, *closest(edge, index))
            for edge, index in ((way.targets, ends.sites), (way.origins, ends.clients))
        ]
        for way in ways
    ]
    way, reading = max(
        zip(ways, readings, strict=True), key=lambda one: one[1][0][1] + one[1][1][1]
    )
    table, known, unknown, errors = way.table, [], dict[str, Unusable](), list[InputError]()
    for edge, count, index in reading:
        fits = np.array([len(index.matches(label)) for label in edge.labels])
        known.append(fits == 1)
        for code in np.flatnonzero(fits != 1).tolist():
            label, where = edge.labels[code], edge.where(code)
            if not errors or fits[code]:
                errors.append(index.fault(label, where, "" if count else ends.advice))
            if fits[code]:
                raise errors[-1]  # It is among the places, twice.
            spot, problem = (
                where.removeprefix(f"{table.name}, "),
                f"it is not among the {index.slot}",
            )
            unknown.setdefault(label, Unusable(spot, tidy(label), problem))
    if not errors:
        raise InputError(
            f"{table.name} names the two ends of a trip by different columns of "
            f"{ends.clients.file.name}. Use the same ids for both.{SITES_ADVICE}"
        )
    # Counted from 0, row numbers pass for the ids of all places but one.
    are_numbers = all(numbers_of(edge) is not None for edge, _, _ in reading)
    if (are_numbers or not all(map(np.any, known))) and (question := order_question(way, ends)):
        raise question
    kept = way.only(known[1], known[0])
    if not kept.count:
        raise errors[0]
    rows = list(unknown.values())
    if not skip:
        raise bad_rows.question(str(errors[0]), rows)
    table.source.layout.left_out += tuple(rows)
    what = f"unknown labels, with their {way.count - kept.count:,} costs,"
    table.notes.append(bad_rows.left_out(what, rows, table.source.name))
    return way, kept


def _check_once(edge: Edge, rows: Ints) -> None:
    seen: dict[int, int] = {}
    for code, row in enumerate(rows.tolist()):
        if (first := seen.setdefault(row, code)) != code:
            number, column = edge.cells[first]
            earlier = f"column {column}" if number == edge.cells[code][0] else f"row {number}"
            raise InputError(
                f"{edge.where(code)}: the id {quoted(tidy(edge.labels[code]))} is repeated from "
                f"{earlier}. Keep only one of the two."
            )
