"""The methods, and which of them `auto` means."""

from typing import NamedTuple

from solver.errors import InputError
from solver.methods import regions
from solver.methods.ccg.backends import HIGHS, interface_of
from solver.model.parameters import SearchOptions
from solver.model.problem import Problem
from solver.model.tracker import Tracker


class Method(NamedTuple):
    name: str
    subproblem: str
    interface: str

    @classmethod
    def choose(cls, problem: Problem, options: SearchOptions) -> "Method":
        method, backend = options.method, options.backend
        if method == "auto":
            method = "regions" if problem.capacity is None else "ccg"
        if method == "regions" and problem.capacity is not None:
            others = "auto or ccg" if problem.has_threats else "auto, ccg or textbook"
            raise InputError(
                f"The method regions cannot handle capacities. Choose {others}, "
                "or remove the capacities."
            )
        if method == "textbook" and problem.has_threats:
            threat = "events" if problem.radius is None else "a regional disaster"
            raise InputError(
                f"The method textbook is the published algorithm, which plans for any k sites "
                f"failing and not for {threat}. Choose auto or ccg."
            )
        interface = HIGHS if backend == HIGHS else interface_of(backend)
        if method != "regions":
            # PuLP is slow to import. `regions` needs none of it, and no clock is running yet.
            import solver.methods.ccg.running  # noqa: F401
        return cls(method, options.subproblem, interface)

    def run(self, tracker: Tracker) -> None:
        """Solve the tracker's problem, until it is proven or stopped."""
        if tracker.best is not None and tracker.proven:  # a plan to start from that costs nothing
            tracker.record(tracker.best, iterations=0)
        elif self.name == "regions":
            regions.run(tracker.problem, tracker)
        else:
            from solver.methods.ccg import running

            running.run(tracker.problem, tracker, self.name, self.subproblem, self.interface)
