import os
import re
from pathlib import Path

import folium
import nbformat
import pandas as pd
import pytest
from nbclient import NotebookClient

import robust_pmedian as rp
from solver import InputError

EXAMPLE = Path(__file__).parents[1] / "examples" / "planning.ipynb"
NAMES = ["Ash", "<b>Birch</b>", "Cedar", "Dale"]


def road():
    """Four towns at 0, 10, 30 and 70 along a line."""
    towns = {"id": [11, 12, 13, 14], "name": NAMES, "x": [0, 10, 30, 70], "y": 0}
    return rp.load_network(pd.DataFrame(towns | {"demand": [40, 10, 20, 30]}), crs="planar")


def test_a_plan_has_names_tables_and_a_map(tmp_path):
    plan = rp.plan(road(), p=2, rho=0.5, k=1, theta=0)
    assert plan.result.objective == pytest.approx(2050)
    sites = plan.sites.set_index("name")
    assert (sites.id.to_dict(), sites.fails.to_dict()) == (
        {"Ash": "11", "Cedar": "13"},
        {"Ash": False, "Cedar": True},
    )
    assert plan.places.site.tolist() == ["Ash", "Ash", "Cedar", "Cedar"]
    assert plan.places.worst_trip.tolist() == pytest.approx([0, 10, 30, 70])
    assert isinstance(plan.map(), folium.Map)
    plan.save(tmp_path / "plan.csv")
    assert "Cedar" in (tmp_path / "plan.csv").read_text(encoding="utf-8")


def test_places_costs_and_sites_may_be_given_in_that_order():
    places = pd.DataFrame({"name": ["Ash", "Cedar"], "demand": [1, 5]})
    costs = pd.DataFrame({"North": [1, 9], "South": [8, 2]}, index=places.name)
    network = rp.load_network(places, costs, pd.DataFrame({"name": ["North", "South"]}))
    plan = rp.plan(network, p=1, k=0)
    assert (plan.sites.name.tolist(), plan.result.objective) == (["South"], 18)


def test_sites_are_given_by_name_or_id_and_stay_text():
    plan = rp.plan(road(), p=2, k=1, required=[12], forbidden="cedar")
    assert NAMES[1] in set(plan.sites.name) and "Cedar" not in set(plan.sites.name)
    assert "&lt;b&gt;Birch" in plan._repr_html_() and "<b>" not in plan._repr_html_()
    with pytest.raises(InputError, match="Did you mean 'Cedar'"):
        rp.plan(road(), p=2, required=["Cedars"])
    with pytest.raises(InputError, match="no setting 'sites'"):
        rp.plan(road(), sites=2)


def test_the_example_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(EXAMPLE.parents[1]), prepend=os.pathsep)
    notebook = nbformat.read(EXAMPLE, 4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    assert (tmp_path / "brief.pdf").read_bytes().startswith(b"%PDF")
    rows = re.findall(r"^(?:6|8|10) +(\S+) +(\S+)", notebook.cells[-1].outputs[0].text, re.M)
    assert len(rows) == 3
    assert all(float(dual) == pytest.approx(float(kkt), rel=1e-4) for dual, kkt in rows)
