"""From files, or the name of some bundled towns, to a network."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Union

import numpy as np

from solver.errors import InputError
from solver.files.bad_rows import SKIP
from solver.files.cost_matrix import SITES_ARE_PLACES
from solver.files.cost_order import BY_LABELS, BY_ORDER
from solver.files.costs_file import NO_UNIT, CostAnswers, network_with_costs
from solver.files.frames import as_file
from solver.files.grids import cell_count, long_list, merged, read_grid
from solver.files.hazards import HazardAnswers, check_answers, hazard_files, with_hazards
from solver.files.headers import (
    DEMAND_ROLES,
    PLACE_ROLES,
    SITE_FACTS,
    SITE_ROLES,
    TRIP_ROLES,
    Columns,
)
from solver.files.joining import joined, without_strays
from solver.files.matching import Ends
from solver.files.no_route import NoRoute, each_of
from solver.files.place_cells import PlaceAnswers
from solver.files.place_index import PlaceIndex, PlacesFile
from solver.files.places_file import read_places
from solver.files.rasters import is_geotiff
from solver.files.source import (
    MAX_COSTS_BYTES,
    MAX_PLACES_BYTES,
    SETTINGS,
    AmbiguityError,
    Report,
    Source,
    asking_about,
    quoted,
    read_source,
)
from solver.files.systems import system_named
from solver.files.table import tidy
from solver.model.arrays import frozen
from solver.places import Network, Note, Places, build_network, bundled_network, country_key
from solver.places.building import MEASURES, check_sites, instance_of
from solver.places.gazetteer import find_country
from solver.places.network import CostSource
from solver.places.towns import HOME

if TYPE_CHECKING:
    from pandas import DataFrame

File: TypeAlias = Union[str, Path, Source, "DataFrame"]
REPEATABLE = ("no_route", "namesake")
_OF_ONE_FILE = ("encoding", "decimal", "crs", "header_row", "sheet", "site_sheet", "cost_sheet")
_BUNDLED = re.compile(r"([-\w ]+?)([-_ ]?)(\d{1,9}|all)?", re.IGNORECASE)


def load_network(
    places: File,
    costs: File | None = None,
    sites: File | None = None,
    *,
    unit: str | None = None,
    columns: Columns | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    cost_sheet: str | None = None,
    site_columns: Columns | None = None,
    site_sheet: str | None = None,
    crs: str | None = None,
    no_route: float | str | Iterable[float | str] | None = None,
    roads: File | None = None,
    router: str | None = None,
    hazards: File | Iterable[File] = (),
    hazard_by: str | None = None,
    hazard_above: float | None = None,
    hazard_layer: str | None = None,
    cells: int | None = None,
    progress: Report | None = None,
    country: str | None = None,
    namesake: str | Iterable[str] | None = None,
    bad_rows: str | None = None,
    match: str | None = None,
    header_row: int | None = None,
    site_header_row: int | None = None,
    cost_header_row: int | None = None,
) -> Network:
    """Read places, their candidate sites and the costs between them.

    Each of `places`, `sites` and `costs` may be a path, a DataFrame or a GeoDataFrame. The
    arguments from `columns` on settle what a file leaves open.

    Args:
        places: A table or a GIS file, or bundled towns such as "slovakia-40" or "hungary-all".
        costs: "straight", "driving" or a cost file. The default is "driving" for the bundled
            Slovak towns, and otherwise "straight".
        sites: Candidate sites. The places are then demand only. "none" says that the sites in a
            cost file are the places with those ids.
        unit: The unit of a cost file, such as "min".
        roads: An OpenStreetMap extract to work out car minutes on.
        router: The address of an OSRM server to ask for car minutes.
        hazards: Hazard maps, each of which becomes an event: polygons, or a GeoTIFF.
        hazard_by: A column of those polygons. Each of its values is then an event of its own.
        hazard_above: The value above which a GeoTIFF's cell is part of the hazard.
        hazard_layer: The layer to read, in a hazard map that has several.
        cells: Merge the places, or a GeoTIFF of population, into at most this many.
        country: Where to look up the rows that have no coordinates: an ISO code or an English name.
        progress: Is told what is being done, and the share done or None. It may raise to stop.
        columns, site_columns: A header for any role. None or "" says that there is no such column.
        header_row, site_header_row, cost_header_row: The header's row from 1, or 0 for none.
        sheet, site_sheet, cost_sheet: The sheet or layer to read in each file.
        encoding: That of a file that is not in Unicode.
        decimal: "." or ",", for numbers such as 1,234 where their own column does not show it.
        crs: The coordinates' system, such as "EPSG:27700", "radians", or "planar" for x and y.
        no_route: A cost that means no route, or several. "none" says that every number is real.
        namesake: Choices between places of one name, each such as "Springfield=4250542".
        bad_rows: "skip" leaves out the rows that cannot be used, and stray places, and lists them.
        match: "order" says that a cost file follows the order of the other files, or numbers them.

    Returns:
        The network. Show its `notes`: they tell what was assumed or left out.

    Raises:
        AmbiguityError: A file can be read in several ways. It names the argument that settles it.
        InputError: A file or an argument cannot be used.
    """
    columns, site_columns, report = columns or {}, site_columns or {}, progress or (lambda *_: None)
    for named, roles in ((columns, PLACE_ROLES + TRIP_ROLES), (site_columns, SITE_ROLES)):
        for role in named.keys() - roles:
            choices = ", ".join(roles)
            raise InputError(f"A column cannot be the {quoted(str(role))}. Choose from: {choices}.")
    _check_choice("decimal", decimal, ".", ",")
    _check_choice("bad_rows", bad_rows, SKIP, "ask")
    _check_choice("match", match, BY_ORDER, BY_LABELS)
    if sum(source is not None for source in (costs, roads, router)) > 1:
        raise InputError("Costs can come from one source only. Give costs, roads or a router.")
    system = None if crs is None else system_named(crs)
    places, sites, costs = (
        as_file(given, slot, f"{slot} DataFrame")
        for slot, given in (("places", places), ("sites", sites), ("costs", costs))
    )

    maps = hazard_files(hazards)
    about_maps = HazardAnswers(hazard_by, hazard_above, hazard_layer, system, encoding)
    check_answers(maps, about_maps)
    most = cell_count(cells, places, costs)

    def opened(file: File, limit: int, sheet: str | None, header: int | None) -> Source:
        source = read_source(file, limit)
        return replace(
            source,
            encoding=source.encoding or encoding,
            decimal=source.decimal or decimal,
            sheet=source.sheet or sheet,
            crs=source.crs or system,
            header_row=header if source.header_row is None else source.header_row,
        )

    measure = costs if isinstance(costs, str) and costs in MEASURES else None
    if isinstance(costs, str) and not measure and costs.isalpha() and not Path(costs).exists():
        raise InputError(f"costs is {quoted(costs)}. Give straight, driving or the path of a file.")
    cost_file = (
        None
        if costs is None or measure
        else opened(costs, MAX_COSTS_BYTES, cost_sheet, cost_header_row)
    )
    if cost_file is None:
        _check_unused(columns, TRIP_ROLES, cost_sheet, "there is no cost file")
        if NoRoute.of(no_route).words:
            raise InputError("A cost for no route cannot be named with no cost file. Leave it out.")
        if match is not None or cost_header_row is not None:
            raise InputError("There is no cost file to match or to find a header in. Give one.")
    site_file = None if sites == SITES_ARE_PLACES else sites
    if site_file is None:
        _check_unused(site_columns, SITE_ROLES, site_sheet, "there is no sites file")
    else:
        _check_unused(columns, SITE_FACTS, None, "the sites have a file of their own")

    skip = bad_rows == SKIP
    said = PlaceAnswers(
        cost_file is not None,
        skip,
        country and country_key(country),
        tuple(map(str, each_of(namesake))),
    )

    def read(file: File, sheet: str | None, named: Columns, roles: tuple[str, ...]) -> PlacesFile:
        header = header_row if "demand" in roles else site_header_row
        source = opened(file, MAX_PLACES_BYTES, sheet, header)
        report(f"Reading {source.name}", None)
        with asking_about("places" if "demand" in roles else "sites"):
            return read_places(source, named, roles, said)

    if isinstance(places, str) and (bundled := _bundled(places)):
        _check_unused(columns, PLACE_ROLES, sheet, f"{places} means bundled towns, not a file")
        home, count = bundled
        measure = measure or ("driving" if home == HOME else "straight")
        if all(other is None for other in (cost_file, site_file, roads, router, most)):
            network = _in_unit(bundled_network(count, measure, home), unit)
            return with_hazards(network, maps, about_maps, report)
        towns = bundled_network(count, "straight", home)
        # A cost file says by itself which towns are sites.
        every = frozen(towns.places.candidate | (cost_file is not None), np.bool_)
        file = PlacesFile(places, replace(towns.places, candidate=every), {}, towns.notes[:1])
    elif most is not None and is_geotiff(places):
        _check_unused(columns, PLACE_ROLES, sheet, "the places are a population grid")
        file = read_grid(places, most, system, report, as_sites=site_file is None)
    else:
        places = places if most is None else long_list(places)
        file = read(places, sheet, columns, PLACE_ROLES if site_file is None else DEMAND_ROLES)
    own = None if site_file is None else read(site_file, site_sheet, site_columns, SITE_ROLES)
    file, own = without_strays(file, own, skip=skip)
    if most is not None:
        file = merged(file, most, report, as_sites=site_file is None)
    rows, notes = joined(file, own)
    if roads is not None or router is not None:
        network = _in_unit(_driven(rows, file.name, roads, router, report), unit)
    elif cost_file is None:
        network = _in_unit(build_network(rows, measure or "straight", file.name), unit)
    else:
        clients = PlaceIndex(file)
        ends = Ends(rows, clients, PlaceIndex(own, "sites", rows.count) if own else clients)
        are_places = sites == SITES_ARE_PLACES
        answers = CostAnswers(
            cost_unit(unit), columns, NoRoute.of(no_route), are_places, match == BY_ORDER, skip
        )
        with asking_about("costs"):
            network = network_with_costs(ends, cost_file, answers, report)
    return with_hazards(replace(network, notes=notes + network.notes), maps, about_maps, report)


def answered(arguments: Mapping[str, Any], question: AmbiguityError, answer: Any) -> dict[str, Any]:
    """The keyword arguments that raised `question`, with its answer.

    A file that is a `Source` keeps its own encoding, decimal mark, sheet and coordinate system.
    """
    option, slot = question.option, question.file or "places"
    file = arguments.get(slot)
    if option in REPEATABLE:
        return {**arguments, option: (*each_of(arguments.get(option)), answer)}
    if option in ("header_row", "cells"):
        answer = int(answer)
    if option not in SETTINGS:
        key = "site_columns" if slot == "sites" else "columns"
        return {**arguments, key: {**(arguments.get(key) or {}), option: answer}}
    if option in _OF_ONE_FILE and isinstance(file, Source):
        setting: dict[str, Any] = {"sheet" if option.endswith("sheet") else option: answer}
        return {**arguments, slot: replace(file, **setting)}
    if option == "header_row" and slot != "places":
        option = f"{slot[:-1]}_{option}"
    return {**arguments, option: answer}


def _bundled(name: str) -> tuple[str, int | None] | None:
    """The country and the count in a name such as "hungary-40". None if it names a file."""
    if (parts := _BUNDLED.fullmatch(name)) is None:
        return None
    words, dash, count = parts.groups()
    is_whole = dash == "-" and count is not None
    if is_whole and words.lower() == HOME:
        key = HOME
    elif Path(name).is_file():
        return None
    elif country := find_country(words):
        key = country.key
    elif is_whole:
        key = country_key(words)  # It raises, and suggests a country.
    elif words.lower().startswith(HOME):
        key = HOME
    else:
        return None
    if not is_whole:
        raise InputError(
            f"There is no file {quoted(name)}. For the bundled towns, give {key}-40 for the "
            f"40 largest, or {key}-all."
        )
    return key, int(count) if count.isdigit() else None


def _driven(
    places: Places, name: str, roads: File | None, router: str | None, report: Report
) -> Network:
    from solver.roads import road_minutes, router_minutes  # Slow to import.

    if places.planar:
        raise InputError(f"{name} has plain x and y, which lie on no road. Name their system.")
    check_sites(places, name)
    if roads is None:
        driven = router_minutes(str(router), places, progress=report)
    else:
        driven = road_minutes(roads, places, progress=report)
    instance = instance_of(places, driven.minutes)
    source: CostSource = "router" if roads is None else "roads"
    notes = tuple(map(Note.of, driven.notes))
    return Network(places, instance, source, "min", name, notes=notes, roads=driven.roads)


def cost_unit(typed: str | None) -> str:
    return tidy(typed or "") or NO_UNIT


def _check_choice(name: str, value: str | None, *choices: str) -> None:
    if value is not None and value not in choices:
        raise InputError(f"{name} is {value!r}. Give {' or '.join(map(repr, choices))}.")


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
