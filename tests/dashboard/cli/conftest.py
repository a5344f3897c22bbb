import json
from typing import NamedTuple

import pytest

from dashboard.cli import main

# Four towns along a road, at 0, 10, 30 and 70 minutes. Every figure can be checked by hand.
PLACES = """id,name,latitude,longitude,demand,candidate
a,Žilina,49,18.0,40,yes
b,Nová Ves,49,18.1,10,yes
c,Nová Ves,49,18.3,20,yes
d,"Dol, Upper",49,18.7,30,yes
e,Hamlet,49,18.0,0,no
"""
COSTS = """,a,b,c,d
a,0,10,30,70
b,10,0,20,60
c,30,20,0,40
d,70,60,40,0
e,0,10,30,70
"""


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a command line in a folder with the two files. ROAD stands for both."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    (tmp_path / "places.csv").write_text(PLACES, encoding="utf-8")
    (tmp_path / "costs.csv").write_text(COSTS, encoding="utf-8")

    def run_line(line, *more):
        words = line.replace("ROAD", "places.csv --costs costs.csv --unit min").split()
        return Ran(main([*words, *more]), *capsys.readouterr())

    return run_line
