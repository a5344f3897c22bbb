"""Plans by name, with tables and a map, for notebooks. `solver` is the library underneath."""

from collections.abc import Iterable
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

import folium
import numpy as np
import pandas as pd

from dashboard.cli.sites import SiteFinder
from dashboard.views.exports import export
from dashboard.views.findings import Subject
from dashboard.views.findings.plans import decision
from dashboard.views.maps import View, folium_map
from dashboard.views.maps.scene import Colour
from dashboard.views.maps.still import svg
from dashboard.views.subject import with_today
from dashboard.views.wording import display_names
from solver import InputError, Parameters, Result, solve
from solver.analysis import main_sites, site_loads, town_trips
from solver.files import load_network
from solver.model.parameters import SearchOptions
from solver.model.settings import Sites, declarations
from solver.places import Network
from solver.scenarios import Scenario

__all__ = ["Plan", "load_network", "plan"]


def plan(network: Network, **settings: Any) -> "Plan":
    """Find the best plan.

    Args:
        network: What `load_network` gave.
        settings: Any field of `solver.Parameters`, and the search options of `solver.solve`.
            Sites are given by name or id. `existing` defaults to those that the data mark.

    Returns:
        The plan. Its `result.status` says whether it is proven.

    Raises:
        InputError: A setting or a site is unknown, or the settings allow no plan.
    """
    known = declarations(Parameters) | declarations(SearchOptions)
    if unknown := sorted(settings.keys() - known.keys()):
        raise InputError(f"There is no setting '{unknown[0]}'. Use any of: {', '.join(known)}.")
    finder = SiteFinder(network)
    values: dict[str, Any] = {"existing": np.flatnonzero(network.places.existing).tolist()}
    for name, value in settings.items():
        if isinstance(known[name].kind, Sites):
            several = isinstance(value, Iterable) and not isinstance(value, str)
            value = finder.rows(name, map(str, value if several else [value]))
        values[name] = value
    options = {name: values.pop(name) for name in declarations(SearchOptions) if name in values}
    try:
        parameters = Parameters(**values)
        return Plan(network, parameters, solve(network.instance, parameters, **options))
    except InputError as error:
        if error.template is None:
            raise
        raise InputError(error.worded(str, display_names(network.places))) from error


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """A solved plan, which shows itself in Jupyter. `result` is the library's `Result`."""

    network: Network
    parameters: Parameters
    result: Result

    @property
    def sites(self) -> pd.DataFrame:
        """A row for each open site, the busiest first."""
        loads = site_loads(self.network.instance, self.result)
        return self._table([one.site for one in loads]).assign(
            new=[one.site not in self.parameters.existing for one in loads],
            load=[one.normal for one in loads],
            fails=[one.failed for one in loads],
            worst_load=[one.scenario for one in loads],
        )

    @property
    def places(self) -> pd.DataFrame:
        """A row for each place: its main site and trip on a normal day, and in the worst case."""
        places, count = self.network.places, self.network.places.count
        table = self._table(list(range(count))).assign(demand=places.demand[:count])
        for prefix, service in (("", self.result.normal), ("worst_", self.result.scenario)):
            rows = main_sites(service)[:count]
            table[f"{prefix}site"] = [places.names[row] if row >= 0 else None for row in rows]
            table[f"{prefix}site_id"] = [places.ids[row] if row >= 0 else None for row in rows]
            table[f"{prefix}trip"] = town_trips(service)[:count]
        return table

    def map(self, *, worst_case: bool = True, colour: Colour = "") -> folium.Map:
        """The page's map. `colour` is "time" for trips, or "change" for their change from today."""
        about = self._subject()
        view: View = "failure" if worst_case else "normal"
        title = "Worst case" if worst_case else "Normal day"
        paint = {"colour": colour, "before": about.today}
        return folium_map(about.scene(self.result, view, title, **paint))

    def save(self, path: str | Path, *, title: str = "", author: str = "", note: str = "") -> None:
        """Write any file that the command line's `--out` does. The path's ending says which.

        Raises:
            InputError: The ending is unknown, or the file cannot be made.
            OSError: It cannot be written.
        """
        about = self._subject(title=title, author=author, note=note)
        Path(path).write_bytes(export(about, Path(path).suffix))

    def __repr__(self) -> str:
        first = next(decision(self._subject()))
        return " ".join([first.sentence, *first.notes])

    def _repr_html_(self) -> str:
        about = self._subject()
        picture = svg(about.scene(self.result, "failure", "Worst case"), 760)
        return f"<p>{escape(repr(self))}</p>{picture}"

    def _subject(self, **words: Any) -> Subject:
        solved = Scenario("", self.network, self.parameters, self.result)
        return Subject(with_today(solved), **words)

    def _table(self, rows: list[int]) -> pd.DataFrame:
        places = self.network.places
        table = pd.DataFrame({"id": places.ids, "name": places.names})
        if not places.schematic:
            north, east = ("y", "x") if places.planar else ("latitude", "longitude")
            table = table.assign(**{north: places.latitude, east: places.longitude})
        return table.iloc[rows]
