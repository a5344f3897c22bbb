"""What a click on the map does in What if?: fail a site, close a road, or mark an area."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import streamlit as st

from dashboard.page import state
from dashboard.page.fields import choice_row
from dashboard.page.map_frame import Spot
from dashboard.page.markup import paragraph
from dashboard.page.sites import site_picker, toggler
from dashboard.page.stress import event_tools
from dashboard.page.work import Work
from dashboard.study.failure import road_graph, usual_radius
from dashboard.study.jobs.job import Task
from dashboard.study.navigation import TOOLS
from dashboard.study.study import Study
from solver.analysis import worst_circle
from solver.model.failure import Circle, Failure, Point, Road
from solver.model.geometry import straight_km
from solver.scenarios import Scenario
from solver.stopping import Cancel

_WANTED, _FOUND = "worst circle wanted", "worst circle found"
# As in the map's script and style sheet.
_TOLERANCE_PIXELS, _SIGN_PIXELS = 10, 8
_NO_ROAD = "There is no road at that spot. Zoom in, and click on the road itself."


class Tool(NamedTuple):
    """`invitation` follows the worst case's sentence, and `hint` is written on the map."""

    invitation: str
    hint: str
    on_click: Callable[[str], None] | None = None
    on_spot: Callable[[Spot], None] | None = None
    sketch: Sequence[Point] = ()


def controls(study: Study, plan: Scenario | None, work: Work) -> Tool:
    has_roads = road_graph(study.network) is not None
    is_mapped = not study.network.places.schematic
    usable = {"road": has_roads, "circle": is_mapped, "area": is_mapped}
    tools = {name: label for name, label in TOOLS.items() if usable.get(name, True)}
    tool = study.settings.tool if study.settings.tool in tools else "site"
    choice_row("What goes wrong", tools, tool, lambda new: state.change(tool=new), stretch=False)
    if tool == "circle":
        return _circle(study, plan, work, has_roads=has_roads)
    if tool == "area":
        return _area(study)
    if tool == "event":
        return _events(study)
    return _roads(study) if tool == "road" else _sites(study, plan)


def worst_place_note(study: Study, plan: Scenario) -> None:
    circle = plan.failure.circle
    if circle is None or state.picked(_FOUND) != (plan.open, _disc(circle)):
        return
    note = "No circle of this radius, wherever it is placed, does this plan more harm"
    if plan.failure.closes_roads or study.failure.sites:
        note += " by the sites that it strikes. Closed roads and other failures were not searched"
    paragraph(f"{note}.", "note")


def _sites(study: Study, plan: Scenario | None) -> Tool:
    site_picker(study, "failed", "Sites that are down", plan.open if plan else ())
    if study.failure.sites:
        event_tools.group_form(study)
    return Tool(
        "What if another site goes down? Click it on the map, or pick it below.",
        f"Click a site to fail {'or restore it' if study.failure else 'it instead'}",
        on_click=toggler("failed"),
    )


def _area(study: Study) -> Tool:
    corners = event_tools.sketch_controls(study)
    is_area = len(corners) >= event_tools.LEAST_CORNERS
    return Tool(
        "What if a flood or a fire takes an area? Click its corners on the map.",
        "Click more corners, or save the area" if is_area else "Click each corner of the area",
        on_spot=event_tools.add_corner,
        sketch=corners,
    )


def _events(study: Study) -> Tool:
    event_tools.event_picker(study)
    if study.events:
        return Tool("What if one of the study's events happens? Choose it below.", "")
    return Tool("There is no event yet. Add a hazard map, draw an area, or name some sites.", "")


def _circle(study: Study, plan: Scenario | None, work: Work, *, has_roads: bool) -> Tool:
    now, usual = study.settings, usual_radius(study.network)
    radius = usual if now.radius is None else now.radius
    st.number_input(
        "Radius" if study.network.places.planar else "Radius (km)",
        0.0,
        None,
        float(radius),
        usual / 4,
        "%g",
        width=150,
        **state.tie_setting("radius", radius),
    )
    if has_roads:
        closes = now.circle_roads
        st.toggle("Close its roads", closes, **state.tie_setting("circle_roads", closes))
    if st.button("Find the worst place", disabled=plan is None):
        state.pick(_WANTED, radius)
    if plan and state.picked(_WANTED) == radius and not (work.solved and work.solved.running):
        _find_worst_place(study, plan, work, radius)
    if now.circle is not None and (study.failure.sites or study.failure.roads):
        st.button("Remove the circle", on_click=state.change, kwargs={"circle": None})
    return Tool(
        "What if a whole area is struck? Click its centre on the map.",
        f"Click to {'move the' if now.circle else 'place a'} circle",
        on_spot=partial(_place_circle, radius),
    )


def _find_worst_place(study: Study, plan: Scenario, work: Work, radius: float) -> None:
    search = partial(_worst_circle, plan.network, plan.parameters, plan.outcome, radius)
    task = Task(search, time_limit=study.settings.time_limit, all_or_nothing=True)
    report = work.ask(task, "Finding the worst place")
    if report.running:
        return
    state.pick(_WANTED, None)
    if (circle := report.result) is not None:
        state.pick(_FOUND, (plan.open, _disc(circle)))
        state.edit(_with_circle, (circle.latitude, circle.longitude), radius)
        st.rerun()


def _worst_circle(*inputs: Any, cancel: Cancel, **_: Any) -> Circle:
    network, parameters, outcome, radius = inputs
    return worst_circle(network, parameters, outcome, radius, cancel)


def _place_circle(radius: float, spot: Spot) -> None:
    state.pick(_WANTED, None)
    latitude, longitude = (float(f"{value:.8g}") for value in spot[:2])
    state.edit(_with_circle, (latitude, longitude), radius)


def _with_circle(study: Study, centre: Point, radius: float) -> Study:
    return _in_view(study).changed(circle=centre, radius=radius)


def _disc(circle: Circle) -> tuple[float, float, float]:
    return circle.latitude, circle.longitude, circle.radius


def _roads(study: Study) -> Tool:
    labels = {
        f"{number}. {road.name or 'Unnamed road'}": road.blocks[0]
        for number, road in enumerate(study.failure.roads, 1)
    }

    def store(kept: list[str]) -> None:
        state.change(closed=tuple(labels[label] for label in kept))

    st.multiselect(
        "Roads that are closed",
        labels,
        list(labels),
        placeholder="Click a road on the map",
        select_all=False,
        wrap=True,
        **state.tie("closed", list(labels), store),
    )
    return Tool(
        "What if a road is closed? Click it on the map.",
        f"Click a road to close {'or reopen ' * bool(labels)}it",
        on_spot=_toggle_road,
    )


def _toggle_road(spot: Spot) -> None:
    from solver.roads import road_at  # slow to import, and most studies have no roads

    study = state.workspace().study
    if (graph := road_graph(study.network)) is None:
        return
    hazard, pixel = study.failure, spot.tolerance / _TOLERANCE_PIXELS
    road = _road_under_sign(hazard, spot, pixel) or road_at(graph, *spot, pixel_km=pixel)
    if road is None:
        state.notify(_NO_ROAD)
        return
    closed = tuple(one.blocks[0] for one in hazard.toggled(road).roads)
    state.edit(lambda study: _in_view(study).changed(closed=closed))


def _road_under_sign(hazard: Failure, spot: Spot, pixel: float) -> Road | None:
    """From afar, a closed road's sign hides the roads around it."""
    if not hazard.roads:
        return None
    signs = np.array([road.blocks[0] for road in hazard.roads])
    (distances,) = straight_km(np.array([spot[:2]]), signs)
    return hazard.roads[distances.argmin()] if distances.min() <= _SIGN_PIXELS * pixel else None


def _in_view(study: Study) -> Study:
    """The map of a normal day would not show what the click did."""
    return study.changed(view="worst") if study.settings.view == "normal" else study
