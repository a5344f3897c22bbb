"""How sure a plan is: what replaces each site, and whether it survives other assumptions.

Both questions are many independent solves, which run on the executors of a sweep.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import ArrayLike

from solver.analysis.comparison import Moves, moves, relative_change
from solver.analysis.session import Session, is_below
from solver.errors import InputError
from solver.model.arrays import amounts
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.result import Outcome, Result
from solver.stopping import Cancel
from solver.sweep.runs import Run, solve_each

# The stated set of variations. Each changes one assumption, and leaves the rest as they are.
_WEIGHTS = (0.0, 0.1, 0.25, 0.5, 0.75)
_DEMAND_LOST = (0.0, 0.5, 1.0)
_FACTORS = (0.75, 1.25)


@dataclass(frozen=True, eq=False)
class Substitute:
    """The best plan that does without one site.

    Attributes:
        site: The site that is forbidden.
        result: The best plan without it. If there is none, `reason` says why.
        moves: From the given plan to `result`. It can take more than one swap.
        added: What the objective rises by.
        change: The same as a share, or None for a rise from nothing.
    """

    site: int
    result: Result | None
    moves: Moves | None = None
    added: float | None = None
    change: float | None = None
    reason: InputError | None = None


@dataclass(frozen=True, eq=False)
class Substitutes:
    """In the order of the plan's sites. `wanted` are those that the finished answer holds."""

    sites: tuple[Substitute, ...]
    wanted: tuple[int, ...]

    @property
    def complete(self) -> bool:
        settled = (one.result is None or one.result.complete for one in self.sites)
        return sum(settled) == len(self.wanted)


@dataclass(frozen=True, eq=False)
class Variation:
    """One changed assumption, with the best plan for it and the given plan under it.

    Attributes:
        setting: A field of `Parameters`, or "demand".
        value: That field's value, or the name of the demand.
        parameters: The settings of this variation.
        best: Its best plan, which is proven.
        own: The given plan, or None if it cannot hold this demand.
    """

    setting: str
    value: float | str
    parameters: Parameters
    best: Result
    own: Outcome | None

    @property
    def regret(self) -> float:
        """By how much the given plan's objective exceeds the best. Infinite without `own`."""
        if self.own is None:
            return math.inf
        loses = is_below(self.best.objective, self.own.objective)
        return self.own.objective - self.best.objective if loses else 0.0

    @property
    def regret_share(self) -> float | None:
        """The regret as a share of the best objective, where that is a number."""
        best = self.best.objective
        return None if self.own is None else relative_change(best, best + self.regret)

    @property
    def open(self) -> tuple[int, ...]:
        """The sites that this variation chooses. A tie goes to the given plan."""
        return self.own.open if self.own is not None and not self.regret else self.best.open


@dataclass(frozen=True)
class SiteFirmness:
    """The site is `chosen` in so many `of` the variations.

    `depends_on` names the settings whose variations disagree with the given plan about it.
    """

    site: int
    chosen: int
    of: int
    depends_on: tuple[str, ...]

    @property
    def firm(self) -> bool:
        return self.chosen == self.of


@dataclass(frozen=True, eq=False)
class Firmness:
    """A plan under a stated set of variations.

    Attributes:
        open: The plan's sites.
        variations: Those that are solved so far, in the stated order.
        wanted: How many the finished answer holds.
        impossible: The setting and value of each variation that has no plan, and so is not counted.
    """

    open: tuple[int, ...]
    variations: tuple[Variation, ...]
    wanted: int
    impossible: tuple[tuple[str, float | str], ...] = ()

    @property
    def complete(self) -> bool:
        return len(self.variations) == self.wanted

    @property
    def sites(self) -> tuple[SiteFirmness, ...]:
        """The plan's sites, the firmest first."""
        return self._ranked(set(self.open))

    @property
    def rivals(self) -> tuple[SiteFirmness, ...]:
        """The other sites that some variation chooses, the most often chosen first."""
        return self._ranked({site for one in self.variations for site in one.open} - set(self.open))

    @property
    def greatest_regret(self) -> Variation | None:
        """Where the plan loses most: as a share, or in demand with a reach. None if nowhere."""

        def loss(one: Variation) -> float:
            if one.parameters.within is not None:
                return one.regret
            return math.inf if one.regret_share is None else one.regret_share

        return max((one for one in self.variations if one.regret), key=loss, default=None)

    def _ranked(self, sites: set[int]) -> tuple[SiteFirmness, ...]:
        def firmness_of(site: int) -> SiteFirmness:
            against = (one for one in self.variations if (site in one.open) != (site in self.open))
            chosen = sum(site in one.open for one in self.variations)
            settings = tuple(dict.fromkeys(one.setting for one in against))
            return SiteFirmness(site, chosen, len(self.variations), settings)

        return tuple(sorted(map(firmness_of, sites), key=lambda one: (-one.chosen, one.site)))


@dataclass(frozen=True, eq=False)
class Choices:
    firmness: Firmness
    substitutes: Substitutes

    @property
    def complete(self) -> bool:
        return self.firmness.complete and self.substitutes.complete


def substitutes(
    instance: Instance,
    parameters: Parameters,
    outcome: Outcome,
    *,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: Callable[[Substitutes], None] | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> Substitutes:
    """For each open site that is not required, the best plan with that site forbidden.

    Args:
        instance: The data.
        parameters: The settings. p is the number of the plan's sites.
        outcome: The plan, evaluated under these settings.
        executor: Where the solves run, as in `sweep`. Without one they run on this machine.
        workers: How many run at once on this machine.
        progress: Receives the answer so far, as each solve ends.
        cancel: Ends the work, and keeps what it has.
        options: The fields of `SearchOptions`. The time limit covers all the solves.

    Raises:
        InputError: An option is out of its range.
        SolveError: A solve failed, as when its worker was lost.
    """
    session = Session(instance, cancel, **options)
    parameters = _of_size(parameters, outcome)
    wanted = tuple(site for site in outcome.open if site not in parameters.required)
    found: dict[int, Substitute] = {}

    def so_far() -> Substitutes:
        return Substitutes(tuple(found[at] for at in sorted(found)), wanted)

    def take(position: int, run: Run) -> None:
        site, result = wanted[position], run.result
        if result is not None:
            change = relative_change(outcome.objective, result.objective)
            added = 0.0 if change == 0 else result.objective - outcome.objective
            found[position] = Substitute(
                site, result, moves(outcome.open, result.open), added, change
            )
        elif isinstance(run.error, InputError):
            found[position] = Substitute(site, None, reason=run.error)
        if progress is not None:
            progress(so_far())

    cases = [
        (instance, replace(parameters, forbidden=(*parameters.forbidden, site))) for site in wanted
    ]
    _solve_all(session, cases, take, executor, workers)
    return so_far()


def firmness(
    instance: Instance,
    parameters: Parameters,
    outcome: Outcome,
    demands: Mapping[str, ArrayLike] | None = None,
    *,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: Callable[[Firmness], None] | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> Firmness:
    """How often each site is chosen when one assumption changes, and the most that the plan loses.

    The variations are ϱ at 0, 0.1, 0.25, 0.5 and 0.75; one more and one fewer failure; θ at 0, 0.5
    and 1; the reach, the disaster's radius and the rate a quarter lower and higher, if they are
    set; and each of `demands`. The present value is left out, and so is any that cannot matter.

    Args:
        instance: The data.
        parameters: The settings. p is the number of the plan's sites.
        outcome: The plan.
        demands: Other demands by name, such as a forecast, with one value for each client.
        executor: As for `substitutes`, and so are the arguments after it.

    Raises:
        InputError: A demand does not fit the data, or an option is out of its range.
        SolveError: A solve failed, as when its worker was lost.
    """
    session = Session(instance, cancel, **options)
    parameters = _of_size(parameters, outcome)
    labels: list[tuple[str, Any]] = list(_varied_settings(instance, parameters))
    cases = [(instance, replace(parameters, **{name: value})) for name, value in labels]
    for name, demand in (demands or {}).items():
        labels.append(("demand", name))
        cases.append((_with_demand(instance, name, demand), parameters))
    solved: dict[int, Variation] = {}
    impossible: set[int] = set()

    def so_far() -> Firmness:
        variations = tuple(solved[at] for at in sorted(solved))
        left_out = tuple(labels[at] for at in sorted(impossible))
        return Firmness(outcome.open, variations, len(cases) - len(impossible), left_out)

    def take(position: int, run: Run) -> None:
        if isinstance(run.error, InputError):
            impossible.add(position)
        elif run.result is not None and run.result.complete:
            own = session.on(cases[position][0]).evaluate_if_feasible(run.parameters, outcome.open)
            if own is None or own.complete:
                solved[position] = Variation(*labels[position], run.parameters, run.result, own)
        if progress is not None:
            progress(so_far())

    _solve_all(session, cases, take, executor, workers)
    return so_far()


def choices(
    instance: Instance,
    parameters: Parameters,
    outcome: Outcome,
    demands: Mapping[str, ArrayLike] | None = None,
    *,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: Callable[[Choices], None] | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> Choices:
    """`firmness` and then `substitutes`, with their arguments, under one time limit."""
    session = Session(instance, cancel, **options)
    wanted = tuple(site for site in outcome.open if site not in parameters.required)
    found = Choices(Firmness(outcome.open, (), 0), Substitutes((), wanted))

    def update(**parts: Any) -> None:
        nonlocal found
        found = replace(found, **parts)
        if progress is not None:
            progress(found)

    shared = {**options, "executor": executor, "workers": workers, "cancel": session.stopped}
    plan = instance, parameters, outcome
    update(firmness=firmness(*plan, demands, progress=lambda it: update(firmness=it), **shared))
    rest = substitutes(*plan, progress=lambda it: update(substitutes=it), **shared)
    return replace(found, substitutes=rest)


def _of_size(parameters: Parameters, outcome: Outcome) -> Parameters:
    return replace(parameters, p=len(outcome.open))


def _varied_settings(instance: Instance, parameters: Parameters) -> Iterator[tuple[str, float]]:
    """A variation that cannot change the plan is left out, since it would make sites look firm."""
    now = parameters
    can_fail = now.k > 0 or now.disaster_radius is not None or bool(instance.events)
    values: dict[str, list[float]] = {
        "rho": list(_WEIGHTS) if can_fail else [],
        "k": [k for k in (now.k - 1, now.k + 1) if 0 <= k < now.p] if now.rho else [],
        "theta": list(_DEMAND_LOST) if can_fail and now.rho else [],
    }
    for name in ("within", "disaster_radius", "rate"):
        if (value := getattr(now, name)) and (now.rho or name != "disaster_radius"):
            values[name] = [float(f"{factor * value:.12g}") for factor in _FACTORS]
    for name, tried in values.items():
        yield from ((name, value) for value in tried if value != getattr(now, name))


def _with_demand(instance: Instance, name: str, demand: ArrayLike) -> Instance:
    values = amounts(f"the demand '{name}'", demand)
    if values.shape != instance.demand.shape:
        raise InputError(
            f"The demand '{name}' has shape {values.shape}, but there are "
            f"{len(instance.demand)} clients. Give one value for each."
        )
    return replace(instance, demand=values)


def _solve_all(
    session: Session,
    cases: list[tuple[Instance, Parameters]],
    take: Callable[[int, Run], None],
    executor: Executor | None,
    workers: int | None,
) -> None:
    """An `InputError` is an answer: that case has no plan. Any other failure ends the analysis."""

    def checked(position: int, run: Run) -> None:
        if (
            run.error is not None
            and not isinstance(run.error, InputError)
            and not session.stopped()
        ):
            raise run.error
        take(position, run)

    if cases and not session.stopped():
        solve_each(cases, session.options, executor, workers, checked, session.stopped)
