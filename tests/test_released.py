"""What earlier releases promised to scripts. Add to these lists, and never take from them."""

import importlib
import inspect
import json
import re
from operator import attrgetter

import pytest

from dashboard.cli import main
from dashboard.study.link import PARAMETERS, from_query
from solver import Instance, Parameters, analysis, evaluate, solve

# The arguments before a star may be given by position, in this order.
CALLS = {
    "solver": {
        "Instance.from_arrays": "costs demand sites capacity opening_cost",
        "Parameters": "p rho k theta penalty required forbidden protected existing max_new budget "
        "within",
        "solve": "instance parameters method time_limit gap * subproblem backend progress cancel",
        "evaluate": "instance parameters open failed",
        "NoPlanError.named": "self names",
    },
    "solver.files": {
        "load_network": "places costs * sites roads router unit crs no_route columns site_columns "
        "encoding decimal sheet site_sheet cost_sheet progress"
    },
    "solver.places": {"bundled_network": "count costs"},
    "solver.scenarios": {"Scenario": "name network parameters outcome"},
    "solver.sweep": {"sweep": "instance settings * workers executor progress cancel"},
    "solver.analysis": {
        "fail_sites": "instance parameters outcome failed",
        "rate_network": "instance parameters open",
        "cost_by_p": "instance parameters values",
        "cost_by_k": "instance parameters values",
        "weak_points": "instance parameters outcome count * progress cancel",
        "who_suffers": "outcome limit count",
        "fewest_sites": "instance parameters within share",
        "fortify": "instance parameters outcome count * progress cancel",
        "compare": "first second",
        "worst_circle": "network parameters * radius",
        "by_group": "* limit",
    },
}
NAMES = {
    "solver": "Result Outcome Service Status Progress Iteration InputError SolveError",
    "solver.files": "AmbiguityError",
    "solver.scenarios": "dump_scenarios load_scenarios",
    "solver.analysis": "budget_curve changes_of moves_curve longest_trip Hazard fail_hazard",
}
DATA = (
    "--costs --roads --router --sites --crs --no-route --unit --column --site-column --encoding "
    "--decimal --sheet --site-sheet --cost-sheet --out --quiet"
)
MODEL = f"{DATA} --capacity -k --protect --existing --max-new --budget --within --json"
SEARCH = "--require --forbid --method --time-limit --gap --subproblem --backend"
WEIGHTS, REPORT = "--rho --theta --penalty", "--name --reach --by"
FLAGS = {
    "app": "--host --port --no-browser --store --store-limit --router",
    "costs": DATA,
    "solve": f"{MODEL} {SEARCH} {WEIGHTS} {REPORT} -p",
    "evaluate": f"{MODEL} {WEIGHTS} {REPORT} --open --fail --fortify",
    "fewest": f"{MODEL} {SEARCH} {REPORT} --share",
    "sweep": f"{MODEL} {SEARCH} {WEIGHTS} -p --workers --scheduler",
}
FIELDS = (
    "p rho k theta penalty required forbidden protected existing max_new budget within objective "
    "normal_cost worst_cost unit open failed open_names failed_names opened closed opening_cost "
    "worst_proven"
)
SOLVED = "status lower_bound gap method iterations seconds"
# Each command's further fields, and the objective that the last release gave.
RECORDS = {
    "solve -p 3": (SOLVED, 24_777_276),
    "solve -p best --max-new 3": (f"{SOLVED} by_p best_p_proven", 24_777_276),
    "sweep -p 3 --workers 1": (SOLVED, 24_777_276),
    "evaluate --open Nitra,Martin,Poprad --fortify 1": (
        "scenario_cost worst_failed fortify",
        67_750_851,
    ),
    "fewest --within 60 --share 0.7": (
        f"{SOLVED} share share_kept at_least fewest_proven",
        265_226,
    ),
}
LINK = (
    "p rho k theta penalty capacity time_limit gap towns costs method subproblem required "
    "forbidden protected failed open kept plan max_new budget goal share question circle radius "
    "circle_roads closed tool harden by view curve within slide everyone"
)
LINK_CHOICES = {
    "question": "plan network rules what-if weak-points who-suffers harden trade-offs moves budget "
    "fewest robustness compare solver data",
    "plan": "best today kept",
    "goal": "trips reach",
    "tool": "site circle road",
    "view": "normal worst both",
    "curve": "rho p k",
}


@pytest.mark.parametrize("module", CALLS)
def test_names_and_arguments(module):
    found = importlib.import_module(module)
    assert set(NAMES.get(module, "").split()) <= set(dir(found))
    for name, arguments in CALLS[module].items():
        ordered, _, named = (part.split() for part in arguments.partition("*"))
        taken = inspect.signature(attrgetter(name)(found)).parameters
        positional = [one.name for one in taken.values() if one.kind is one.POSITIONAL_OR_KEYWORD]
        assert positional[: len(ordered)] == ordered, name
        assert set(named) <= set(taken), name


def test_the_fields_of_answers():
    along = [0, 10, 30, 70]
    road = Instance.from_arrays([[abs(a - b) for a in along] for b in along], [40, 10, 20, 30])
    given = road, Parameters(p=2, rho=0.5, k=1, theta=0)
    result = solve(*given)
    weak, hardship = analysis.weak_points(*given, result), analysis.who_suffers(result)
    outcome = (
        "objective normal_cost worst_cost open failed worst_failed scenario_cost worst_proven "
        "scenario.client normal.site normal.amount normal.unit_cost normal.demand normal.unserved "
        "normal.cost"
    )
    answers = [
        (result, f"{outcome} {SOLVED} summary"),
        (result.history[0], "number lower_bound upper_bound objective open failed seconds"),
        (evaluate(*given, [0, 3]), outcome),
        (analysis.cost_of_rules(*given), "ruled free change moves.kept moves.closed moves.opened"),
        (analysis.rate_network(*given, [0, 3]), "given best excess moves complete"),
        (
            analysis.price_of_robustness(*given),
            "robust classic same premium saving moves differ_from",
        ),
        (
            analysis.trade_off(*given).pieces[0],
            "rho_from rho_to open normal_cost worst_cost proven",
        ),
        (analysis.cost_by_p(*given, [2]).points[0], "value parameters result"),
        (weak, "protection.site protection.worst_cost protection.saving"),
        (weak.damage[0], "site cost change"),
        (weak.failures.sets[0], "failed cost"),
        (hardship, "limit normal_share scenario_share"),
        (hardship.hardest_hit[0], "client trip_before trip_after unserved"),
        (analysis.fewest_sites(*given, 30, 0.7), "p result share at_least proven"),
        (analysis.fortify(*given, result, 1), "protected worst_cost worst_failed lower_bound"),
    ]
    for answer, fields in answers:
        attrgetter(*fields.split())(answer)  # It raises, and names the field that is missing.


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    offered = re.findall(r"^  (--?[a-z-]+)", capsys.readouterr().out, re.MULTILINE)
    assert set(FLAGS[command].split()) <= set(offered)


@pytest.mark.parametrize("line", RECORDS)
def test_json(line, capsys):
    command, *flags = line.split()
    assert main([command, "slovakia-10", *flags, "-k", "1", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    record, (fields, objective) = printed[0] if command == "sweep" else printed, RECORDS[line]
    assert set(f"{FIELDS} {fields}".split()) <= set(record)
    assert record["objective"] == pytest.approx(objective)


def test_links():
    assert set(LINK.split()) <= set(PARAMETERS)
    for name, choices in LINK_CHOICES.items():
        for choice in choices.split():
            _, notices = from_query({name: [choice]})
            assert notices == []
