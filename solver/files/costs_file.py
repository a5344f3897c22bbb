"""Read a cost file, as a matrix or a long table, and join it with the places."""

from dataclasses import replace

import numpy as np

from solver.errors import InputError
from solver.files.cost_layouts import Costs, long_header, matrix_header, read_long, read_matrix
from solver.files.formats import open_table
from solver.files.headers import Columns
from solver.files.place_index import PlaceIndex
from solver.files.places_file import PlacesFile, check_encoding, named_header
from solver.files.source import Source, quoted
from solver.files.table import Table
from solver.model.arrays import Flags
from solver.places.building import instance_of
from solver.places.network import Network


def network_with_costs(file: PlacesFile, source: Source, unit: str, columns: Columns) -> Network:
    index = PlaceIndex(file)

    def holds_costs(sheet: Table) -> bool:
        headers = (long_header(sheet, index, columns), matrix_header(sheet, index))
        return headers != (None, None) and named_header(sheet, columns) is None

    table = open_table(source, holds_costs, "cost_sheet")
    check_encoding(table, file.places.latitude, file.places.longitude)
    costs = _read(table, index, columns)
    candidate = _candidates(table, file, costs)
    kept = _kept_places(table, index, costs, candidate)
    places = replace(file.places, candidate=candidate).take(np.flatnonzero(kept))
    sites = np.flatnonzero(candidate)
    order = np.argsort(costs.sites)
    matrix = costs.matrix[np.ix_(kept, order[np.searchsorted(costs.sites[order], sites)])]
    del costs  # The largest matrices should not be held three times.
    title = f"{file.name} with {source.name}"
    notes = (*file.notes, *table.notes)
    return Network(places, instance_of(places, matrix), "file", unit, title, notes=notes)


def _read(table: Table, index: PlaceIndex, columns: Columns) -> Costs:
    if (position := long_header(table, index, columns)) is not None:
        return read_long(table, position, index, columns)
    if (position := matrix_header(table, index)) is not None:
        return read_matrix(table, position, index)
    raise InputError(
        f"{table.name} has no header that names the sites. Give a matrix with the ids of "
        f"{index.file.name} (such as {quoted(index.file.places.ids[0])}) along the top and down "
        "the left, or three columns with the headers from, to and cost."
    )


def _candidates(table: Table, file: PlacesFile, costs: Costs) -> Flags:
    """The file's sites, less those that the places file rules out."""
    in_file = np.zeros(len(file.places.ids), np.bool_)
    in_file[costs.sites] = True
    allowed = file.places.candidate
    if not (in_file & allowed).any():
        raise InputError(
            f"None of the sites in {table.name} is a candidate in {file.name}. "
            "Mark at least one of them 'yes'."
        )
    if ruled_out := int((in_file & ~allowed).sum()):
        table.notes.append(
            f"{table.name}: sites left out, since {file.name} says that they are not candidates: "
            f"{ruled_out:,}."
        )
    if "candidate" in file.columns and (without := int((allowed & ~in_file).sum())):
        table.notes.append(
            f"{file.name}: candidates that cannot open, since {table.name} has no costs to them: "
            f"{without:,}."
        )
    return in_file & allowed


def _kept_places(table: Table, index: PlaceIndex, costs: Costs, candidate: Flags) -> Flags:
    lacking = np.flatnonzero(~costs.has_row & (index.file.places.demand > 0))
    if lacking.size:
        others = f", nor for {lacking.size - 1:,} more" if lacking.size > 1 else ""
        advice = "Add the missing costs, or set that demand to 0."
        if np.isin(lacking, costs.sites).all() and len(costs.sites) > 2 * costs.has_row.sum():
            advice = "The rows must be the places and the columns the sites: swap them if need be."
        raise InputError(
            f"{table.name} has no row for {index.describe(lacking[0])} of {index.file.name}"
            f"{others}. {advice}"
        )
    for chosen, fate in ((~candidate, "Dropped"), (candidate, "Kept only as sites")):
        if (places := np.flatnonzero(~costs.has_row & chosen)).size:
            named = ", ".join(index.describe(place) for place in places[:5])
            rest = f" and {places.size - 5:,} more" if places.size > 5 else ""
            table.notes.append(f"{fate}, with demand 0 and no row in {table.name}: {named}{rest}.")
    return costs.has_row | candidate
