"""Undo and Redo."""

from dataclasses import dataclass, replace

from dashboard.study.study import Study

MOST_STEPS = 100
MOST_BYTES = 400_000_000


@dataclass(frozen=True)
class History:
    """A study, the ones before it, and those that were undone. The nearest come first."""

    now: Study
    past: tuple[Study, ...] = ()
    undone: tuple[Study, ...] = ()

    def then(self, study: Study) -> "History":
        """Going to another tab, view or slide is no step."""
        if _seen_from(study, self.now) == self.now:
            return replace(self, now=study)
        return History(study, _affordable(study, (self.now, *self.past)[:MOST_STEPS]))

    def undo(self) -> "History":
        if not self.past:
            return self
        return History(_seen_from(self.past[0], self.now), self.past[1:], (self.now, *self.undone))

    def redo(self) -> "History":
        if not self.undone:
            return self
        again = _seen_from(self.undone[0], self.now)
        return History(again, (self.now, *self.past), self.undone[1:])


def _seen_from(study: Study, viewpoint: Study) -> Study:
    return replace(study, settings=study.settings.looking_like(viewpoint.settings))


def _affordable(now: Study, past: tuple[Study, ...]) -> tuple[Study, ...]:
    """The last step, and as many more as keep the matrices that only Undo holds within bounds."""
    in_use = _matrices(now)
    held: dict[int, int] = {}
    for steps, study in enumerate(past):
        held |= {key: size for key, size in _matrices(study).items() if key not in in_use}
        if steps and sum(held.values()) > MOST_BYTES:
            return past[:steps]
    return past


def _matrices(study: Study) -> dict[int, int]:
    return {id(one.instance.costs): one.instance.costs.nbytes for one in study.networks}
