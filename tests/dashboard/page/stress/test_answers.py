"""Protection, groups, and every view on every kind of data."""

import io
import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import openpyxl
import pytest

from dashboard.study.navigation import TABS
from dashboard.study.settings import Settings
from dashboard.study.study import Study
from dashboard.views import wording
from solver import Parameters, evaluate, solve
from solver.files import Source, load_network
from solver.places import bundled_network
from tests.dashboard.page.running import change, click, edit, opened, save, settled, study, text

TOWNS = bundled_network(15)
PLACES = (
    "id,name,{},demand,Ward\n"
    "1,Ash,48,17,10,A\n2,Birch,48,18,20,A\n3,Cedar,49,19,30,B\n4,Isle,47,19,5,B"
)
SITES = "id,name,{}\n3,North depot,49,18\n1,West depot,48,17.2\n7,East depot,48.5,19"
COSTS = "id,3,1,7\n1,50,5,70\n2,30,25,NA\n3,20,80,15\n4,NA,NA,NA"


def test_protection_is_the_best_pair_and_one_click_adopts_it(screen):
    parameters = Parameters(p=5, k=2, theta=0)
    plan = solve(TOWNS.instance, parameters).open
    costs = {
        pair: evaluate(TOWNS.instance, replace(parameters, protected=pair), plan).worst_cost
        for pair in combinations(plan, 2)
    }
    best = min(costs, key=costs.get)
    app = settled(opened("towns=15&p=5&k=2&theta=0&question=harden&harden=2&circle=48,17"))
    assert text(app, "sentence").startswith(f"Protect {wording.site_list(TOWNS, best)}:")
    assert screen.maps[0].different == best
    assert wording.amount(costs[best]) in "".join(one.proto.body for one in app.get("html"))

    click(app, "Protect")
    shown = screen.maps[0].outcome
    assert (shown.open, study(app).parameters.protected) == (plan, best)
    assert shown.scenario_cost == pytest.approx(costs[best])
    assert text(app, "sentence").startswith(f"{wording.site_list(TOWNS, best)} are protected.")
    assert text(change(app, k=0, harden=1), "sentence").startswith("With k at 0 no site fails")


def test_a_column_groups_the_map_the_slides_and_the_downloads(screen):
    app = settled(opened("towns=15&p=4&k=1&theta=0&question=who-suffers&within=40"))
    next(box for box in app.selectbox if box.label == "Show by").set_value("Region").run()
    (scene,), regions = screen.maps, np.array(TOWNS.places.columns["Region"])
    working = [site for site in scene.outcome.open if site not in scene.outcome.failed]
    near, demand = TOWNS.instance.costs[:, working].min(axis=1) <= 40, TOWNS.instance.demand
    shares = {one: np.average(near, weights=demand * (regions == one)) for one in set(regions)}
    assert {one.label: one.scenario_share for one in scene.groups.groups} == pytest.approx(shares)
    sheets = openpyxl.load_workbook(io.BytesIO(screen.download(app, "xlsx")))
    assert set(shares) <= {cell for row in sheets["Groups"].values for cell in row}
    assert text(change(app, slide=3), "sentence").startswith("By Region, ")
    change(app, slide=0, by="No such column")
    assert screen.maps[0].groups is None


@pytest.mark.parametrize(("axes", "goal"), [("lat,lon", "trips"), ("y,x", "reach")])
def test_every_view_with_separate_sites_and_a_place_that_nothing_reaches(screen, axes, goal):
    """Site 3 is not place 3, and site 1 is not place 1."""
    places, sites, costs = (
        Source(f"{name}.csv", rows.format(axes).encode())
        for name, rows in {"places": PLACES, "sites": SITES, "costs": COSTS}.items()
    )
    crs = "planar" if axes == "y,x" else None
    network = load_network(places, costs, sites=sites, unit="min", crs=crs, no_route="NA")
    settings = Settings(p=2, k=1, goal=goal, kept=("3", "1"), plan="kept", question="what-if")
    app = edit(opened("towns=5&p=2&question=compare"), lambda _: Study("", network, settings))
    screen.click(app, place=network.places.names.index("North depot"))
    assert text(app, "sentence").startswith("If North depot fails")
    screen.click(change(app, failed=(), tool="circle", radius=0.5), (49, 18))
    assert "North depot fails" in text(app, "sentence")
    change(save(app, "Flood"), existing=("7", "1"))

    pages = [{"question": name} for name in TABS["Stress test"]]
    pages += [{"question": "weak-sites"}, {"question": "who-suffers", "by": "Ward"}]
    for page in pages:
        sentence, notes = text(change(app, **page), "sentence"), text(app, "note")
        assert sentence.endswith(".") and not app.error, page
        assert "θ changes nothing" in notes and "route to Isle" in notes, page
        assert not re.search(r"\b(nan|inf|None)\b", sentence + notes), page
        assert screen.maps[-1].outcome.shown.circle.radius == 0.5, page
    assert all(screen.download(app, kind) for kind in ("csv", "geojson", "xlsx"))


def test_who_suffers_names_a_failure_that_is_worse_for_reach_and_who_gains(screen):
    app = settled(opened("theta=0&question=who-suffers&within=30"))
    change(app, existing=TOWNS.places.ids[:8], plan="today")
    assert "Another failure leaves fewer within 30 min" in text(app, "note")
    change(app, plan="best", view="normal")
    assert (screen.maps[0].colour, screen.maps[0].before.open) == ("change", tuple(range(8)))
