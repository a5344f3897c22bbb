"""What a draft reads as. This is the work of a job, so it draws nothing."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, cast

from dashboard.page.data.draft import Draft, Question, Upload
from dashboard.study import hosting
from solver import InputError, SolveError
from solver.files import AmbiguityError, Layout, Report, Slot, Source, load_network
from solver.places import Network, Summary, summarise
from solver.stopping import Cancel, StoppedError


class Step(NamedTuple):
    text: str
    share: float | None = None


@dataclass(frozen=True)
class Reading:
    """A network with its summary, or a question, or an error and the file that it names.

    `may_pass` marks an error that is no fault of the files, such as a router that is down.
    """

    layouts: Mapping[Upload, Layout] = field(default_factory=dict)
    network: Network | None = None
    summary: Summary | None = None
    question: Question | None = None
    error: str | None = None
    at_fault: Upload | None = None
    may_pass: bool = False


def read(draft: Draft, *, progress: Callable[[Step], None], cancel: Cancel) -> Reading:
    hosting.apply_store_to_roads()
    files = {slot: replace(draft.files[slot], layout=Layout()) for slot in draft.wanted}
    reading = Reading({slot: source.layout for slot, source in files.items()})
    arguments = replace(draft, files=files).arguments(hosting.router())
    try:
        network = load_network(**arguments, progress=reporter(progress, cancel))
    except AmbiguityError as raised:
        return replace(reading, question=Question.of(raised))
    except InputError as refusal:
        error = str(refusal).replace(" (--sites)", "")
        named = [slot for slot, source in files.items() if source.name in error]
        at_fault = min(named, key=lambda slot: error.index(files[slot].name), default=None)
        return replace(reading, error=error, at_fault=at_fault)
    except SolveError as failure:
        if cancel():
            raise
        return replace(reading, error=str(failure), may_pass=True)
    for slot, layout in reading.layouts.items():
        for doubt in layout.doubts:
            return replace(reading, question=Question.of(doubt)._replace(slot=cast(Slot, slot)))
    return replace(reading, network=network, summary=summarise(network))


def restore_roads(
    extract: Source, digest: str, *, progress: Callable[[Step], None], cancel: Cancel
) -> None:
    """Build the graph of a study again."""
    from solver.roads import open_roads  # Slow to import.

    hosting.apply_store_to_roads()
    if open_roads(extract, progress=reporter(progress, cancel)).digest != digest:
        raise InputError(
            f"{extract.name} is not the extract that these minutes came from. Give that very "
            "file, or upload your places with this one to get new minutes."
        )


def reporter(progress: Callable[[Step], None], cancel: Cancel) -> Report:
    """A job's `progress` and `cancel`, as the one function that the readers take."""

    def report(text: str, share: float | None) -> None:
        if cancel():
            raise StoppedError("Stopped.")
        progress(Step(text, share))

    return report
