"""From flags to a network and its rules."""

import math
from argparse import Namespace
from typing import Any

from dashboard.cli import terminal
from dashboard.cli.reading_progress import reading_progress
from dashboard.cli.sites import SiteFinder
from solver import InputError
from solver.files import load_network
from solver.places import Network, with_capacity
from solver.places.summary import summarise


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
            progress=progress,
        )
    for note in network.notes:
        terminal.note(note)
    if network.bundled is None:
        summary = summarise(network)
        if not quiet or summary.no_route or summary.agrees is False:
            terminal.note("\n".join(summary.lines()))
    if arguments.capacity is None:
        return network
    return with_capacity(network, None if arguments.capacity == math.inf else arguments.capacity)


def rules_of(arguments: Namespace, network: Network) -> dict[str, Any]:
    finder = SiteFinder(network)
    required = finder.rows("--require", arguments.require or ())
    forbidden = finder.rows("--forbid", arguments.forbid or ())
    # The library would refuse this too, but it knows the site only by its row.
    if both := set(required) & set(forbidden):
        raise InputError(
            f"'{finder.name(min(both))}' is in both --require and --forbid. Remove it from one."
        )
    protected = finder.rows("--protect", arguments.protect or ())
    return {"required": required, "forbidden": forbidden, "protected": protected}
