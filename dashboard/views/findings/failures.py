"""The findings about failures: the worst case, who suffers, and the weak points."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from dashboard.views import tables, wording
from dashboard.views.findings.section import PROPOSAL, Section, Subject
from dashboard.views.plots import HARM, Plot, Series, band_plot
from dashboard.views.subject import hardship_of, seeks_lower_share
from solver import Failure, apply_failure, evaluate
from solver.analysis import event_impact, event_impacts, left_out, weak_points

_MOST_MARKED = 3


def failure(subject: Subject) -> Iterator[Section]:
    """The chosen failure, or else each plan's own worst case."""
    network, parameters = subject.network, subject.parameters
    today, proposal = subject.today, subject.proposal
    is_chosen = proposal.failure is not None
    if not is_chosen and not wording.has_threats(network, parameters):
        return
    sentence = wording.failure_sentence(network, parameters, proposal)
    figures = wording.failure_figures(subject.plan)
    if today is not None:
        sentence = wording.today_failure_sentence(network, parameters, today, proposal)
        figures = wording.paired_failure_figures(network, today, proposal, subject.reach)
    notes = [
        wording.cut_off_note(network, proposal),
        wording.left_out_note(network, parameters, proposal)
        * bool(wording.recount(network, proposal)),
        _everyone_counted(subject),
    ]
    if today is not None and left_out(today) != left_out(proposal):
        gone = wording.demand_text(network, left_out(today))
        notes.insert(2, f"Today's figures leave out {gone}.")
    if not wording.is_worst_case(proposal) and wording.has_threats(network, parameters):
        notes.append(wording.failure_sentence(network, parameters, subject.worst_cases[PROPOSAL]))
    yield Section(
        "failure",
        "The chosen failure" if is_chosen else "The worst case",
        sentence,
        figures,
        notes,
        [
            subject.scene(
                one, "failure", f"{name} · {wording.situation(one).lower()}", colour="time"
            )
            for name, one in subject.plans.items()
        ],
    )


def events(subject: Subject) -> Iterator[Section]:
    """Each named event, led by the chosen one or else the most harmful."""
    network, parameters, proposal = subject.network, subject.parameters, subject.proposal
    impacts = sorted(event_impacts(network, parameters, proposal), key=lambda one: -one.cost)
    if proposal.failure is not None and (chosen := proposal.failure.event) is not None:
        others = (one for one in impacts if one.event != chosen)
        impacts = [event_impact(network, proposal), *others]
    if not impacts:
        return
    first, table = impacts[0], tables.event_table(network, parameters, impacts)
    sentence, notes = wording.event_sentence(network, first), []
    if len(impacts) > 1 and first.outcome is not proposal:
        sentence = f"Of {len(impacts)} events, one does the most harm. {sentence}"
    if subject.today is not None:
        struck = apply_failure(
            network.instance, parameters, subject.today, Failure(event=first.event)
        )
        today = wording.event_sentence(network, event_impact(network, struck))
        notes = [f"With today's network: {today}"]
    sheets = {"Events": lambda: table}
    if any(one.cut_off for one in impacts):
        sheets["Cut off"] = partial(tables.cut_off_table, network, impacts)
    yield Section(
        "events",
        "Named events" if len(impacts) > 1 else first.event.name,
        sentence,
        wording.event_figures(network, first),
        notes,
        [subject.scene(first.outcome, "failure", f"{PROPOSAL} · {first.event.name}")],
        table=table if len(impacts) > 1 else None,
        sheets=sheets,
    )


def hardship(subject: Subject) -> Iterator[Section]:
    """Who is left far away in the proposal's failure."""
    network, proposal, reach = subject.network, subject.proposal, subject.reach
    if wording.is_calm(proposal):
        return
    found, case = hardship_of(subject.plan), wording.situation(proposal)
    noted = {one.client: wording.harm(network, one) for one in found.hardest_hit[:_MOST_MARKED]}
    hardest_hit = tables.hardest_hit_table(network, found)
    yield Section(
        "hardship",
        "Who suffers?",
        wording.hardship_sentence(network, proposal, found),
        wording.hardship_figures(network, proposal, found),
        [_lower_share(subject)],
        [subject.scene(proposal, "failure", f"{PROPOSAL} · {case.lower()}", noted=noted)],
        band_plot(network, {"Normal day": proposal.normal, case: proposal.scenario}, reach),
        tables.for_paper(hardest_hit),
        {"Hit hardest": lambda: hardest_hit},
    )


def weak_spots(subject: Subject) -> Iterator[Section]:
    """What losing each site does, and the worst failures."""
    network, parameters, proposal = subject.network, subject.parameters, subject.proposal
    weak = subject.ask(weak_points, network.instance, parameters, proposal)
    if weak is None:
        return
    if not proposal.worst_proven:  # a saving against a bound would be no saving
        weak = replace(weak, protection=None, complete=False)
    names, ranking = wording.display_names(network.places), weak.damage
    failures = tables.failure_table(network, proposal, weak.failures, parameters)
    yield Section(
        "weak-points",
        "Where is the plan weakest?",
        wording.weak_points_sentence(network, weak, parameters),
        notes=["The search was cut short, so some weak points may be missing."]
        * (not weak.complete),
        plot=Plot(
            "bars",
            f"What losing one site adds ({wording.total_unit(network, parameters)})",
            [names[one.site] + " (protected)" * one.protected for one in ranking],
            [Series("Added", [one.added for one in ranking], HARM)],
        ),
        table=failures
        if parameters.k > 1 or any(one.threat for one in weak.failures.sets)
        else None,
        sheets={
            "Site losses": partial(tables.damage_table, network, weak.damage, parameters),
            "Worst failures": lambda: failures,
        },
    )


def _everyone_counted(subject: Subject) -> str:
    """Paper has no switch for it, so the same failure is spelled out with θ at 0."""
    network, outcome = subject.network, subject.proposal
    if not left_out(outcome):
        return ""
    counted = replace(subject.parameters, theta=0.0)
    again = apply_failure(network.instance, counted, outcome, outcome.failure, outcome.detours)
    return f"In this same failure with everyone counted, {wording.effect(network, again, counted)}."


def _lower_share(subject: Subject) -> str:
    """The worst case for trips need not be the one that leaves the fewest within reach."""
    network, outcome, reach = subject.network, subject.proposal, subject.reach
    if not seeks_lower_share(subject.plan):
        return ""
    by_reach = replace(subject.parameters, within=reach, rate=None)
    other = subject.ask(evaluate, network.instance, by_reach, outcome.open)
    return "" if other is None else wording.lower_share_note(network, outcome, other, reach)
