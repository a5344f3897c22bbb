"""Requests that no plan can meet, explained with numbers before any solving."""

import numpy as np

from solver.errors import InputError, NoPlanError
from solver.model.allowances import cheapest_first, legal_plan, most_sites
from solver.model.parameters import Parameters
from solver.model.problem import Problem


def check_legal(problem: Problem, parameters: Parameters) -> None:
    """Explain why no plan obeys the rules, the limit on new sites and the budget, if none does."""
    if legal_plan(problem) is not None:
        return
    p, cheapest = problem.p, cheapest_first(problem)[: problem.p]
    if len(cheapest) < p:
        raise InputError.of(_too_few_sites(problem))
    new = cheapest[~problem.existing[cheapest]]
    kept = p - len(new)
    causes, remedies = [], []
    enough: dict[str, float] = {}
    if parameters.max_new is not None and len(new) > parameters.max_new:
        causes.append(
            f"With {{p}} = {p}, at least {counted(len(new), 'site')} must be new, as "
            f"{_why_new(problem, kept)}, but {{max_new}} is {parameters.max_new}."
        )
        remedies.append(f"{{max_new}} to {len(new)}")
        enough["max_new"] = len(new)
    least = float(problem.prices[-1, new].sum())
    if parameters.budget is not None and least > problem.allowances[-1]:
        keeps = f"keeps {kept} of today's and " if kept else ""
        causes.append(
            f"The budget is {amount(parameters.budget)}, but the cheapest plan of "
            f"{counted(p, 'site')} costs {amount(least)}: it {keeps}opens {{places}}."
        )
        remedies.append(f"the budget to {amount(least)}")
        enough["budget"] = least
    advice = f"Raise {' and '.join(remedies)}"
    if most := most_sites(problem):
        advice += f", or lower {{p}} to {most}"
    elif problem.required.any():
        advice += ", or require fewer sites"
    raise NoPlanError.of(f"{' '.join(causes)} {advice}.", problem.ids(new), enough)


def amount(value: float) -> str:
    """With enough digits that a budget of this much is sure to do."""
    return f"{value:,.13g}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _why_new(problem: Problem, kept: int) -> str:
    existing = np.count_nonzero(problem.existing)
    if not existing:
        return "no site is marked as existing"
    if kept < existing:
        return f"the rules leave room for {kept} of today's {existing}"
    return f"only {kept} {'exists' if kept == 1 else 'exist'} today"


def _too_few_sites(problem: Problem) -> str:
    allowed = int(problem.allowed.sum())
    if forbidden := len(problem.allowed) - allowed:
        sites = "1 site is" if allowed == 1 else f"{allowed} sites are"
        return (
            f"{{p}} is {problem.p}, but only {sites} allowed ({forbidden} forbidden). "
            "Lower {p} or forbid fewer sites."
        )
    sites = "is only 1 candidate site" if allowed == 1 else f"are only {allowed} candidate sites"
    return f"{{p}} is {problem.p}, but there {sites}. Lower {{p}} or add sites."
