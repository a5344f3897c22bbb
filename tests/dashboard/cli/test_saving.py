import csv
import json
from pathlib import Path

import openpyxl

HALF = "--rho 0.5 -k 1 --theta 0"
ALL = [f"--out=plan.{extension}" for extension in ("csv", "XLSX", "html", "geojson")]


def rows_of(name):
    with Path(name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_a_plan_in_every_format(run):
    assert run(f"solve ROAD -p 2 {HALF} --json", *ALL).json["objective"] == 2050
    assert {row["site_id"] for row in rows_of("plan.csv")} == {"a", "c"}
    assert json.loads(Path("plan.geojson").read_bytes())["scenario"]["objective"] == 2050
    assert "Žilina" in Path("plan.html").read_text(encoding="utf-8")
    with Path("plan.XLSX").open("rb") as file:
        assert 2050 in dict(openpyxl.load_workbook(file)["Summary"].values).values()


def test_evaluate_saves_the_chosen_failure(run):
    run(f"evaluate ROAD --open a,c --fail a {HALF} --out plan.geojson")
    assert json.loads(Path("plan.geojson").read_bytes())["scenario"]["scenario_cost"] == 2600


def test_a_sweep_in_every_format_keeps_names_as_text(run):
    places = Path("places.csv")
    places.write_bytes(places.read_bytes().replace("Žilina".encode(), b"=1+1<b>{title}"))
    assert run(f"sweep ROAD -p 2,4 {HALF}", *ALL).status == 0

    first, second = rows_of("plan.csv")
    assert (first["p"], float(first["objective"]), first["open"]) == ("2", 2050, "a,c")
    assert second["open_names"] == '\'=1+1<b>{title},Nová Ves,Nová Ves,"Dol, Upper"'

    with Path("plan.XLSX").open("rb") as file:
        header, *rows = openpyxl.load_workbook(file)["Sweep"]
    cells = {name.value: cell for name, cell in zip(header, rows[0], strict=True)}
    assert (cells["objective"].value, cells["open_names"].data_type) == (2050, "s")

    assert "=1+1&lt;b&gt;{title}" in Path("plan.html").read_text(encoding="utf-8")

    features = json.loads(Path("plan.geojson").read_bytes())["features"]
    assert len(features) == 2 + 4
    assert features[1]["geometry"]["coordinates"] == [18.3, 49]
    assert {"p": 2, "site_id": "c", "site_fails": True}.items() <= features[1]["properties"].items()


def test_the_columns_of_a_sweep_are_fixed(run):
    run("sweep ROAD -p 2 --out plan.csv")
    assert ",".join(rows_of("plan.csv")[0]) == (
        "p,rho,k,theta,objective,normal_cost,worst_cost,unit,status,lower_bound,gap,open_names,"
        "failed_names,open,failed,penalty,required,forbidden,protected,method,iterations,"
        "seconds,error"
    )


def test_a_failed_write_keeps_the_result_the_old_file_and_the_other_files(run, monkeypatch):
    Path("plan.csv").write_text("earlier")
    write = Path.write_bytes

    def full_disk(path, contents):
        if ".csv" in path.name:
            write(path, contents[:10])
            raise OSError(28, "No space left on device")
        write(path, contents)

    monkeypatch.setattr(Path, "write_bytes", full_disk)
    ran = run(f"solve ROAD -p 2 {HALF} --json --out plan.csv --out plan.geojson")
    assert (ran.status, json.loads(ran.out)["objective"]) == (2, 2050)
    assert "'plan.csv' cannot be written: No space left" in ran.err
    assert Path("plan.csv").read_text() == "earlier"
    left = sorted(path.name for path in Path().iterdir())
    assert left == ["costs.csv", "places.csv", "plan.csv", "plan.geojson"]
