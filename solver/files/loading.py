"""From files, or the name of some bundled towns, to a network."""

import re
from dataclasses import replace
from pathlib import Path

from solver.errors import InputError
from solver.files.costs_file import network_with_costs
from solver.files.headers import PLACE_ROLES, TRIP_ROLES, Columns, check_roles
from solver.files.places_file import PlacesFile, read_places
from solver.files.source import MAX_COSTS_BYTES, MAX_PLACES_BYTES, Source, quoted, read_source
from solver.files.table import tidy
from solver.places import Network, build_network, bundled_network
from solver.places.building import MEASURES

File = str | Path | Source
_BUNDLED = re.compile(r"slovakia-(\d{1,9}|all)", re.IGNORECASE)
_NEARLY_BUNDLED = re.compile(r"slovakia[-\w ]*", re.IGNORECASE)


def load_network(
    places: File,
    costs: File | None = None,
    *,
    unit: str | None = None,
    columns: Columns | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    cost_sheet: str | None = None,
) -> Network:
    """Read places and their costs. Show the result's `notes`: they tell what was assumed.

    places: a CSV, TSV, Excel or GeoJSON file, "slovakia-N" or "slovakia-all".
    costs: "straight" (the default for a file), "driving" (that for bundled towns), or a file.
    unit: the unit of a cost file, such as "min".

    The rest settle what a file leaves open, for which `AmbiguityError` is raised otherwise.
    columns: a header for any of id, name, latitude, longitude, demand, candidate, capacity, from,
        to and cost. None or "" says that there is no such column.
    encoding: that of a file that is not in Unicode.
    decimal: "." or ",", for numbers such as 1,234 where their own column does not show it.
    sheet, cost_sheet: the sheet to read in each workbook.
    """
    columns = columns or {}
    check_roles(columns)
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal is {decimal!r}. Give '.' or ','.")

    def opened(file: File, limit: int, sheet: str | None) -> Source:
        source = read_source(file, limit)
        return replace(
            source,
            encoding=source.encoding or encoding,
            decimal=source.decimal or decimal,
            sheet=source.sheet or sheet,
        )

    measure = costs if isinstance(costs, str) and costs in MEASURES else None
    if isinstance(costs, str) and not measure and costs.isalpha() and not Path(costs).exists():
        raise InputError(f"costs is {quoted(costs)}. Give straight, driving or the path of a file.")
    cost_file = None if costs is None or measure else opened(costs, MAX_COSTS_BYTES, cost_sheet)
    if cost_file is None:
        _check_unused(columns, TRIP_ROLES, cost_sheet, "there is no cost file")
    if isinstance(places, str) and (bundled := _BUNDLED.fullmatch(places)):
        _check_unused(columns, PLACE_ROLES, sheet, f"{places} means bundled towns, not a file")
        count = int(bundled[1]) if bundled[1].isdigit() else None
        if cost_file is None:
            return _in_unit(bundled_network(count, measure or "driving"), unit)
        file = PlacesFile(places, bundled_network(count, "straight").places, {})
    elif (
        isinstance(places, str) and _NEARLY_BUNDLED.fullmatch(places) and not Path(places).exists()
    ):
        raise InputError(
            f"There is no file {quoted(places)}. For the bundled towns, give slovakia-40 for the "
            "40 largest, or slovakia-all."
        )
    else:
        file = read_places(opened(places, MAX_PLACES_BYTES, sheet), columns)
    return add_costs(file, cost_file or measure or "straight", unit, columns)


def add_costs(file: PlacesFile, costs: str | Source, unit: str | None, columns: Columns) -> Network:
    """The second half of `load_network`, for places that have been read and shown."""
    if isinstance(costs, Source):
        return network_with_costs(file, costs, cost_unit(unit), columns)
    network = build_network(file.places, costs, file.name)
    return _in_unit(replace(network, notes=file.notes), unit)


def cost_unit(typed: str | None) -> str:
    return tidy(typed or "") or "cost units"


def _check_unused(columns: Columns, roles: tuple[str, ...], sheet: str | None, cause: str) -> None:
    """An answer that has no file to apply to would otherwise seem to have been followed."""
    named = [f"The column for {quoted(role)}" for role in roles if role in columns]
    if sheet is not None:
        named.append(f"The sheet {quoted(sheet)}")
    if named:
        raise InputError(f"{named[0]} cannot be chosen, since {cause}. Leave it out.")


def _in_unit(network: Network, unit: str | None) -> Network:
    if unit and unit != network.unit:
        raise InputError(
            f"The unit is {quoted(unit)}, but {network.cost_source} costs are always in "
            f"{network.unit}. Name a unit only with a cost file."
        )
    return network
