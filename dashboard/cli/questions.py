"""The further questions about a solved plan: `--safety`, `--choices` and `--build-order`."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple

from dashboard.cli.inputs import search_of
from dashboard.cli.progress import Meter, watch
from dashboard.views.subject import column_named
from solver import InputError, Parameters, Result
from solver.analysis import (
    Choices,
    build_order,
    choices,
    plans_against_threats,
    price_of_robustness,
)
from solver.files import demand_in
from solver.model.arrays import Floats
from solver.places import Network
from solver.stopping import StoppedError
from solver.sweep import dask_cluster


class Answers(NamedTuple):
    found: tuple[object, ...]
    interrupted: bool


@contextmanager
def where_to_run(arguments: Namespace) -> Iterator[dict[str, Any]]:
    """The `executor` and `workers` that the flags ask for."""
    with ExitStack() as stack:
        address = arguments.scheduler
        executor = None if address is None else stack.enter_context(dask_cluster(address))
        yield {"executor": executor, "workers": arguments.workers}


def demands_of(arguments: Namespace, network: Network) -> dict[str, Floats]:
    """The further demands by name. It checks the flags, so call it before the work starts."""
    for flag in ("also_demand", "workers", "scheduler"):
        if getattr(arguments, flag) not in (None, []) and not arguments.choices:
            raise InputError(f"--{flag.replace('_', '-')} is for --choices. Add that, or drop it.")
    headers = (column_named(network, one, "--also-demand") for one in arguments.also_demand)
    return {header: demand_in(network.places, header) for header in headers}


def ask(arguments: Namespace, network: Network, parameters: Parameters, plan: Result) -> Answers:
    """Run the analyses that the flags ask for. Each has the whole time limit.

    One that is stopped before it has any answer is left out, and Ctrl-C skips the rest.
    """
    options, meter = search_of(arguments), Meter()

    def describe(so_far: Choices) -> None:
        done = len(so_far.firmness.variations) + len(so_far.substitutes.sites)
        wanted = so_far.firmness.wanted + len(so_far.substitutes.wanted)
        meter.text = f"Solved {done} of {wanted} variations and substitutes"

    def choices_anywhere(*inputs: Any, **more: Any) -> Choices:
        more |= options | {"demands": demands_of(arguments, network)}
        with where_to_run(arguments) as where:
            return choices(*inputs, **where | more)

    asked: dict[str, Callable[..., object]] = {}
    if arguments.safety:
        asked["Finding the classic plan"] = partial(price_of_robustness, **options)
        asked["Trying plans against threats"] = partial(plans_against_threats, **options)
    if arguments.choices:
        asked["Trying the variations"] = partial(choices_anywhere, progress=describe)
    if arguments.build_order:
        asked["Ordering the new sites"] = partial(build_order, time_limit=arguments.time_limit)
    found: list[object] = []

    def work(cancel: Callable[[], bool]) -> None:
        for label, analysis in asked.items():
            meter.text = label
            if not cancel():
                with suppress(StoppedError):
                    found.append(analysis(network.instance, parameters, plan, cancel=cancel))

    interrupted = bool(asked) and watch(work, meter, arguments.quiet).interrupted
    return Answers(tuple(found), interrupted)
