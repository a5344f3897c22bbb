"""The flags that say what to read, and how."""

import argparse

from dashboard.cli.flag_values import number, whole
from solver.files import PLACE_ROLES, TRIP_ROLES


def add_data_flags(command: argparse.ArgumentParser) -> None:
    about = "a file, or a country's largest towns, as in slovakia-40 or united-states-all"
    command.add_argument("places", metavar="PLACES", help=about)
    add = command.add_argument_group("data").add_argument
    about = "straight, driving or a file (default: driving for bundled towns, otherwise straight)"
    add("--costs", help=about)
    add("--sites", metavar="FILE", help="candidate sites; the places are then demand only")
    add("--roads", metavar="FILE", help="car minutes on this OpenStreetMap extract (.osm.pbf)")
    add("--router", metavar="URL", help="car minutes from your own OSRM server")
    add("--capacity", type=_capacity, metavar="AMOUNT", help="one for every site, or none")
    about = "look up the places that have no coordinates by name: an ISO code or an English name"
    add("--country", metavar="NAME", help=about)
    add("--unit", help="unit of a cost file, such as min")
    about = "merge a GeoTIFF of population, or a long list of places, into at most N places"
    add("--cells", type=whole, metavar="N", help=about)
    add = command.add_argument_group("hazard maps").add_argument
    about = "an event to plan against: polygons in a GIS file, or a GeoTIFF; may be repeated"
    add("--hazard", action="append", default=[], metavar="FILE", help=about)
    add("--hazard-by", metavar="COLUMN", help="one event for each value of this column")
    about = "a GeoTIFF's cells above this value are the area"
    add("--hazard-above", type=number, metavar="VALUE", help=about)
    add("--hazard-layer", metavar="NAME", help="the layer to read, if a hazard map has several")
    add = command.add_argument_group("answers about the files").add_argument
    roles = ", ".join(PLACE_ROLES + TRIP_ROLES)
    for flag, about in (
        ("--column", f"the header for {roles}; an empty one means no such column; may be repeated"),
        ("--site-column", "the same for the sites file"),
    ):
        add(flag, action="append", type=_column, default=[], metavar="ROLE=HEADER", help=about)
    about = "skip leaves out the rows that cannot be used, and stray places, and lists them"
    add("--bad-rows", choices=("ask", "skip"), help=about)
    about = "which of several places of one name is meant; may be repeated"
    add("--namesake", action="append", metavar="NAME=ID", help=about)
    about = "order: the costs follow the order of the other files, or number them"
    add("--match", choices=("labels", "order"), help=about)
    for flag, file in (("header", "places"), ("site-header", "sites"), ("cost-header", "cost")):
        about = f"the header's row in the {file} file, or 0 if it has none"
        add(f"--{flag}-row", type=int, metavar="ROW", help=about)
    add("--crs", help="the coordinates' system: such as EPSG:27700, radians, or planar for x and y")
    about = "a cost that means no route, or none if every number is real; may be repeated"
    add("--no-route", action="append", metavar="VALUE", help=about)
    add("--encoding", metavar="NAME", help="of files that are not in Unicode, such as cp1250")
    add("--decimal", metavar="MARK", help=". or , where a file's numbers do not show which")
    add("--sheet", metavar="NAME", help="sheet or layer of the places file")
    add("--site-sheet", metavar="NAME", help="sheet or layer of the sites file")
    add("--cost-sheet", metavar="NAME", help="sheet of the costs workbook")


def _capacity(text: str) -> float:
    try:
        return float("inf") if text.lower() == "none" else number(text)
    except argparse.ArgumentTypeError:
        advice = "Give the demand that one site can serve in digits alone, such as 50000, or none"
        raise argparse.ArgumentTypeError(f"{text!r} is not a number. {advice}") from None


def _column(text: str) -> tuple[str, str]:
    role, equals, header = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} has no '='. Write, say, demand=Population")
    return role.strip().lower(), header
