import socket
import sys
from pathlib import Path

import pytest

from dashboard.cli.arguments import parse
from dashboard.cli.page import streamlit_options
from solver import Parameters, SolveError, solve
from solver.places import bundled_network
from tests.brute_force import BruteForce

HALF = "--rho 0.5 -k 1 --theta 0"


def test_solve_prints_the_fixed_fields(run):
    result = run(f"solve ROAD -p 2 {HALF} --json").json
    # a and c: normally b and d travel 10 × 10 + 30 × 40. Without c, 100 + 600 + 2,100.
    expected = {"normal_cost": 1300, "worst_cost": 2800, "objective": 2050}
    expected |= {"open": ["a", "c"], "failed": ["c"], "open_names": ["Žilina", "Nová Ves"]}
    expected |= {"status": "optimal", "method": "regions", "unit": "min", "penalty": 140}
    assert expected.items() <= result.items()
    assert 2050 * (1 - 1e-4) <= result["lower_bound"] <= 2050
    assert result["gap"] == pytest.approx(1 - result["lower_bound"] / 2050)
    assert result["iterations"] >= 0 < result["seconds"]


@pytest.mark.parametrize(
    ("flags", "method"),
    [
        ("--method ccg", "ccg"),
        ("--backend highs", "ccg"),
        ("--method textbook --subproblem kkt", "textbook"),
    ],
)
def test_methods_by_name(run, flags, method):
    result = run(f"solve ROAD -p 2 {HALF} --json {flags}").json
    assert (result["method"], result["objective"]) == (method, 2050)


@pytest.mark.parametrize(("flags", "costs"), [("", "driving"), ("--costs straight", "straight")])
def test_bundled_towns_with_rules(run, flags, costs):
    network = bundled_network(9, costs)
    rules = "--require PRESOV --forbid kosice,Nitra --protect 3060972"
    result = run(f"solve slovakia-9 -p 3 --theta -1 --penalty 90 --json {rules} {flags}").json
    row = network.places.names.index
    parameters = Parameters(
        3, 0.25, 2, -1, 90, [row("Prešov")], [row("Košice"), row("Nitra")], [row("Bratislava")]
    )
    optimum = BruteForce(network.instance, parameters).optimum()
    assert result["objective"] == pytest.approx(optimum, rel=1e-4)
    assert result["required"] == [network.places.ids[row("Prešov")]]


def test_the_defaults_are_the_published_example(run):
    expected = solve(bundled_network(40).instance, Parameters(8, 0.25, 2, 1))
    assert run("solve slovakia-40 --json").json["objective"] == expected.objective


def test_evaluate_a_chosen_failure_beside_the_worst_case(run):
    outcome = run(f"evaluate ROAD --open a,c --fail a {HALF} --json").json
    assert (outcome["failed"], outcome["scenario_cost"]) == (["a"], 1200 + 200 + 1200)
    assert (outcome["worst_failed"], outcome["worst_cost"]) == (["c"], 2800)
    assert run(f"evaluate ROAD --open a,c {HALF} --json").json["scenario_cost"] == 2800
    assert run(f"evaluate ROAD --open a,c {HALF} --json --fail=").json["scenario_cost"] == 1300
    assert run(f"evaluate ROAD --open a,c {HALF} --json --protect c").json["worst_cost"] == 2600


@pytest.mark.parametrize(
    "words",
    [
        ["--open", "a,d"],
        ["--open", " ZILINA ", "--open", "Dol, Upper"],
        ["--open", 'Z\u030cilina, "dol, upper",a'],
    ],
)
def test_sites_by_id_or_name(run, words):
    assert run("evaluate ROAD --json", *words).json["open"] == ["a", "d"]


def test_one_capacity_for_all_or_none(run):
    # a and c hold 50 each, so nothing moves normally. Without c, a serves only a and b.
    limited = run(f"evaluate ROAD --open a,c --fail c {HALF} --capacity 50 --json").json
    assert limited["scenario_cost"] == pytest.approx(100 + 50 * 140)
    Path("limited.csv").write_text("name,lat,lon,capacity\nA,49,18,0.5\nB,49,19,0.5\n")
    assert "Too little capacity" in run("solve limited.csv -p 1").err
    assert run("solve limited.csv -p 1 --capacity none --json").json["method"] == "regions"


def test_flags_settle_what_a_file_leaves_open(run):
    text = "name;lat;lon;spring;autumn\nŽilina;49;18;1,250;7\nNitra;48;18;2,500;9\n"
    Path("open.csv").write_bytes(text.encode("cp1250"))
    line = "evaluate open.csv --open Nitra --json --encoding cp1250 --column demand=spring"
    assert "--decimal" in run(line).err
    degree = 6371 * 3.141592653589793 / 180
    assert run(line, "--decimal", ",").json["normal_cost"] == pytest.approx(1.25 * degree)
    assert run(line, "--decimal", ".").json["normal_cost"] == pytest.approx(1250 * degree)


def test_sweep_solves_every_mix_with_its_parameters(run):
    ran = run("sweep ROAD -p 2,3 --rho 0,0.5 -k 1 --theta -1,0 --json")
    settings = [(row["p"], row["rho"], row["k"], row["theta"]) for row in ran.json]
    assert settings == [(p, rho, 1, theta) for p in (2, 3) for rho in (0, 0.5) for theta in (-1, 0)]
    assert ran.json[3]["objective"] == 2050
    assert "8/8" in ran.err
    assert "8/8" not in run("sweep ROAD -p 2,3 --rho 0,0.5 --theta -1,0 --quiet").err


def test_a_sweep_with_a_failed_setting_keeps_the_rest(run, monkeypatch):
    def flaky(instance, parameters, **options):
        if parameters.p == 3:
            raise SolveError("It broke.")
        return solve(instance, parameters, **options)

    monkeypatch.setattr("solver.sweep.runs.solve", flaky)
    files = [f"--out=s.{extension}" for extension in ("csv", "xlsx", "html", "geojson")]
    ran = run(f"sweep ROAD -p 2,3 {HALF}", *files)
    assert ran.status == 1
    assert "2,050" in ran.out
    assert "No plan for 1 of 2 settings. It broke." in ran.err
    assert ran.err.count("Wrote") == 4


def test_sweep_on_a_dask_scheduler(run):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        rows = run(f"sweep ROAD -p 2,4 {HALF} --json --scheduler", cluster.scheduler_address).json
        assert [row["objective"] for row in rows] == [2050, 600]
        assert cluster.scheduler.n_tasks == 3  # the data once, and two solves
        line = f"solve ROAD -p 2 {HALF} --choices --json --scheduler"
        assert run(line, cluster.scheduler_address).json["choices"]["complete"]
        assert cluster.scheduler.n_tasks > 10


def test_a_missing_scheduler_or_extra_is_explained(run, monkeypatch):
    monkeypatch.setattr("solver.sweep.executors._CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:  # bound, so that nobody else answers there
        ours.bind(("127.0.0.1", 0))
        line = f"sweep ROAD -p 2 --scheduler tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert "No Dask scheduler answers" in run(line).err
        ours.listen()  # now a server that is no scheduler
        assert "No Dask scheduler answers" in run(line).err
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert "Install the dask extra" in run(line).err


def test_notes_stay_out_of_the_json(run):
    ran = run("solve ROAD -p 2 -k 2 --json")
    assert ran.json["p"] == 2
    assert "every site can fail at once" in ran.err


def test_names_cannot_steer_the_terminal(run):
    Path("odd.geojson").write_text(
        '{"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {"name": '
        '"A\\u001b[2JB"}, "geometry": {"type": "Point", "coordinates": [18, 49]}}]}'
    )
    shown = run("solve odd.geojson -p 1")
    assert "[2JB" in shown.out
    assert "\x1b" not in shown.out + shown.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "required: command"),
        ("solv", "invalid choice"),
        ("solve", "required: PLACES"),
        ("solve ROAD --time 3", "unrecognized arguments: --time"),
        ("solve missing.csv", "missing.csv cannot be read"),
        ("solve slovakia-0", "number of towns is 0"),
        ("solve slovakia-9999", "9,999 towns were asked for"),
        ("solve ROAD", "p is 8, but there are only 4"),
        ("solve ROAD -p 2.5", "'2.5' is not a whole number"),
        ("solve ROAD -p 2,3", "Only sweep takes a list"),
        ("solve ROAD -p -2", "p is -2"),
        ("solve ROAD -p 2 --rho 0,5", "a point for decimals"),
        ("solve ROAD -p 2 --rho nan", "rho (ϱ) is nan"),
        ("solve ROAD -p 2 --theta 1.5", "theta (θ) is 1.5"),
        ("solve ROAD -p 2 --time-limit -1", "--time-limit is -1"),
        ("solve ROAD -p 2 --method best", "Give one of: auto"),
        ("solve ROAD -p 2 --backend abacus", "backend is 'abacus'"),
        ("solve ROAD -p 2 --backend highs --method regions", "uses no --backend"),
        ("solve ROAD -p 2 --subproblem kkt", "Add --method textbook"),
        ("solve ROAD -p 2 --capacity 10", "80 short"),
        ("solve ROAD -p 2 --capacity 25%", "the demand that one site can serve"),
        ("solve ROAD -p 2 --capacity -1", "capacity is -1"),
        ("solve ROAD -p 2 --require a --forbid zilina", "'Žilina' is in both"),
        ("solve ROAD -p 1 --require a,b", "2 sites are required, but p is 1"),
        ("solve ROAD -p 2 --protect Hamlet", "'Hamlet', which is not a candidate"),
        ("solve ROAD -p 2 --column demand", "has no '='"),
        ("solve ROAD -p 2 --column size=demand", "size"),
        ("solve ROAD -p 2 --out plan.doc", "End the name with one of: ."),
        ("solve ROAD -p 2 --out nowhere/plan.csv", "cannot be written"),
        ("solve ROAD -p 2 --out ./costs.csv", "would overwrite the input"),
        ("evaluate ROAD", "--open is missing"),
        ("evaluate ROAD --open ,", "--open is empty"),
        ("evaluate ROAD --open Zilinna", "Did you mean 'Žilina'?"),
        ("evaluate ROAD --open a --fail 0", "--fail names '0', which is not a place"),
        ("sweep ROAD -p 2,9", "p is 9"),
        ("sweep ROAD -p 2,,3", "'' is not a whole number"),
        ("sweep ROAD -p 2,3 --method best", "method is 'best'"),
        ("sweep ROAD -p 2 --workers 0", "workers is 0"),
        ("sweep ROAD -p 2 --scheduler=", "No Dask scheduler answers"),
        ("sweep ROAD -p 2 --scheduler http://127.0.0.1", "unknown address scheme"),
        ("app --port 70000", "from 1 to 65535"),
        ("app --host=", "--host is empty"),
    ],
)
def test_bad_input_is_one_message_and_status_2(run, line, message):
    ran = run(line)
    said = ran.err.splitlines()
    assert (ran.status, ran.out) == (2, "")
    assert [one for one in said if one.startswith("robust-pmedian: ")] == said[-1:]
    assert message in said[-1]


def test_a_shared_name_asks_for_the_id(run):
    assert "Give one of their ids: 'b' and 'c'" in run("evaluate ROAD --open", "Nová Ves").err


def test_a_name_in_quotation_marks_can_be_typed_as_it_is(run, tmp_path):
    (tmp_path / "quoted.csv").write_text('name,lat,lon\n"""Hub"" depot",48,18\nB,48,19\n')
    assert run("evaluate quoted.csv --json --open", '"Hub" depot').json["open"] == ['"Hub" depot']


def test_a_busy_port_is_explained(run):
    with socket.create_server(("127.0.0.1", 0)) as ours:
        ran = run(f"app --port {ours.getsockname()[1]}")
    assert ran.status == 2
    assert "Choose another --port" in ran.err


def test_the_page_is_local_unless_asked_and_never_looks_up_its_address(monkeypatch):
    monkeypatch.delenv("STREAMLIT_BROWSER_SERVER_ADDRESS", raising=False)
    assert streamlit_options(parse(["app"])) == ["--server.address=localhost"]
    shared = streamlit_options(parse(["app", "--host", "0.0.0.0"]))
    assert f"--browser.serverAddress={socket.gethostname()}" in shared
