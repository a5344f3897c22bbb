"""The findings that answer a board: the cost, the order, the price of safety, and the choices."""

from collections.abc import Iterator
from functools import partial

from dashboard.views import tables, wording
from dashboard.views.findings.section import PROPOSAL, Section, Subject
from dashboard.views.plots import Plot, Series, cost_plot
from solver.analysis import (
    BuildOrder,
    CheapestNumber,
    Choices,
    Robustness,
    ThreatTable,
    build_order,
    moves,
)


def cheapest_number(subject: Subject) -> Iterator[Section]:
    """The costs of sites and of transport, for each number of sites."""
    network, found = subject.network, subject.answer(CheapestNumber)
    if found is None or found.best is None:
        return
    table, count = tables.cheapest_table(network, found), len(subject.proposal.open)
    yield Section(
        "cost",
        "What does it cost?",
        wording.cheapest_sentence(network, found),
        wording.cheapest_figures(network, found),
        [f"The proposal has {wording.counted(count, 'site')}."] * (count != found.best.value),
        plot=cost_plot(network, found),
        table=table,
        sheets={"Cost by number": lambda: table},
    )


def first_to_build(subject: Subject) -> Iterator[Section]:
    """With several sites to add to today's, their order and what each step gains."""
    network, parameters, proposal = subject.network, subject.parameters, subject.proposal
    found = subject.answer(BuildOrder)
    if found is None and parameters.existing:
        if len(moves(parameters.existing, proposal.open).opened) < 2:
            return
        found = subject.ask(build_order, network.instance, parameters, proposal)
    if found is None or not found.steps:
        return
    table = tables.order_table(network, parameters, found, subject.worst_cases[PROPOSAL])
    known = table.dropna(subset=table.columns[1])
    series = Series("After this step", known.iloc[:, 1].tolist())
    yield Section(
        "order",
        "Which first?",
        wording.order_sentence(network, parameters, found),
        plot=Plot("bars", table.columns[1], known["Step"].tolist(), [series]),
        table=table,
        sheets={"Build order": lambda: table},
    )


def safety(subject: Subject) -> Iterator[Section]:
    """After how many days of one failure the robust plan has paid for itself."""
    network, parameters, found = subject.network, subject.parameters, subject.answer(Robustness)
    if found is None:
        return
    payoff = found.payoff
    plans = {"Ignoring failures": payoff.classic, "Robust plan": payoff.robust}
    yield Section(
        "safety",
        "Does safety pay?",
        wording.payoff_sentence(network, parameters, payoff) + wording.unless(found.complete),
        wording.payoff_figures(network, parameters, payoff),
        maps=[
            subject.scene(one, "failure", f"{name} · the same failure", colour="time", today=())
            for name, one in plans.items()
        ][payoff.same :],
        sheets={"Price of safety": partial(tables.plan_table, network, plans, parameters)},
    )


def threats(subject: Subject) -> Iterator[Section]:
    """The plan for each threat, under every threat."""
    network, parameters, found = subject.network, subject.parameters, subject.answer(ThreatTable)
    if found is None or len(found.threats) < 2 or not found.rows:
        return
    table = tables.threat_table(network, parameters, found)
    yield Section(
        "threats",
        "Plans against threats",
        wording.threats_sentence(network, parameters, found),
        table=table,
        sheets={"Plans and threats": lambda: table},
    )


def choices(subject: Subject) -> Iterator[Section]:
    """Which sites are firm, what replaces each, and the most that the plan can lose."""
    network, parameters, found = subject.network, subject.parameters, subject.answer(Choices)
    if found is None or found.firmness.open != subject.proposal.open:
        return
    firmness, table = found.firmness, tables.choices_table(network, parameters, found)
    doubtful = [one.site for one in firmness.sites if not one.firm]
    ring = "Not chosen in every variation"
    yield Section(
        "choices",
        "How sure are the choices?",
        f"{wording.choices_sentence(network, parameters, found)} "
        f"{wording.regret_sentence(network, firmness)}".strip(),
        wording.choices_figures(network, found),
        [wording.variations_note(network, firmness)],
        [subject.scene(subject.proposal, "normal", PROPOSAL, different=doubtful, ring=ring)],
        table=table,
        sheets={
            "Choices": lambda: table,
            "Variations": partial(tables.variation_table, network, firmness),
        },
    )
