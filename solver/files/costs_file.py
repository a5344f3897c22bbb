"""Read a cost file, and join it with the places and the sites."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np
import pyarrow as pa

from solver.errors import InputError
from solver.files import bad_rows, cost_layouts
from solver.files.cost_matrix import Costs, assemble, check_not_cut_short, check_sites_are_places
from solver.files.cost_order import grid_by_shape, numbers_trips
from solver.files.formats import is_json, open_table
from solver.files.header_row import named_header
from solver.files.headers import Columns, Header
from solver.files.matching import SITES_ADVICE, Ends, Match, match, order_question
from solver.files.measures import HOURS_OR_MINUTES, measure
from solver.files.no_route import LEFT_OUT, NoRoute, clear_huge_numbers, clear_zeros, mirrored_half
from solver.files.osrm_table import read_osrm_table, routers_answer
from solver.files.place_index import describe
from solver.files.places_file import check_encoding
from solver.files.source import Report, Source, Unusable, quoted
from solver.files.table import Table
from solver.files.trips import Trips
from solver.model.arrays import Flags, frozen
from solver.places.building import instance_of
from solver.places.network import Network, Places
from solver.places.notes import Note
from solver.places.schematic import laid_out
from solver.places.summary import AGREES, separation, trip_agreement

NO_UNIT = "cost units"
_KM_PER_DEGREE = 111
_FASTEST_KM_A_MINUTE = 2.2


@dataclass(frozen=True)
class CostAnswers:
    """What the user has said about a cost file."""

    unit: str
    columns: Columns
    no_route: NoRoute
    sites_are_places: bool
    by_order: bool = False
    skip_bad_rows: bool = False


def network_with_costs(ends: Ends, source: Source, answers: CostAnswers, report: Report) -> Network:
    """The notes are only those about the costs."""
    notes, name = list[Note](), source.name
    unit: str | None
    if is_json(source) and (answer := routers_answer(source)) is not None:
        told = None if answers.unit == NO_UNIT else answers.unit
        rows, sites, values, unit = read_osrm_table(
            source, answer, ends.places, answers.columns, notes, told, by_order=answers.by_order
        )
        del answer
        costs = Costs.empty(ends.places, rows, sites, name)
        costs.matrix[np.ix_(rows, np.searchsorted(costs.sites, sites))] = values
        clear_huge_numbers(costs.matrix, answers.no_route, name, notes)
    else:
        costs, ends, unit = _from_table(ends, source, answers, report, notes)
    if unit and answers.unit not in (NO_UNIT, unit):
        notes.append(Note(f"the unit is {unit}, and not {quoted(answers.unit)}.", name))
    unit = unit or answers.unit
    report("Checking the costs", None)
    candidate = _candidates(ends, costs, name, notes)
    ends = _without_uncosted(ends, costs, source, answers.skip_bad_rows, notes)
    kept = np.flatnonzero(_kept_places(ends, costs, candidate, name, notes))
    matrix = _completed(costs, ends.places)
    if len(kept) < len(matrix) or candidate.sum() < len(costs.sites):
        matrix = matrix[np.ix_(kept, candidate[costs.sites])]
    del costs  # The largest matrices should not be held three times.
    existing = frozen(ends.places.existing & candidate, np.bool_)
    places = replace(ends.places, candidate=candidate, existing=existing).take(kept)
    if not np.isfinite(matrix[: places.count]).any():
        raise InputError(f"{name} has no route from any place to any site. Check its costs.")
    if places.schematic:
        places = laid_out(places, matrix)
    title = f"{ends.clients.file.name} with {name}"
    return Network(places, instance_of(places, matrix), "file", unit, title, notes=tuple(notes))


def _from_table(
    ends: Ends, source: Source, answers: CostAnswers, report: Report, notes: list[Note]
) -> tuple[Costs, Ends, str | None]:
    """The costs, the places under the ids that they use, and the unit that the cells name."""
    trips, skip = _read(ends, source, answers, report), answers.skip_bad_rows
    found = match(trips, ends, answers.columns, by_order=answers.by_order, skip=skip)
    _report_faults(trips, skip)
    trips.table.note_passed_rows()
    del trips
    places = _with_ids_of(found, ends.places)
    name = source.name
    notes += found.trips.table.notes
    costs = assemble(found, places)
    unit = _unit_of_cells(found, costs, places, notes)
    clear_huge_numbers(costs.matrix, answers.no_route, name, notes)
    if half := mirrored_half(costs.matrix, costs.sites, costs.rows):
        costs = Costs(half[0], half[1], half[1])
        notes.append(Note("each trip is given one way only, so the way back costs the same.", name))
    own = costs.own
    if len(own[0]) and not np.isfinite(costs.matrix[own]).any():
        costs.matrix[own] = 0
        notes.append(Note("there is no cost from any site to itself, so that is taken as 0.", name))
    if not _lacking(places, costs).size:
        check_not_cut_short(costs, found, places, LEFT_OUT in answers.no_route.words)
        if not answers.sites_are_places:
            check_sites_are_places(costs, found, places, ends.clients.file.name)
        clear_zeros(costs.matrix, costs.sites, costs.rows, places, answers.no_route, name)
    pa.default_memory_pool().release_unused()
    return costs, replace(ends, places=places), unit


def _report_faults(trips: Trips, skip: bool) -> None:
    if not trips.faults:
        return
    table = trips.table
    if len(trips.faults) >= trips.count:
        raise InputError(str(trips.faults[0]))
    rows = [
        Unusable(fault.where.removeprefix(f"{table.name}, "), "", fault.problem)
        for fault in trips.faults
    ]
    if not skip:
        raise bad_rows.question(str(trips.faults[0]), rows)
    table.source.layout.left_out += tuple(rows)
    what = "costs that cannot be used, whose trips now have no route,"
    table.notes.append(bad_rows.left_out(what, rows, table.source.name))


def _unit_of_cells(found: Match, costs: Costs, places: Places, notes: list[Note]) -> str | None:
    """The unit that the cells name. A time such as 1:26 is turned into minutes here."""
    unit, name = found.trips.unit, found.trips.table.source.name
    if unit == HOURS_OR_MINUTES:
        origins, targets, times = found.trips.sample()
        km = _KM_PER_DEGREE * separation(places, found.rows[origins], found.sites[targets])
        usable = np.isfinite(times) & (not places.planar)
        # The two readings differ sixtyfold, so only one gives a speed that anyone travels at.
        in_hours = not usable.any() or np.median(km[usable] / times[usable]) > _FASTEST_KM_A_MINUTE
        costs.matrix *= 60 if in_hours else 1
        parts = "hours and minutes" if in_hours else "minutes and seconds"
        notes.append(Note(f"times such as 1:26 were read as {parts}.", name))
        return "min"
    if unit == "m":
        return None  # Metres or minutes.
    if unit:
        notes.append(Note(f"the costs have units of their own, and were read in {unit}.", name))
    return unit


def _with_ids_of(found: Match, places: Places) -> Places:
    """Places that had only row numbers go by the ids that the cost file knows them by."""
    ids, names = list(places.ids), list(places.names)
    for index in found.indexes:
        if index.file.numbered:
            rows = slice(index.first, index.first + len(index.ids))
            ids[rows] = names[rows] = index.ids
    return replace(places, ids=tuple(ids), names=tuple(names))


def _read(ends: Ends, source: Source, answers: CostAnswers, report: Report) -> Trips:
    columns, blanks, places = answers.columns, answers.no_route.blanks, ends.places

    def layout(table: Table) -> tuple[bool, int, cost_layouts.Matches] | None:
        """Whether the table is long, where its header is, and how its labels were found."""
        for is_long, matches in product((True, False), (ends.by_id, ends.by_any_column)):
            if is_long:
                position = cost_layouts.long_header(table, matches, columns)
            else:
                position = cost_layouts.matrix_header(table, matches)
            if position is not None and (is_long or not answers.by_order):
                return is_long, position, matches
        for position in (-1, 0):
            if numbers_trips(table.head_below(position)):
                return True, position, ends.by_id
        return None

    def is_costs(table: Table) -> bool:
        return named_header(table, columns) is None

    table = open_table(
        source, lambda one: is_costs(one) and bool(layout(one)), "cost_sheet", is_costs
    )
    check_encoding(table, places)
    if (found := layout(table)) is None:
        file = ends.sites.file
        counts = {len(index.file.places_in_order) for index in ends.indexes}
        grid = grid_by_shape(table, counts | {int(file.places.candidate.sum())})
        if grid and answers.by_order:
            return cost_layouts.read_matrix(table, grid, ends.by_id, blanks, report)
        if grid and len(grid.columns) in (*counts, file.places.candidate.sum()):
            trips = cost_layouts.read_matrix(table, grid, ends.by_id, blanks, report)
            if question := order_question(trips, ends):
                raise question
        raise InputError(
            f"{table.name} has no header that names the sites. Give a matrix with the ids of "
            f"{file.name} (such as {quoted(file.places.ids[0])}) along the top and the places "
            f"down the left, or three columns with the headers from, to and cost.{ends.advice}"
        )
    is_long, position, matches = found
    if not is_long:
        grid = cost_layouts.grid_by_labels(table, position, matches, blanks, columns.get("from"))
        return cost_layouts.read_matrix(table, grid, matches, blanks, report)
    agrees, separate = partial(_head_agrees, ends), places.separate_sites
    header = cost_layouts.long_columns(table, position, matches, columns, separate, agrees)
    return cost_layouts.read_long(header, position, matches, blanks, report)


def _head_agrees(ends: Ends, header: Header, column: int) -> bool:
    """Whether a column of a long table follows the coordinates in the first rows."""
    for roles in (("from", "to"), ("to", "from")):
        trips = []
        for row in header.table.head:
            origin, target = (
                index.matches(row.cell(header.roles[role]))
                for index, role in zip((ends.clients, ends.sites), roles, strict=True)
            )
            number, _, size, _ = measure(row.cell(column)) or (row.cell(column), "", 1, True)
            with suppress(ValueError, IndexError):
                trips.append((origin[0], target[0], size * float(number.replace(",", "."))))
        if trips:
            origins, targets, costs = map(np.array, zip(*trips, strict=True))
            if (trip_agreement(ends.places, origins, targets, costs) or 0) >= AGREES:
                return True
    return False


def _candidates(ends: Ends, costs: Costs, name: str, notes: list[Note]) -> Flags:
    """The file's sites, less those that the places or sites file rules out."""
    places, file = ends.places, ends.sites.file
    in_file, allowed = np.isin(np.arange(len(places.ids)), costs.sites), places.candidate
    if not (in_file & allowed).any():
        raise InputError(
            f"None of the sites in {name} is a candidate in {file.name}. "
            "Mark at least one of them 'yes'."
        )
    if ruled_out := int((in_file & ~allowed).sum()):
        notes.append(Note(f"sites left out, since they are not candidates: {ruled_out:,}.", name))
    without = np.flatnonzero(allowed & ~in_file)
    if (
        without.size
        and not places.separate_sites
        and ("candidate" in file.columns or places.existing[without].any())
    ):
        text = f"candidates that cannot open, since there are no costs to them: {without.size:,}."
        notes.append(Note(text, file.name))
    return in_file & allowed


def _lacking(places: Places, costs: Costs) -> np.ndarray:
    return np.setdiff1d(np.flatnonzero(places.demand), costs.rows)


def _without_uncosted(
    ends: Ends, costs: Costs, source: Source, skip: bool, notes: list[Note]
) -> Ends:
    """Places with demand, and the sites of a sites file, need costs. Ask, or leave them out."""
    places, name = ends.places, source.name
    lacking = _lacking(places, costs)
    idle = np.setdiff1d(np.flatnonzero(places.candidate & places.site_only), costs.sites)
    if idle.size:
        cause = (
            f"{name} has no costs for the site {_some(places, idle, 1)} of {ends.sites.file.name}. "
            "Add them, or mark it 'no' in a candidate column. "
            "If the file was cut short, export it again."
        )
    elif lacking.size:
        others = f", nor for {lacking.size - 1:,} more" if lacking.size > 1 else ""
        advice = "Add the missing costs (blank if there is no route), or set that demand to 0."
        swapped = np.isin(lacking, costs.sites).all() and len(costs.sites) > 2 * len(costs.rows)
        if swapped:
            advice = "The rows must be the places and the columns the sites: swap them if need be."
            advice += SITES_ADVICE
        cause = (
            f"{name} has no row for {describe(places, lacking[0])} of {ends.clients.file.name}"
            f"{others}. {advice}"
        )
        if swapped:
            raise InputError(cause)
    else:
        return ends
    rows = [
        Unusable(kind, places.names[row], "it has no costs")
        for kind, some in (("the site", idle), ("the place", lacking))
        for row in some.tolist()
    ]
    if lacking.size == np.count_nonzero(places.demand):
        raise InputError(cause)
    if not skip:
        raise bad_rows.question(cause, rows)
    source.layout.left_out += tuple(rows)
    notes.append(bad_rows.left_out("places and sites with no costs", rows, name))
    demand = np.where(np.isin(np.arange(len(places.ids)), lacking), 0, places.demand)
    return replace(ends, places=replace(places, demand=frozen(demand, np.float64)))


def _kept_places(ends: Ends, costs: Costs, candidate: Flags, name: str, notes: list[Note]) -> Flags:
    places = ends.places
    has_row = np.isin(np.arange(len(places.ids)), costs.rows)
    for chosen, fate in ((~candidate, "dropped"), (candidate, "kept only as sites")):
        if (rows := np.flatnonzero(~has_row & chosen & ~places.site_only)).size:
            text = f"{fate}, with demand 0 and no row of costs: {_some(places, rows, 5)}."
            notes.append(Note(text, name))
    return has_row | candidate


def _completed(costs: Costs, places: Places) -> np.ndarray:
    """With no route for each gap, and costs for the rows that only hold a site."""
    matrix = costs.matrix
    matrix[np.setdiff1d(np.arange(places.count), costs.rows)] = 0
    clients = matrix[: places.count]
    clients[np.isnan(clients)] = np.inf
    if places.separate_sites:
        # Nobody travels from a site, but searches group sites by the costs between them.
        for column, site in enumerate(costs.sites):
            matrix[site] = clients[costs.rows[clients[costs.rows, column].argmin()]]
            matrix[site, column] = 0
    return matrix


def _some(places: Places, rows: np.ndarray, most: int) -> str:
    rest = f" and {rows.size - most:,} more" if rows.size > most else ""
    return ", ".join(describe(places, row) for row in rows[:most]) + rest
