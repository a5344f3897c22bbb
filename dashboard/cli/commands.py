"""What each command does. Each returns its exit status."""

import json
import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from itertools import product
from typing import Any

from dashboard.cli import saving, terminal
from dashboard.cli.inputs import network_of, rules_of
from dashboard.cli.page import serve
from dashboard.cli.progress import Meter, watch
from dashboard.cli.records import record, run_record
from dashboard.cli.sites import SiteFinder
from dashboard.cli.text import plan_text, sweep_text
from dashboard.views import wording
from dashboard.views.exports import export
from solver import InputError, Outcome, Parameters, evaluate, solve
from solver.methods.preparation import prepare
from solver.places import Network
from solver.scenarios import Scenario
from solver.sweep import Run, sweep
from solver.sweep.executors import dask_cluster


def _solve(arguments: Namespace) -> int:
    saving.check_targets(arguments)
    network = network_of(arguments)
    setting = arguments.p, arguments.rho, arguments.k, arguments.theta
    parameters = Parameters(*setting, arguments.penalty, **rules_of(arguments, network))
    options, meter = _search_options(arguments), Meter()
    prepare(network.instance)  # while Ctrl-C still ends the program
    result, interrupted = watch(
        lambda cancel: solve(
            network.instance, parameters, progress=meter.describe, cancel=cancel, **options
        ),
        meter,
        arguments.quiet,
    )
    _deliver(arguments, network, parameters, result)
    return terminal.INTERRUPTED if interrupted else terminal.DONE


def _evaluate(arguments: Namespace) -> int:
    saving.check_targets(arguments)
    network = network_of(arguments)
    finder = SiteFinder(network)
    plan = finder.rows("--open", arguments.open)
    if not plan:
        raise InputError("--open is empty. Name at least one site.")
    failed = None if arguments.fail is None else finder.rows("--fail", arguments.fail)
    setting = len(plan), arguments.rho, arguments.k, arguments.theta
    protected = finder.rows("--protect", arguments.protect or ())
    parameters = Parameters(*setting, arguments.penalty, protected=protected)
    _deliver(arguments, network, parameters, evaluate(network.instance, parameters, plan, failed))
    return terminal.DONE


def _sweep(arguments: Namespace) -> int:
    saving.check_targets(arguments)
    network = network_of(arguments)
    rules = rules_of(arguments, network)
    grid = product(arguments.p, arguments.rho, arguments.k, arguments.theta)
    settings = [Parameters(*setting, arguments.penalty, **rules) for setting in grid]
    options, meter = _search_options(arguments), Meter(len(settings))
    with ExitStack() as stack:
        executor = None
        if arguments.scheduler is None:
            prepare(network.instance)
        else:
            executor = stack.enter_context(dask_cluster(arguments.scheduler))
        options |= {"executor": executor, "workers": arguments.workers, "progress": meter.count}
        runs, interrupted = watch(
            lambda cancel: sweep(network.instance, settings, cancel=cancel, **options),
            meter,
            arguments.quiet,
        )
    if arguments.json:
        terminal.show(_json([run_record(network, run) for run in runs]))
    else:
        terminal.show(sweep_text(network, runs))
    all_solved = _note_failures(runs)
    if arguments.out:
        from dashboard.cli.sweep_files import export_sweep  # pandas is slow to import

        saving.save(arguments.out, partial(export_sweep, network, runs))
    if interrupted:
        return terminal.INTERRUPTED
    return terminal.DONE if all_solved else terminal.NO_RESULT


def _search_options(arguments: Namespace) -> dict[str, Any]:
    options = {"method": arguments.method, "time_limit": arguments.time_limit, "gap": arguments.gap}
    if arguments.subproblem is not None:
        options["subproblem"] = arguments.subproblem
        if arguments.method != "textbook":
            raise InputError(
                "--subproblem applies only to the textbook method. Add --method textbook."
            )
    if arguments.backend is not None:
        options["backend"] = arguments.backend
        if arguments.method == "auto":
            options["method"] = "ccg"  # the region search uses no backend
        elif arguments.method == "regions":
            raise InputError("--method regions uses no --backend. Choose ccg or textbook.")
    return options


def _deliver(
    arguments: Namespace, network: Network, parameters: Parameters, outcome: Outcome
) -> None:
    """Print first, so that a file that cannot be written does not cost the result."""
    if arguments.json:
        for caveat in wording.caveats(network, parameters, outcome):
            terminal.note(caveat)
        terminal.show(_json(record(network, parameters, outcome)))
    else:
        terminal.show(plan_text(network, parameters, outcome))
    scenario = Scenario(network.title, network, parameters, outcome)
    saving.save(arguments.out, partial(export, scenario))


def _note_failures(runs: list[Run]) -> bool:
    reasons = Counter(str(run.error) for run in runs if run.result is None)
    for reason, count in reasons.items():
        terminal.note(f"No plan for {count} of {len(runs)} settings. {reason}")
    return not reasons


def _json(value: Any) -> str:
    unicode = (sys.stdout.encoding or "").lower() == "utf-8"
    return json.dumps(value, indent=2, ensure_ascii=not unicode, allow_nan=False)


COMMANDS: dict[str, Callable[[Namespace], int]] = {
    "app": serve,
    "solve": _solve,
    "evaluate": _evaluate,
    "sweep": _sweep,
}
