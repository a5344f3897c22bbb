"""One browser tab's hold on a study: its history, its address, and its copy in the store.

An address is a view: it names the version of the data and every setting, so it shows the same
thing whatever has happened to the study since. The name and the saved plans belong to the study,
and all its tabs share them.
"""

import time
from collections.abc import Callable
from dataclasses import replace

from dashboard.study import link
from dashboard.study.history import History
from dashboard.study.plans import key_of
from dashboard.study.settings import LOCAL, PLAN_CHOICES, SITE_LISTS, Settings, explained
from dashboard.study.store import MissingStudyError, Store, Stored, StoreError
from dashboard.study.study import LONGEST_NAME, UNTITLED, Study
from solver import InputError

Address = dict[str, list[str]]

# After a failed save, wait this many times as long as it took before trying unasked.
_BACKOFF = 20
_UNSTORED = "own"
_FORGOTTEN = (
    "The data that this address was made with are not kept here, so the study is shown as it was "
    "last left."
)
_PLAN_FORGOTTEN = "A saved plan that this address shows is not kept here. Another is in its place."
_COPIED = (
    "The link that you opened cannot change the study, so you are now working on your own copy. "
    "The original is as it was."
)


class Workspace:
    """Every change goes through here, and is on disk when the call returns, or `trouble` says why.

    Attributes:
        notices: What the visitor should know. They last until the next change.
        trouble: Why the last change is not on disk.
        absence: Why the study in the address cannot be shown.
        is_latest: Whether this tab went on from where the study was last left. Only then do its
            settings and data become those that the study opens with. Otherwise they stay in its
            address, so that an old bookmark or a second tab overwrites nothing.
    """

    history: History
    notices: list[str]
    trouble: str | None
    absence: str | None
    is_latest: bool
    _stored: Stored | None

    def __init__(self, store: Store | None, browser: str, address: link.Query) -> None:
        self.store, self.browser = store, browser
        self._arrive(address)

    @property
    def study(self) -> Study:
        return self.history.now

    @property
    def id(self) -> str | None:
        """The key in the address, or None if the study is not stored."""
        return self._stored.id if self._stored else None

    @property
    def can_change(self) -> bool:
        """False under a link for stakeholders."""
        return self._stored is None or self._stored.can_change

    @property
    def is_safe(self) -> bool:
        """Whether the address alone would bring everything back."""
        return not self.study.has_begun or (self._stored is not None and not self.trouble)

    @property
    def has_earlier(self) -> bool:
        """Whether the store keeps earlier data or deleted plans, for this study's old addresses."""
        stored = self._stored
        return bool(stored and (stored.deleted or len(stored.versions) > bool(stored.study.data)))

    @property
    def address(self) -> Address:
        if self.absence:
            return {"study": [self._sought]}
        study = self.study
        if (
            self.id
            and study.settings.question == "compare"
            and study.compared
            and not study.pair.today
        ):
            # The usual pair then depends on which plan was saved last, and that can change.
            study = study.changed(a=study.compared[0].key, b=study.compared[1].key)
        return ({"study": [self.id]} if self.id else {}) | self._view(study)

    @property
    def shared_address(self) -> Address | None:
        """This view, for someone who may look but not change. None if it is not all stored."""
        if not self.is_safe:
            return None
        return self.address | ({"study": [self._stored.share]} if self._stored else {})

    def edit(self, change: Callable[[Study], Study]) -> None:
        """Replace the study by `change(study)`. An `InputError` from it becomes a notice."""
        self.refresh()
        if self.absence:
            return
        try:
            before, study = self.study, change(self.study)
        except InputError as refusal:
            self.notices = [explained(refusal)]
            return
        self.notices = []
        sites = len(study.network.instance.sites)
        # New data should not begin with an error. A p that a person chose for it is left alone.
        if study.settings.p > sites and study.network.digest != before.network.digest:
            study = study.changed(p=max(1, sites // 2))
            plural = "" if sites == 1 else "s"
            self.notices = [f"These data have {sites:,} candidate site{plural}, so p was lowered."]
        if not self.can_change and replace(study, settings=before.settings) != before:
            self.start(_copy_of(study) if study.name == before.name else study)
            self.notices = [_COPIED]
            return
        self._move(self.history.then(study))

    def undo(self) -> None:
        self.refresh()
        self._move(self.history.undo())

    def redo(self) -> None:
        self.refresh()
        self._move(self.history.redo())

    def follow(self, address: link.Query) -> None:
        """Back or Forward. Going back to before the study began does not leave it."""
        self.refresh()
        sought = _last(address, "study")
        if self.absence or (sought != self.id and (sought or not self._began_here)):
            self._arrive(address)
            return
        now, own = self.study, self.study.data is not None
        if not (sought and self._stored):
            # Such an address cannot name a person's own places, so their marks stay.
            start = Settings().taking((*LOCAL, *(SITE_LISTS if own else ())), now.settings)
            settings, _ = link.from_query(address, start, own_data=own)
            self.edit(lambda study: replace(study, settings=settings))
            return
        try:
            study, self.notices = self._seen_at(self._stored, address)
        except StoreError as fault:
            self.notices = [str(fault)]
            return
        study = replace(
            study.with_plans_of(now), settings=study.settings.taking(LOCAL, now.settings)
        )
        # Looking at earlier data must not put them in place of the latest.
        self.is_latest &= self._view(study)["data"] == self._view(now)["data"]
        self._move(self.history.then(study))

    def refresh(self) -> None:
        """Take in the name and the plans that other tabs have saved. The view stays as it is."""
        if self.store is None or self._stored is None or self.trouble:
            return
        try:
            if self.store.revision(self._stored.id) == self._stored.revision:
                return
            before, self._stored = self._stored.study, self.store.load(self._stored.id)
        except MissingStudyError as missing:
            self._lose(self._stored.id, missing)
            return
        except StoreError as fault:
            self.trouble = str(fault)
            return
        ours, theirs = self.study, self._stored.study
        if not self._look_alike(before, theirs):
            self.is_latest = self._look_alike(ours, theirs)
        if (study := ours.with_plans_of(theirs)) != ours:
            lacking = _lacking(study)
            gone = [one for one in (*ours.recalled, *ours.scenarios) if key_of(one) in lacking]
            # Undo must not take back another tab's work.
            self.history = History(replace(study, recalled=tuple(gone)))

    def show_latest(self) -> None:
        """Go to the data and the settings that the study was last left with."""
        if self.id:
            looking = link.to_query(
                Settings().looking_like(self.study.changed(a=None, b=None).settings)
            )
            self._arrive({"study": [self.id]} | looking)

    def make_latest(self) -> None:
        """From now on, the study opens with this tab's data and settings."""
        self.refresh()
        self.is_latest = True
        self.save()

    def start(self, study: Study) -> None:
        """Leave this study for a new one, or for one from a file."""
        self._reset(study.standing_alone())
        self.save()

    def copy(self) -> None:
        """Leave this study as it is, and go on in a copy that belongs to this browser."""
        self.start(_copy_of(self.study))

    def open(self, key: str) -> None:
        self._arrive({"study": [key]})

    def back_to_bundled(self) -> None:
        """Show the first screen again. A stored study is left whole, and otherwise Undo has it."""
        if not (self._stored and self.is_safe):
            self.edit(lambda study: Study().with_plans_of(study).changed(question="data"))
            return
        left = self.study.name or UNTITLED
        self.start(Study().changed(question="data"))
        self.notices = [f"“{left}” is kept as you left it. Back, or the Studies menu, reopens it."]

    def delete(self) -> None:
        try:
            if self.store and self.id:
                self.store.delete(self.id)
        except StoreError as fault:
            self.notices = [f"The study was not deleted. {fault}"]
        else:
            self._reset(Study())

    def forget_earlier(self) -> None:
        """Free the room that earlier data and deleted plans take. Old addresses then say so."""
        if self.store and self._stored:
            try:
                self.store.forget_earlier(self._stored.id)
                self._stored = self._stored._replace(versions=frozenset(), deleted=frozenset())
            except StoreError as fault:
                self.notices = [f"Nothing was deleted. {fault}"]
            self.save()

    def save(self) -> None:
        if self.store is None or not (self._stored or self.study.has_begun) or not self.can_change:
            self.trouble = None
            return
        started = time.monotonic()
        try:
            if self._stored:
                self._stored = self.store.save(self._stored, self.study, as_latest=self.is_latest)
            else:
                self._stored, self.is_latest = self.store.create(self.study, self.browser), True
            self.trouble = None
        except StoreError as fault:
            if isinstance(fault, MissingStudyError):
                self._stored = None  # Trying again then keeps this tab's work as a new study.
            self.trouble = str(fault)
            self._next_try = started + _BACKOFF * (time.monotonic() - started)

    def _move(self, history: History) -> None:
        self.history = history
        self._began_here |= self._stored is None
        if self._stored and not self.is_latest:
            self.is_latest = self._look_alike(self.study, self._stored.study)
        if not self.trouble or time.monotonic() > self._next_try:
            self.save()

    def _reset(self, study: Study) -> None:
        self.history = History(study)
        self.notices = []
        self.trouble = self.absence = self._stored = None
        self.is_latest, self._began_here, self._next_try = True, False, 0.0

    def _arrive(self, address: link.Query) -> None:
        """Opening an address writes nothing."""
        if not (sought := _last(address, "study")):
            settings, notices = link.from_query(address)
            self._reset(Study(settings=settings))
            self.notices = notices
            return
        try:
            if self.store is None:
                raise MissingStudyError
            stored = self.store.load(sought)
            study, notices = self._seen_at(stored, address)
        except StoreError as fault:
            self._lose(sought, fault)
            return
        self._reset(study)
        self._stored, self.notices = stored, notices
        self.is_latest = self._look_alike(study, stored.study)
        if "data" not in address and not self.is_latest:
            # What such a link gives is no change to the study, until its visitor makes one.
            self._stored, self.is_latest = stored._replace(study=study), True

    def _seen_at(self, stored: Stored, address: link.Query) -> tuple[Study, list[str]]:
        """What an address shows. One with no `data` goes over the study as it was last left."""
        assert self.store is not None
        version = _last(address, "data")
        query = {name: texts for name, texts in address.items() if name != "data"}
        study = stored.study if version is None else self.store.at_version(stored, version)
        if study is None:
            return stored.study, [_FORGOTTEN]
        start = study.settings if version is None else None
        settings, notices = link.from_query(query, start, own_data=study.data is not None)
        if version is not None and study.data is not None:
            settings, more = link.with_rows(settings, query, study.data.places)
            notices += more
        study = replace(study, settings=settings)
        if lacking := _lacking(study):
            study = replace(study, recalled=self.store.deleted_plans(stored.id, lacking))
            notices += [_PLAN_FORGOTTEN] * (len(study.recalled) < len(lacking))
        return study, notices

    def _view(self, study: Study) -> Address:
        """All of an address but the study's key."""
        query = link.to_query(study.settings, own_data=study.data is not None)
        if self.store is None or self._stored is None:
            return query | {"data": [_UNSTORED]} if study.data else query
        rows = link.rows_query(study.settings, study.data.places) if study.data else {}
        return {"data": [self.store.version_of(study.data) or _UNSTORED]} | query | rows

    def _look_alike(self, first: Study, second: Study) -> bool:
        """Whether they have the same data and settings, wherever each is looking."""
        second = replace(second, settings=second.settings.looking_like(first.settings))
        return self._view(first) == self._view(second)

    def _lose(self, key: str, reason: StoreError) -> None:
        self._reset(Study())
        self._sought, self.absence = key, str(reason)


def _copy_of(study: Study) -> Study:
    suffix = " (copy)"
    return study.named((study.name or UNTITLED)[: LONGEST_NAME - len(suffix)] + suffix)


def _lacking(study: Study) -> list[str]:
    """The keys of the plans that the settings choose, but that are not among the saved ones."""
    saved = set(map(key_of, study.scenarios))
    chosen = dict.fromkeys(getattr(study.settings, name) or "" for name in PLAN_CHOICES)
    return [key for key in chosen if key.startswith("saved-") and key not in saved]


def _last(address: link.Query, name: str) -> str | None:
    return next(reversed(address.get(name, ())), None)
