"""From flags to a network, the settings of its model, and those of the search."""

import math
from argparse import Namespace
from typing import Any

from dashboard.cli import terminal
from dashboard.cli.arguments import given
from dashboard.cli.progress import reading_progress
from dashboard.cli.sites import SiteFinder
from solver import InputError, Parameters
from solver.files import load_network
from solver.model.parameters import SearchOptions
from solver.model.settings import Sites, declarations
from solver.places import Network, summarise, with_capacity


def network_of(arguments: Namespace) -> Network:
    quiet = getattr(arguments, "quiet", False)
    with reading_progress(quiet) as progress:
        network = load_network(
            arguments.places,
            arguments.costs,
            unit=arguments.unit,
            columns=dict(arguments.column),
            encoding=arguments.encoding,
            decimal=arguments.decimal,
            sheet=arguments.sheet,
            cost_sheet=arguments.cost_sheet,
            sites=arguments.sites,
            site_columns=dict(arguments.site_column),
            site_sheet=arguments.site_sheet,
            crs=arguments.crs,
            no_route=arguments.no_route,
            roads=arguments.roads,
            router=arguments.router,
            hazards=arguments.hazard,
            hazard_by=arguments.hazard_by,
            hazard_above=arguments.hazard_above,
            hazard_layer=arguments.hazard_layer,
            cells=arguments.cells,
            progress=progress,
            country=arguments.country,
            namesake=arguments.namesake,
            bad_rows=arguments.bad_rows,
            match=arguments.match,
            header_row=arguments.header_row,
            site_header_row=arguments.site_header_row,
            cost_header_row=arguments.cost_header_row,
        )
    for note in network.notes:
        terminal.note(f"{'Warning: ' * note.warning}{note} {note.flags}".rstrip())
    if network.bundled is None:
        summary = summarise(network)
        if not quiet or summary.no_route or summary.agrees is False:
            terminal.note("\n".join(summary.lines()))
    if arguments.capacity is None:
        return network
    return with_capacity(network, None if arguments.capacity == math.inf else arguments.capacity)


def model_of(arguments: Namespace, network: Network) -> dict[str, Any]:
    """The arguments of `Parameters` that the flags and the data give, with sites as rows."""
    finder, values = SiteFinder(network), given(arguments, Parameters)
    for name, setting in declarations(Parameters).items():
        if name in values and isinstance(setting.kind, Sites):
            values[name] = finder.rows(setting.flag, values[name])
    # The library would refuse this too, but it knows the site only by its row.
    if both := set(values.get("required", ())) & set(values.get("forbidden", ())):
        raise InputError(
            f"'{finder.name(min(both))}' is in both --require and --forbid. Remove it from one."
        )
    marked = tuple(row for row in network.instance.sites.tolist() if network.places.existing[row])
    return {"existing": marked} | values


def search_of(arguments: Namespace) -> dict[str, Any]:
    """The keyword arguments of `solve` that the flags give."""
    options = given(arguments, SearchOptions)
    method = options.get("method", "auto")
    if "subproblem" in options and method != "textbook":
        raise InputError("--subproblem applies only to the textbook method. Add --method textbook.")
    if "backend" in options and method == "regions":
        raise InputError("--method regions uses no --backend. Choose ccg or textbook.")
    if "backend" in options and method == "auto":
        options["method"] = "ccg"  # The region search uses no backend.
    return options
