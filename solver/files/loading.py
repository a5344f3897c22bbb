"""From files, or the name of some bundled towns, to a network."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, Union

from solver.errors import InputError
from solver.files.cost_matrix import SITES_ARE_PLACES
from solver.files.costs_file import NO_UNIT, CostAnswers, network_with_costs
from solver.files.frames import frame_source, is_frame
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
from solver.files.matching import Ends
from solver.files.no_route import NoRoute
from solver.files.place_index import PlaceIndex
from solver.files.places_file import PlacesFile, read_places
from solver.files.rasters import is_geotiff
from solver.files.source import (
    MAX_COSTS_BYTES,
    MAX_PLACES_BYTES,
    AmbiguityError,
    Report,
    Source,
    asking_about,
    quoted,
    read_source,
)
from solver.files.systems import DEGREES, system_named
from solver.files.table import tidy
from solver.places import Network, Note, Places, build_network, bundled_network
from solver.places.building import MEASURES, check_sites, instance_of, with_sites
from solver.places.network import CostSource

if TYPE_CHECKING:
    from pandas import DataFrame

File: TypeAlias = Union[str, Path, Source, "DataFrame"]
_BUNDLED = re.compile(r"slovakia-(\d{1,9}|all)", re.IGNORECASE)
_MISSPELT = re.compile(r"slovakia[-\w ]*", re.IGNORECASE)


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
    sites: File | None = None,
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
) -> Network:
    """Read places and their costs. Show the result's `notes`: they tell what was assumed.

    places: a table, a GIS file or a DataFrame, "slovakia-N" or "slovakia-all".
    costs: "straight" (the default for a file), "driving" (that for bundled towns), or a file.
    unit: the unit of a cost file, such as "min".
    sites: a file of candidate sites. The places are then demand only.
    roads, router: car minutes on an OpenStreetMap extract, or from the OSRM server at this address.
    hazards: hazard maps, each of which becomes an event: polygons, or a GeoTIFF.
    hazard_by: a column of those polygons. Each of its values is then an event of its own.
    hazard_above: the value above which a GeoTIFF's cell is part of the hazard.
    hazard_layer: the layer to read, in a hazard map that has several.
    cells: merge the places, or a GeoTIFF of population, into at most this many.
    progress: is told what is being done, and the share done or None. It may raise to stop.

    The rest settle what a file leaves open, for which `AmbiguityError` is raised otherwise.
    columns, site_columns: a header for any role. None or "" says that there is no such column.
    encoding: that of a file that is not in Unicode.
    decimal: "." or ",", for numbers such as 1,234 where their own column does not show it.
    sheet, site_sheet, cost_sheet: the sheet or layer to read in each file.
    crs: the coordinates' system, such as "EPSG:27700", or "planar" for plain x and y.
    no_route: a cost that means no route, or several. "none" says that every number is real.
    sites="none": the sites that a cost file names are the places with those ids.
    """
    columns, site_columns, report = columns or {}, site_columns or {}, progress or (lambda *_: None)
    for named, roles in ((columns, PLACE_ROLES + TRIP_ROLES), (site_columns, SITE_ROLES)):
        for role in named.keys() - roles:
            choices = ", ".join(roles)
            raise InputError(f"A column cannot be the {quoted(str(role))}. Choose from: {choices}.")
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal is {decimal!r}. Give '.' or ','.")
    if sum(source is not None for source in (costs, roads, router)) > 1:
        raise InputError("Costs can come from one source only. Give costs, roads or a router.")
    system = None if crs is None else system_named(crs)
    places, sites, costs = (
        frame_source(given, f"The {slot} table") if is_frame(given) else given
        for slot, given in (("places", places), ("sites", sites), ("costs", costs))
    )

    maps = hazard_files(hazards)
    about_maps = HazardAnswers(hazard_by, hazard_above, hazard_layer, system, encoding)
    check_answers(maps, about_maps)
    most = cell_count(cells, places, costs)

    def opened(file: File, limit: int, sheet: str | None) -> Source:
        source = read_source(file, limit)
        return replace(
            source,
            encoding=source.encoding or encoding,
            decimal=source.decimal or decimal,
            sheet=source.sheet or sheet,
            crs=source.crs or system,
        )

    measure = costs if isinstance(costs, str) and costs in MEASURES else None
    if isinstance(costs, str) and not measure and costs.isalpha() and not Path(costs).exists():
        raise InputError(f"costs is {quoted(costs)}. Give straight, driving or the path of a file.")
    cost_file = None if costs is None or measure else opened(costs, MAX_COSTS_BYTES, cost_sheet)
    if cost_file is None:
        _check_unused(columns, TRIP_ROLES, cost_sheet, "there is no cost file")
        if NoRoute.of(no_route).words:
            raise InputError("A cost for no route cannot be named with no cost file. Leave it out.")
    site_file = None if sites == SITES_ARE_PLACES else sites
    if site_file is None:
        _check_unused(site_columns, SITE_ROLES, site_sheet, "there is no sites file")
    else:
        _check_unused(columns, SITE_FACTS, None, "the sites have a file of their own")

    def read(file: File, sheet: str | None, named: Columns, roles: tuple[str, ...]) -> PlacesFile:
        source = opened(file, MAX_PLACES_BYTES, sheet)
        report(f"Reading {source.name}", None)
        with asking_about("places" if "demand" in roles else "sites"):
            return read_places(source, named, roles, has_cost_file=cost_file is not None)

    if isinstance(places, str) and (bundled := _BUNDLED.fullmatch(places)):
        _check_unused(columns, PLACE_ROLES, sheet, f"{places} means bundled towns, not a file")
        count = int(bundled[1]) if bundled[1].isdigit() else None
        measure = measure or "driving"
        if all(other is None for other in (cost_file, site_file, roads, router, most)):
            network = _in_unit(bundled_network(count, measure), unit)
            return with_hazards(network, maps, about_maps, report)
        file = PlacesFile(places, bundled_network(count, "straight").places, {})
    elif isinstance(places, str) and _MISSPELT.fullmatch(places) and not Path(places).exists():
        raise InputError(
            f"There is no file {quoted(places)}. For the bundled towns, give slovakia-40 for the "
            "40 largest, or slovakia-all."
        )
    elif most is not None and is_geotiff(places):
        _check_unused(columns, PLACE_ROLES, sheet, "the places are a population grid")
        file = read_grid(places, most, system, report, as_sites=site_file is None)
    else:
        places = places if most is None else long_list(places)
        file = read(places, sheet, columns, PLACE_ROLES if site_file is None else DEMAND_ROLES)
    if most is not None:
        file = merged(file, most, report, as_sites=site_file is None)
    own = None if site_file is None else read(site_file, site_sheet, site_columns, SITE_ROLES)
    rows, notes = _joined(file, own)
    if roads is not None or router is not None:
        network = _in_unit(_driven(rows, file.name, roads, router, report), unit)
    elif cost_file is None:
        network = _in_unit(build_network(rows, measure or "straight", file.name), unit)
    else:
        clients = PlaceIndex(file)
        ends = Ends(rows, clients, PlaceIndex(own, "sites", rows.count) if own else clients)
        are_places = sites == SITES_ARE_PLACES
        answers = CostAnswers(cost_unit(unit), columns, NoRoute.of(no_route), are_places)
        with asking_about("costs"):
            network = network_with_costs(ends, cost_file, answers, report)
    return with_hazards(replace(network, notes=notes + network.notes), maps, about_maps, report)


def _joined(file: PlacesFile, sites: PlacesFile | None) -> tuple[Places, tuple[Note, ...]]:
    if sites is None:
        return file.places, file.notes
    if sites.places.planar != file.places.planar:
        planar, mapped = (file, sites) if file.places.planar else (sites, file)
        raise AmbiguityError(
            f"{mapped.name} lies on the map, but {planar.name} has plain x and y. "
            "Which coordinate system are they in?",
            "crs",
            {DEGREES: "longitude and latitude"},
            "places" if planar is file else "sites",
        )
    return with_sites(file.places, sites.places), file.notes + sites.notes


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
