"""Random steps on a study, by its owner in two tabs and by a stakeholder, with no browser.

Towns are known here by their position, which no step changes. Their ids, spellings and order do
change, so the test can tell by itself whether a mark has stayed with its town.
"""

import json
import random
import tempfile
from dataclasses import replace
from pathlib import Path
from urllib.parse import parse_qs, urlencode

import numpy as np
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from dashboard.study import editing, link
from dashboard.study.file import dump_study, load_study
from dashboard.study.jobs.registry import Finished, Registry
from dashboard.study.plans import key_of
from dashboard.study.replacing import merge, replaced, review
from dashboard.study.settings import SITE_LISTS, site_rows
from dashboard.study.store import Store
from dashboard.study.workspace import Workspace
from dashboard.views.exports import export
from dashboard.views.findings import Subject, findings
from solver import evaluate, solve
from solver.analysis import changes_of
from solver.files.events import group_event
from solver.places import build_network, bundled_network

TOWNS = bundled_network(9, "straight").places
MARKS = ("existing", "required", "forbidden", "protected", "failed")
CHANGES = {
    "p": st.integers(2, 4),
    "k": st.integers(0, 2),
    "rho": st.sampled_from([0, 0.5]),
    "theta": st.sampled_from([-200, 0, 1]),
    "penalty": st.sampled_from([None, 1e16]),
    "max_new": st.sampled_from([None, 1, 2]),
    "disaster_radius": st.sampled_from([None, 60]),
    "miles": st.booleans(),
    "currency": st.sampled_from(["", "€"]),
    "question": st.sampled_from(["plan", "compare", "what-if"]),
}
picks = st.integers(0, 99)


def own_file(seed):
    """Seven of the nine towns, shuffled and numbered by row, with one name misspelt."""
    dice = random.Random(seed)
    places = TOWNS.take(np.array(dice.sample(range(9), 7)))
    names = list(places.names)
    names[dice.randrange(7)] += "a"
    places = replace(places, ids=tuple(map(str, range(7))), names=tuple(names))
    return build_network(places, "straight", f"file {seed}")


def spots(network, rows):
    return None if rows is None else {tuple(network.places.points[row]) for row in rows}


def marks(study):
    network, now = study.network, study.settings
    return {name: spots(network, site_rows(network, getattr(now, name))) for name in MARKS}


def view(study):
    """All that decides what is on the screen."""
    record = link.to_record(study.settings.taking(SITE_LISTS, type(study.settings)()))
    plans = [plan and (plan.name, plan.sites) for plan in (*study.pair, study.shown)]
    return study.network.digest, record, marks(study), plans, study.failure


def screen(study):
    return view(study), study.settings.question


def shows(space, copied):
    """Compare with only one plan is an invitation to save, and gives way to plans saved since."""
    shown, compared = copied
    return screen(space.study) == shown and compared in (None, space.study.compared)


def saved(study):
    plans = [
        (key_of(one), one.network.digest, one.parameters, one.failure) for one in study.scenarios
    ]
    return study.name, plans


def whole(study):
    return view(study), saved(study), study.original and study.original.digest


class Session(RuleBasedStateMachine):
    finished = Finished()  # One cache for all runs, as for all visitors of a server.

    @initialize(seed=st.none() | picks)
    def begin(self, seed):
        self.folder = tempfile.TemporaryDirectory()
        self.store = self.restarted()
        self.tab = Workspace(
            self.store, "owner", {"towns": ["7"], "p": ["3"], "costs": ["straight"]}
        )
        self.tab.edit(lambda study: study.named("Depots"))
        self.other, self.copied = self.opened(self.tab.address), []
        if seed is not None:
            self.replace_data(seed)

    def teardown(self):
        if hasattr(self, "folder"):
            self.folder.cleanup()

    def restarted(self):
        return Store(Path(self.folder.name), 10**8)

    def opened(self, address, store=None):
        typed = parse_qs(urlencode(address, doseq=True), keep_blank_values=True)
        space = Workspace(store or self.store, "owner", typed)
        assert (space.absence, space.notices) == (None, [])
        return space

    def answer(self, task):
        jobs = Registry(self.finished, lambda: True)
        report, _ = jobs.ask(task, patience=600)
        return report.result

    def proposal(self, study):
        """The pair as the page prices it, or None if the settings allow no plan."""
        request, (today, proposal) = study.request, study.pair
        if request.refusal:
            return None
        sites = proposal.sites
        outcome = self.answer(request.price_task(sites) if sites else request.solve_task())
        before = today and self.answer(request.price_task(today.sites))
        return outcome and study.striking(study.scenario(proposal.name, outcome, before))

    def some_plan(self, pick):
        plans = self.tab.study.scenarios
        return plans[pick % len(plans)]

    def has_plans(self):
        return self.tab.study.scenarios

    @rule(changes=st.fixed_dictionaries({}, optional=CHANGES))
    def change(self, changes):
        self.tab.edit(lambda study: study.changed(**changes))

    @rule(name=st.sampled_from(("existing", *MARKS)), pick=picks)
    def mark(self, name, pick):
        network = self.tab.study.network
        site = network.places.ids[network.instance.sites[pick % len(network.instance.sites)]]
        self.tab.edit(lambda study: study.toggled(name, site))

    @rule(what=st.sampled_from(["demand", "candidate", "remove", "add", "event"]), pick=picks)
    def edit_data(self, what, pick):
        def edited(study):
            places = editing.places_of(study)
            others = np.arange(len(places.ids)) != pick % len(places.ids)
            if what == "event":
                sites = study.unlimited.instance.sites
                return study.with_events(
                    [group_event(study.unlimited, "Storm", sites[: 1 + pick % 2])]
                )
            if what == "add":
                places = editing.adding_place(
                    places, f"New {pick}", (47 + len(self.copied) / 50, 19), 9
                )
            elif what == "remove" and len(places.ids) > 5:
                places = places.take(np.flatnonzero(others))
            elif what == "candidate":
                places = replace(places, candidate=others)
            else:
                places = replace(places, demand=np.where(others, places.demand, 1000.0 * pick))
            return editing.with_places(study, places)

        self.tab.edit(edited)

    @rule(seed=picks)
    def replace_data(self, seed):
        self.tab.refresh()
        before = self.tab.study
        merged = merge(before, own_file(seed))
        self.tab.edit(lambda study: replaced(study, merged))
        after = self.tab.study
        lost = " ".join(review(before, after, merged).lost)
        left = spots(after.network, after.network.instance.sites)
        assert marks(after) == {name: was & left for name, was in marks(before).items()}
        for row in range(len(before.network.places.ids)):
            (spot,) = spots(before.network, [row])
            if spot not in left and any(spot in was for was in marks(before).values()):
                assert before.network.places.names[row] in lost
        assert saved(after) == saved(before)

    @rule(name=st.sampled_from("AB"), hold=st.booleans())
    def save(self, name, hold):
        self.tab.refresh()
        before = saved(self.tab.study)[1]
        if plan := self.proposal(self.tab.study):
            plan = replace(plan, name=name)
            for _ in "double", "click":
                self.tab.edit(lambda study: study.holding(plan) if hold else study.saving(plan))
            after = saved(self.tab.study)[1]
            assert after[: len(before)] == before and len(after) <= len(before) + 1

    @precondition(has_plans)
    @rule(pick=picks, how=st.sampled_from(["showing", "comparing_with"]), today=st.booleans())
    def show(self, pick, how, today):
        key = key_of(self.some_plan(pick))
        self.tab.edit(lambda study: getattr(study, how)(key))
        if today:
            self.tab.edit(lambda study: study.showing("today"))

    @precondition(has_plans)
    @rule(pick=picks, its_data=st.booleans())
    def reopen(self, pick, its_data):
        self.tab.refresh()
        if self.has_plans():
            plan, before = self.some_plan(pick), self.tab.study
            self.tab.edit(lambda study: study.reopening(plan.name, its_data))
            after = self.tab.study
            if its_data or not before.has_other_data(plan):
                assert after.network.digest == plan.network.digest
                assert replace(after.parameters, existing=()) == replace(
                    plan.parameters, existing=()
                )
                assert after.failure == plan.failure
            else:
                assert after.unlimited is before.unlimited

    @precondition(has_plans)
    @rule(pick=picks)
    def delete(self, pick):
        name = self.some_plan(pick).name
        self.tab.edit(lambda study: study.without(name))

    @rule(redo=st.booleans())
    def undo(self, redo):
        self.tab.undo()
        if redo:
            self.tab.redo()

    @rule()
    def reload_after_a_restart(self):
        self.store = self.restarted()
        self.tab, self.other = self.opened(self.tab.address), self.opened(self.other.address)

    @rule(pick=picks, back=st.booleans())
    def go_to_an_old_address(self, pick, back):
        address, shown = self.copied[pick % len(self.copied)]
        if back:
            self.tab.follow(address)
        else:
            self.tab = self.opened(address)
        assert shows(self.tab, shown)

    @rule(latest=st.booleans())
    def switch_tabs(self, latest):
        self.tab, self.other = self.other, self.tab
        before = view(self.tab.study)
        self.tab.make_latest() if latest else self.tab.refresh()
        assert view(self.tab.study) == before

    @rule(changes=st.fixed_dictionaries({}, optional=CHANGES), seed=picks)
    def visit_as_a_stakeholder(self, changes, seed):
        stored = self.store.load(self.tab.id)
        guest = self.opened(self.tab.shared_address)
        assert screen(guest.study) == screen(self.tab.study)
        guest.edit(lambda study: study.changed(**changes))
        guest.make_latest(), guest.forget_earlier(), guest.delete()
        assert screen(self.opened(guest.address).study) == screen(guest.study)
        guest.edit(lambda study: study.with_data(own_file(seed)))
        assert self.tab.id not in str((guest.address, guest.shared_address))
        now = self.restarted().load(self.tab.id)
        assert (now.revision, now.versions) == (stored.revision, stored.versions)
        assert whole(now.study) == whole(stored.study)

    @invariant()
    def what_was_stored_reads_back_equal(self):
        study, stored = self.tab.study, self.restarted().load(self.tab.id).study
        assert (self.tab.trouble, saved(stored)) == (None, saved(study))
        if self.tab.is_latest and not study.recalled:
            assert whole(stored) == whole(study)
        assert whole(load_study(dump_study(study))) == whole(study.standing_alone())

    @invariant()
    def each_address_gives_the_view_that_it_was_copied_from(self):
        study = self.tab.study
        compared = study.compared if study.settings.question == "compare" else None
        self.copied.append((self.tab.address, (screen(study), compared)))
        store = self.restarted()
        for address, shown in self.copied[-1], self.copied[len(self.copied) // 2]:
            assert shows(self.opened(address, store), shown)

    @invariant()
    def every_output_names_the_same_plans_and_the_cache_is_right(self):
        study = self.tab.study
        if (plan := self.proposal(study)) is None:
            return
        instance, rules, (today, proposal) = study.network.instance, study.parameters, study.pair
        fresh = evaluate(instance, rules, plan.open) if proposal.sites else solve(instance, rules)
        assert np.isclose(plan.outcome.objective, fresh.objective, rtol=2e-4)
        todays = today.sites if today else ()
        assert rules.existing == todays
        if today and (study.settings.a, study.settings.b) == (None, None):
            assert study.compared == study.pair
        slide = next(iter(findings(Subject(plan, ask=lambda *_: None))))
        assert {scene.outcome.open for scene in slide.maps} - {todays} == {plan.open} - {todays}
        exported, ids = json.loads(export(plan, "geojson"))["scenario"], study.network.places.ids
        assert (exported["open"], exported["today"]) == tuple(
            [ids[site] for site in sites] for sites in (plan.open, todays)
        )
        assert set(changes_of(instance, rules, plan.open).opened) == set(plan.open) - set(todays)


TestSession = Session.TestCase
TestSession.settings = settings(
    derandomize=True,
    max_examples=6,
    stateful_step_count=25,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
    phases=[Phase.generate],
)
