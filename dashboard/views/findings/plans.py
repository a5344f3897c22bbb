"""The findings about a normal day: the decision, what it changes, and what it rests on."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from dashboard.views import tables, wording
from dashboard.views.findings.section import PROPOSAL, TODAY, Section, Subject
from dashboard.views.gains import Gains
from dashboard.views.maps import Scene
from dashboard.views.plots import AFTER, BEFORE, Plot, Series, band_plot
from dashboard.views.subject import breakdown_of, grouping_columns
from solver.analysis import Breakdown, by_group, site_loads, without_route


def decision(subject: Subject) -> Iterator[Section]:
    """What to open and close, and what that achieves."""
    network, parameters, reach = subject.network, subject.parameters, subject.reach
    proposal, worst = subject.worst_cases[PROPOSAL], subject.worst_cases
    today = worst.get(TODAY)
    sheets = {"Places": partial(tables.place_sheet, network, subject.proposal, subject.today)}
    if today is not None:
        sheets["Today and proposal"] = partial(tables.plan_table, network, worst, parameters, reach)
    if _group_columns(subject):
        sheets["Groups"] = partial(_group_sheet, subject)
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
    """By the chosen column or, if none is chosen, by the coarsest whose groups have names."""
    network, proposal, columns = subject.network, subject.proposal, subject.network.places.columns
    named = (one for one in _group_columns(subject) if any(map(_is_word, columns[one])))
    if (column := subject.by or next(named, None)) is None:
        return
    found, old = _breakdowns(subject, column)
    table = tables.group_table(network, proposal, found, wording.capitalised(column), old)
    normal, case = [one.normal_share for one in found.groups], wording.situation(proposal)
    if old is None:
        shares = {"Normal day": normal, case: [one.scenario_share for one in found.groups]}
        sentence = wording.group_sentence(network, proposal, found, column)
        scene = subject.scene(proposal, "failure", case, groups=found)
    else:
        shares = {TODAY: [one.normal_share for one in old.groups], PROPOSAL: normal}
        gain = wording.group_gain_sentence(network, old, found, column)
        sentence = f"{gain} {wording.group_sentence(network, proposal, found)}"
        scene = subject.scene(proposal, "normal", f"{PROPOSAL} · normal day", groups=found)
        # A page has no room for both plans in both situations.
        table = table.iloc[:, [0, 1, 2, 3, 4, 7, 8]]
    bars = 100 * pd.DataFrame(shares, dtype=float).dropna()
    bars = bars.sort_values(case if old is None else TODAY, kind="stable")
    yield Section(
        "groups",
        f"By {column}",
        sentence,
        maps=[scene],
        plot=Plot(
            "bars",
            f"Within {wording.trip_text(network, found.limit)} (%)",
            [wording.group_name(found.groups[at].label) for at in bars.index],
            [
                Series(name, bars[name].tolist(), one)
                for name, one in zip(bars, (BEFORE, AFTER), strict=True)
            ],
        ),
        table=table,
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
        in_brief=not today,  # with sites today, the changes matter more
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
    reading = pd.DataFrame(
        {"Setting": "Note on the data", "Value": [one.text for one in network.notes]}
    )
    warnings = [one.text for one in network.notes if one.warning]
    if len(warnings) < len(reading):
        warnings.append("The workbook's Settings say how the data were read.")
    yield Section(
        "assumptions",
        "Assumptions",
        wording.assumptions_sentence(network, parameters, proposal),
        notes=[wording.method_note(network, parameters), *warnings],
        table=settings,
        sheets={"Settings": lambda: pd.concat([settings, reading])},
    )


def _group_columns(subject: Subject) -> list[str]:
    return list(dict.fromkeys([*filter(None, [subject.by]), *grouping_columns(subject.network)]))


def _is_word(label: str) -> bool:
    return any(map(str.isalpha, label))


def _breakdowns(subject: Subject, column: str) -> tuple[Breakdown, Breakdown | None]:
    """The proposal's, and today's if there is one."""
    labels, today = subject.network.places.columns[column], subject.today
    old = None if today is None else by_group(today, labels, subject.reach)
    return breakdown_of(subject.plan, column), old


def _group_sheet(subject: Subject) -> pd.DataFrame:
    each = {
        column: tables.group_table(subject.network, subject.proposal, found, "Group", old)
        for column in _group_columns(subject)
        for found, old in [_breakdowns(subject, column)]
    }
    return pd.concat(each, names=["Column"]).reset_index(level=0)
