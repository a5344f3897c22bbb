"""The findings about a normal day: the decision, what it changes, and what it rests on."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from dashboard.views import tables, wording
from dashboard.views.findings.section import PROPOSAL, TODAY, Section, Subject
from dashboard.views.gains import Gains
from dashboard.views.maps import Scene
from dashboard.views.plots import AFTER, BEFORE, Plot, Series, band_plot
from dashboard.views.subject import breakdown_of, data_notes, grouping_columns
from solver.analysis import Breakdown, by_group, site_loads, without_route


def decision(subject: Subject) -> Iterator[Section]:
    """What to open and close, and what that achieves."""
    network, parameters, reach = subject.network, subject.parameters, subject.reach
    proposal, worst = subject.worst_cases[PROPOSAL], subject.worst_cases
    today = worst.get(TODAY)
    sheets = {"Places": partial(tables.place_sheet, network, subject.proposal, subject.today)}
    if today is not None:
        sheets["Today and proposal"] = partial(tables.plan_table, network, worst, parameters, reach)
    if without_route(proposal):
        sheets["No route"] = partial(tables.no_route_table, network, proposal)
    yield Section(
        "decision",
        "The decision",
        f"{wording.decision_sentence(network, parameters, proposal)} "
        f"{wording.achievement_sentence(network, parameters, proposal, today, reach)}",
        wording.decision_figures(network, parameters, proposal, today, reach),
        [
            wording.budget_sentence(network, parameters, proposal),
            *wording.caveats(network, parameters, proposal),
        ],
        [
            subject.scene(one, "normal", f"{name} · normal day", colour="time")
            for name, one in worst.items()
        ],
        table=None if today is None else tables.side_by_side(network, worst, parameters, reach),
        sheets=sheets,
    )


def changes(subject: Subject) -> Iterator[Section]:
    """Who gains, who loses and who stays beyond reach, on a normal day."""
    network, today, proposal, reach = (
        subject.network,
        subject.today,
        subject.proposal,
        subject.reach,
    )
    if today is None:
        return
    gains = Gains.between(today.normal, proposal.normal, reach)
    yield Section(
        "changes",
        "Who gains, and who loses?",
        wording.gains_sentence(network, gains, reach),
        wording.gains_figures(network, gains, reach),
        maps=[
            subject.scene(proposal, "normal", "Change from today", colour="change", before=today)
        ],
        plot=band_plot(network, {TODAY: today.normal, PROPOSAL: proposal.normal}, reach),
        table=tables.gains_table(network, gains),
    )


def groups(subject: Subject) -> Iterator[Section]:
    """By the chosen column or, if none is chosen, by the coarsest that makes groups."""
    network, proposal, today = subject.network, subject.proposal, subject.today
    columns = list(dict.fromkeys([*filter(None, [subject.by]), *grouping_columns(network)]))
    if not columns:
        return

    def before(column: str) -> Breakdown | None:
        labels = network.places.columns[column]
        return None if today is None else by_group(today, labels, subject.reach)

    def table(column: str, header: str) -> pd.DataFrame:
        found = breakdown_of(subject.plan, column)
        return tables.group_table(network, proposal, found, header, before(column))

    def sheet() -> pd.DataFrame:
        each = pd.concat({column: table(column, "Group") for column in columns}, names=["Column"])
        return each.reset_index(level=0)

    column, case = columns[0], wording.situation(proposal)
    found = breakdown_of(subject.plan, column)
    old = before(column)
    shares = [(case, AFTER, [one.scenario_share for one in found.groups])]
    shares.insert(0, ("Normal day", BEFORE, [one.normal_share for one in found.groups]))
    sentence = wording.group_sentence(network, proposal, found, column)
    scene = subject.scene(proposal, "failure", case, groups=found)
    if old is not None:
        shares = [(TODAY, BEFORE, [one.normal_share for one in old.groups])]
        shares.append((PROPOSAL, AFTER, [one.normal_share for one in found.groups]))
        gain = wording.group_gain_sentence(network, old, found, column)
        sentence = f"{gain} {wording.group_sentence(network, proposal, found)}"
        scene = subject.scene(proposal, "normal", f"{PROPOSAL} · normal day", groups=found)
    lowest = sorted(range(len(found.groups)), key=lambda at: shares[old is None][2][at] or 0.0)
    on_paper = table(column, wording.capitalised(column))
    if old is not None:  # a page has no room for both plans in both situations
        on_paper = on_paper.iloc[:, [0, 1, 2, 3, 4, 7, 8]]
    title = f"Within {wording.trip_text(network, found.limit)} (%)"
    yield Section(
        "groups",
        f"By {column}",
        sentence,
        maps=[scene],
        plot=Plot(
            "bars",
            title,
            [wording.group_name(found.groups[at].label) for at in lowest],
            [
                Series(name, [100 * (values[at] or 0.0) for at in lowest], colour)
                for name, colour, values in shares
            ],
        ),
        table=on_paper,
        sheets={"Groups": sheet},
    )


def sites(subject: Subject) -> Iterator[Section]:
    """The load of each site, before and after the failure."""
    network, proposal, today = subject.network, subject.proposal, subject.parameters.existing
    names, loads = wording.display_names(network.places), site_loads(network.instance, proposal)
    yield Section(
        "sites",
        "The sites and their load",
        wording.load_sentence(network, proposal),
        plot=Plot(
            "bars",
            f"Load ({network.places.demand_unit})",
            [names[load.site] + " (fails)" * load.failed for load in loads],
            [
                Series("Normal day", [load.normal for load in loads], BEFORE),
                Series(wording.situation(proposal), [load.scenario for load in loads]),
            ],
        ),
        table=tables.for_paper(tables.site_table(network, proposal, today)),
        sheets={"Sites": partial(tables.site_sheet, network, proposal, today)},
        in_brief=False,
    )


def saved_plans(subject: Subject) -> Iterator[Section]:
    """Each on its own data, and under the failure that it was saved with."""
    for number, plan in enumerate(subject.saved, 1):
        network, parameters, outcome = plan.network, plan.parameters, plan.outcome
        title = f"{plan.name} · {wording.situation(outcome).lower()}"
        yield Section(
            f"saved-{number}",
            plan.name,
            wording.plan_sentence(network, parameters, outcome),
            wording.failure_figures(plan),
            [
                wording.left_out_note(network, parameters, outcome),
                wording.cut_off_note(network, outcome),
                wording.rules_text(network, parameters, 6),
            ],
            [Scene(network, outcome, "failure", title, parameters)],
            in_brief=False,
        )


def assumptions(subject: Subject) -> Iterator[Section]:
    """The data, the goal, the threats and the rules, and how sure the search is."""
    network, parameters, proposal = subject.network, subject.parameters, subject.proposal
    settings = tables.settings_table(network, parameters, proposal)
    yield Section(
        "assumptions",
        "Assumptions",
        wording.assumptions_sentence(network, parameters, proposal),
        notes=[wording.method_note(network, parameters), *data_notes(network)],
        table=settings,
        sheets={"Settings": lambda: settings},
    )
