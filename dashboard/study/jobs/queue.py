"""The queue that limits how much work runs at once.

Nobody knows beforehand which solves are quick. So new work may take any free slot, and work that
proves long gives way, and starts again later, if it holds a slot that is kept for quick work.
"""

import math
import os
import threading
import time
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from solver.stopping import Cancel

_POLL_SECONDS = 0.05


@dataclass(eq=False)
class Turn:
    """A place in the queue. `recalled` asks the work to end, and to queue again as `long`."""

    visitor: Hashable
    long: bool
    began: float = math.inf
    recalled: bool = False


class Queue:
    """`slots` run at once. `kept` of them are for work that has run under `quick_seconds`.

    Next is the visitor with the least work running, and then the one who was served longest ago.
    Where there are several slots, no visitor gets them all.
    """

    def __init__(self, slots: int, kept: int = 0, quick_seconds: float = 2.0) -> None:
        self._slots, self._kept, self._quick_seconds = slots, kept, quick_seconds
        self._running: list[Turn] = []
        self._waiting: list[Turn] = []
        self._served: dict[Hashable, float] = {}
        self._changed = threading.Condition()

    @contextmanager
    def take(
        self, visitor: Hashable, cancel: Cancel, *, long: bool = False
    ) -> Iterator[Turn | None]:
        """Wait for a slot, and hold it. None if `cancel` came first."""
        turn = Turn(visitor, long)
        with self._changed:
            self._waiting.append(turn)
        try:
            while not self._admitted(turn) and not cancel():
                pass
            yield turn if turn.began < math.inf else None
        finally:
            with self._changed:
                (self._running if turn in self._running else self._waiting).remove(turn)
                present = {one.visitor for one in self._running + self._waiting}
                self._served = {who: at for who, at in self._served.items() if who in present}
                self._changed.notify_all()

    def _admitted(self, turn: Turn) -> bool:
        with self._changed:
            self._arrange()
            if turn not in self._running:
                self._changed.wait(_POLL_SECONDS)
                self._arrange()
            return turn in self._running

    def _arrange(self) -> None:
        now = time.monotonic()
        for turn in self._running:
            turn.long |= now - turn.began > self._quick_seconds
        while len(self._running) < self._slots and (following := self._next()):
            self._waiting.remove(following)
            self._running.append(following)
            following.began = self._served[following.visitor] = now
            self._changed.notify_all()
        if self._kept and not any(turn.recalled for turn in self._running):
            self._recall()

    def _next(self) -> Turn | None:
        room = len(self._long()) < self._slots - self._kept
        most = max(1, self._slots - 1)
        return min(
            (turn for turn in self._waiting if (room or not turn.long) and self._load(turn) < most),
            key=lambda turn: (self._load(turn), self._served.get(turn.visitor, -math.inf)),
            default=None,
        )

    def _recall(self) -> None:
        """Make room for new work, or for a visitor who has no slot while another has several."""
        long = self._long()
        last = max(long, key=lambda turn: (self._load(turn), turn.began), default=None)
        if last is None:
            return
        crowded = len(long) > self._slots - self._kept
        greedy = sum(turn.visitor == last.visitor for turn in long) > 1
        last.recalled = any(
            greedy and not self._load(turn) if turn.long else crowded for turn in self._waiting
        )

    def _long(self) -> list[Turn]:
        return [turn for turn in self._running if turn.long]

    def _load(self, turn: Turn) -> int:
        return sum(other.visitor == turn.visitor for other in self._running)


# A solve uses two cores, but a visitor would rather see a slow plan than none.
_LONG_SOLVES = min(max((os.cpu_count() or 1) // 2, 2), 4)
SOLVES = Queue(slots=_LONG_SOLVES + 2, kept=2)
CHECKS = Queue(slots=_LONG_SOLVES // 2)
