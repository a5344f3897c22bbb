"""What each command does. Each returns its exit status."""

from argparse import Namespace
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

from dashboard.cli import questions, records, reporting, saving, terminal, text
from dashboard.cli.costs import write_costs
from dashboard.cli.flag_values import BEST
from dashboard.cli.inputs import model_of, network_of, search_of
from dashboard.cli.page import list_studies, serve
from dashboard.cli.progress import Meter, watch
from dashboard.cli.sites import SiteFinder
from dashboard.views import wording
from dashboard.views.exports import FORMATS, export
from solver import InputError, Outcome, Parameters, Result, SolveError, evaluate, solve
from solver.analysis import Curve, FewestProgress, budget_curve, fewest_sites, fortification_curve
from solver.model.parameters import SearchOptions
from solver.model.settings import declarations, whole_number
from solver.places import Network, in_miles
from solver.sweep import Run, sweep

_SWEEP_FORMATS = ("html", "xlsx", "csv", "geojson")


class _More(NamedTuple):
    """The answer to a further question, as JSON fields and as the text that precedes the plan."""

    fields: records.Record
    text: Callable[[], str]


def _on_network(command: Callable[[Namespace, Network], int]) -> Callable[[Namespace], int]:
    def run(arguments: Namespace) -> int:
        saving.check_targets(arguments, _SWEEP_FORMATS if command is _sweep else FORMATS)
        network = network_of(arguments)
        network = replace(
            in_miles(network) if arguments.miles else network,
            currency=arguments.currency,
            period=arguments.period,
        )
        if "by" in arguments:
            reporting.column_of(arguments, network)
        try:
            return command(arguments, network)
        except InputError as error:
            if error.template is None:
                raise
            raise InputError(error.worded(_flag, wording.display_names(network.places))) from error

    return run


def _flag(name: str) -> str:
    """A setting as a message calls it. The flags -p and -k read better as plain letters."""
    declared = (declarations(Parameters) | declarations(SearchOptions)).get(name)
    return declared.flag if declared and len(name) > 1 else name


def _solve(arguments: Namespace, network: Network) -> int:
    questions.demands_of(arguments, network)
    if arguments.p == BEST:
        return _solve_for_the_best_p(arguments, network)
    parameters = _parameters(arguments, network)
    options, meter = search_of(arguments), Meter(network=network)
    result, interrupted = watch(
        lambda cancel: solve(
            network.instance, parameters, progress=meter.describe, cancel=cancel, **options
        ),
        meter,
        arguments.quiet,
    )
    return _ask_and_deliver(arguments, network, parameters, result, interrupted)


def _ask_and_deliver(
    arguments: Namespace,
    network: Network,
    parameters: Parameters,
    result: Result,
    interrupted: bool,
    *answers: object,
) -> int:
    if not interrupted:
        further, interrupted = questions.ask(arguments, network, parameters, result)
        answers += further
    _deliver(arguments, network, parameters, result, answers=answers)
    return terminal.INTERRUPTED if interrupted else terminal.DONE


def _solve_for_the_best_p(arguments: Namespace, network: Network) -> int:
    parameters = _parameters(arguments, network, p=len(network.instance.sites))
    options, meter = search_of(arguments), Meter()

    def describe(curve: Curve) -> None:
        meter.text = f"Solved {len(curve.points)} of {len(curve.wanted)} numbers of sites"

    curve, interrupted = watch(
        lambda cancel: budget_curve(
            network.instance, parameters, progress=describe, cancel=cancel, **options
        ),
        meter,
        arguments.quiet,
    )
    best = curve.best
    if best is None:
        raise SolveError("The search was stopped before it had a plan. Give it more time.")
    return _ask_and_deliver(arguments, network, best.parameters, best.result, interrupted, curve)


def _evaluate(arguments: Namespace, network: Network) -> int:
    finder, instance = SiteFinder(network), network.instance
    plan = model_of(arguments, network)["existing"]
    if arguments.open is not None:
        plan = finder.rows("--open", arguments.open)
    if not plan:
        state = "missing, and no site is marked as existing" if arguments.open is None else "empty"
        raise InputError(f"--open is {state}. Name at least one site.")
    failed = None if arguments.fail is None else finder.rows("--fail", arguments.fail)
    parameters = _parameters(arguments, network, p=len(plan))
    count = None if arguments.fortify is None else whole_number("--fortify", arguments.fortify, 0)
    meter, limit = Meter(), {"time_limit": arguments.time_limit}
    meter.text = "Finding the worst case"
    outcome, interrupted = watch(
        lambda cancel: evaluate(instance, parameters, plan, failed, cancel=cancel, **limit),
        meter,
        arguments.quiet,
    )
    if count is None or interrupted:
        _deliver(arguments, network, parameters, outcome)
        return terminal.INTERRUPTED if interrupted else terminal.DONE
    meter.text = "Choosing the sites to protect"
    curve, interrupted = watch(
        lambda cancel: fortification_curve(
            instance, parameters, outcome, count, cancel=cancel, **limit
        ),
        meter,
        arguments.quiet,
    )
    words = partial(text.fortification_text, network, parameters, curve)
    more = _More(records.fortification_fields(network, curve), words)
    _deliver(arguments, network, parameters, outcome, more)
    return terminal.INTERRUPTED if interrupted else terminal.DONE


def _fewest(arguments: Namespace, network: Network) -> int:
    parameters = _parameters(arguments, network, p=len(network.instance.sites), within=None)
    goal, options, meter = (arguments.within, arguments.share), search_of(arguments), Meter()

    def describe(progress: FewestProgress) -> None:
        enough = "" if progress.enough is None else f", and {progress.enough} will do"
        meter.text = f"It takes at least {progress.at_least}{enough}"

    found, interrupted = watch(
        lambda cancel: fewest_sites(
            network.instance, parameters, *goal, progress=describe, cancel=cancel, **options
        ),
        meter,
        arguments.quiet,
    )
    fields = records.fewest_fields(found, arguments.share)
    more = _More(fields, partial(text.fewest_text, network, found))
    _deliver(arguments, network, found.parameters, found.result, more)
    return terminal.INTERRUPTED if interrupted else terminal.DONE


def _sweep(arguments: Namespace, network: Network) -> int:
    values = model_of(arguments, network)
    varied = {name: value for name, value in values.items() if isinstance(value, list)}
    mixes = (dict(zip(varied, mix, strict=True)) for mix in product(*varied.values()))
    settings = [Parameters(**values | mix) for mix in mixes]
    options, meter = search_of(arguments), Meter(len(settings))
    with questions.where_to_run(arguments) as where:
        options |= where | {"progress": meter.count}
        runs, interrupted = watch(
            lambda cancel: sweep(network.instance, settings, cancel=cancel, **options),
            meter,
            arguments.quiet,
        )
    if arguments.json:
        terminal.show(terminal.as_json([records.run_record(network, run) for run in runs]))
    else:
        terminal.show(text.sweep_text(network, runs))
    all_solved = _note_failures(runs)
    if arguments.out:
        from dashboard.cli.sweep_files import export_sweep  # pandas is slow to import

        saving.save(arguments.out, partial(export_sweep, network, runs))
    if interrupted:
        return terminal.INTERRUPTED
    return terminal.DONE if all_solved else terminal.NO_RESULT


def _parameters(arguments: Namespace, network: Network, **fixed: Any) -> Parameters:
    return Parameters(**model_of(arguments, network) | fixed)


def _deliver(
    arguments: Namespace,
    network: Network,
    parameters: Parameters,
    outcome: Outcome,
    more: _More | None = None,
    answers: Sequence[object] = (),
) -> None:
    """Print first, so that a file that cannot be written does not cost the result."""
    column = reporting.column_of(arguments, network)
    scenario = cache(partial(reporting.scenario_of, arguments, network, parameters, outcome))
    if arguments.json:
        for caveat in wording.caveats(network, parameters, outcome):
            terminal.note(caveat)
        fields = records.record(network, parameters, outcome) | (more.fields if more else {})
        for answer in answers:
            fields |= records.answer_fields(network, answer)
        if column is not None:
            fields["groups"] = reporting.group_records(scenario(), column)
        terminal.show(terminal.as_json(fields))
    else:
        blocks = [more.text()] if more else []
        blocks.append(text.plan_text(network, parameters, outcome))
        if column is not None:
            blocks.append(reporting.group_text(scenario(), column))
        for answer in answers:
            place = 0 if isinstance(answer, Curve) else len(blocks)
            blocks.insert(place, reporting.answer_text(scenario(), answer))
        terminal.show("\n\n".join(filter(None, blocks)))
    if arguments.out:
        subject = reporting.subject_of(arguments, scenario(), answers)
        saving.save(arguments.out, partial(export, subject))


def _note_failures(runs: list[Run]) -> bool:
    reasons = Counter(str(run.error) for run in runs if run.result is None)
    for reason, count in reasons.items():
        terminal.note(f"No plan for {count} of {len(runs)} settings. {reason}")
    return not reasons


COMMANDS: dict[str, Callable[[Namespace], int]] = {
    "app": serve,
    "studies": list_studies,
    "solve": _on_network(_solve),
    "evaluate": _on_network(_evaluate),
    "sweep": _on_network(_sweep),
    "fewest": _on_network(_fewest),
    "costs": write_costs,
}
