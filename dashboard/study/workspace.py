"""One browser tab's hold on a study: its history, its address, and its copy in the store."""

import time
from collections.abc import Callable
from dataclasses import replace

from dashboard.study import link
from dashboard.study.history import History
from dashboard.study.settings import explained
from dashboard.study.store import MissingStudyError, Store, Stored, StoreError
from dashboard.study.study import Study
from solver import InputError

# After a failed save, wait this many times as long as it took before trying unasked.
_BACKOFF = 20


class Workspace:
    """Every change goes through here, and is on disk when the call returns, or `trouble` says why.

    `absence` says why the study in the address cannot be shown. `notices` last until a change.
    """

    history: History
    notices: list[str]
    trouble: str | None
    absence: str | None
    _stored: Stored | None

    def __init__(self, store: Store | None, browser: str, address: link.Query) -> None:
        self.store, self.browser = store, browser
        self._arrive(address)

    @property
    def study(self) -> Study:
        return self.history.now

    @property
    def id(self) -> str | None:
        return self._stored.id if self._stored else None

    @property
    def is_safe(self) -> bool:
        """Whether the address alone would bring everything back."""
        return not self.study.has_begun or (self._stored is not None and not self.trouble)

    @property
    def address(self) -> dict[str, list[str]]:
        if self.absence:
            return {"study": [self._sought]}
        own = self.study.data is not None
        query = link.to_query(self.study.settings, own_data=own)
        if self.id:
            return {"study": [self.id]} | query
        return query | {"data": ["own"]} if own else query

    def edit(self, change: Callable[[Study], Study]) -> None:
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
        self._move(self.history.then(study))

    def undo(self) -> None:
        self.refresh()
        self._move(self.history.undo())

    def redo(self) -> None:
        self.refresh()
        self._move(self.history.redo())

    def follow(self, address: link.Query) -> None:
        """Back or Forward. Going back to before the study began does not leave it."""
        sought = _study_in(address)
        if self.absence or (sought != self.id and (sought or not self._began_here)):
            self._arrive(address)
            return
        own = self.study.data is not None
        start = link.beyond_link(self.study.settings, own_data=own)
        settings, _ = link.from_query(address, start, own_data=own)
        self.edit(lambda study: replace(study, settings=settings))

    def refresh(self) -> None:
        """Take in what other tabs have saved. The settings in this tab's address stay its own."""
        if self.store is None or self._stored is None or self.trouble:
            return
        try:
            if self.store.revision(self._stored.id) == self._stored.revision:
                return
            latest = self.store.load(self._stored.id)
        except MissingStudyError as missing:
            self._lose(self._stored.id, missing)
            return
        except StoreError as fault:
            self.trouble = str(fault)
            return
        ours, theirs = self.study, latest.study
        own = theirs.data is not None
        start = link.beyond_link(theirs.settings, own_data=own)
        start = replace(start, streets=ours.settings.streets, backend=ours.settings.backend)
        settings, _ = link.from_query(self.address, start, own_data=own)
        study = replace(theirs, settings=settings)
        # Undo must not take back another tab's work.
        self.history = self.history if study == ours else History(study)
        self._stored = latest._replace(study=self.study)

    def start(self, study: Study) -> None:
        """Leave the study in hand for a new one, a copy, or one from a file."""
        self._reset(study)
        self.save()

    def open(self, key: str) -> None:
        self._arrive({"study": [key]})

    def delete(self) -> None:
        try:
            if self.store and self.id:
                self.store.delete(self.id)
        except StoreError as fault:
            self.notices = [f"The study was not deleted. {fault}"]
        else:
            self._reset(Study())

    def save(self) -> None:
        if self.store is None or not (self._stored or self.study.has_begun):
            self.trouble = None
            return
        started = time.monotonic()
        try:
            if self._stored:
                self._stored = self.store.save(self._stored, self.study)
            else:
                self._stored = self.store.create(self.study, self.browser)
            self.trouble = None
        except StoreError as fault:
            if isinstance(fault, MissingStudyError):
                self._stored = None  # Trying again then keeps this tab's work as a new study.
            self.trouble = str(fault)
            self._next_try = started + _BACKOFF * (time.monotonic() - started)

    def _move(self, history: History) -> None:
        self.history = history
        self._began_here |= self._stored is None
        if not self.trouble or time.monotonic() > self._next_try:
            self.save()

    def _reset(self, study: Study) -> None:
        self.history = History(study)
        self.notices = []
        self.trouble = self.absence = self._stored = None
        self._began_here, self._next_try = False, 0.0

    def _arrive(self, address: link.Query) -> None:
        """What the address gives goes over the stored settings, but is no change to them."""
        stored = None
        if sought := _study_in(address):
            try:
                if self.store is None:
                    raise MissingStudyError
                stored = self.store.load(sought)
            except StoreError as fault:
                self._lose(sought, fault)
                return
        study = stored.study if stored else Study()
        own = study.data is not None
        settings, notices = link.from_query(address, study.settings, own_data=own)
        self._reset(replace(study, settings=settings))
        self.notices = notices
        self._stored = stored._replace(study=self.study) if stored else None

    def _lose(self, key: str, reason: StoreError) -> None:
        self._reset(Study())
        self._sought, self.absence = key, str(reason)


def _study_in(address: link.Query) -> str | None:
    return next(reversed(address.get("study", ())), None)
