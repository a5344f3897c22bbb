"""The proposal's map as a picture: under the chosen failure, or else on a normal day."""

from dashboard.views.findings import Subject, findings
from dashboard.views.maps import Scene, still


def write_svg(subject: Subject) -> bytes:
    return still.svg(_scene(subject)).encode()


def write_png(subject: Subject) -> bytes:
    return still.png(_scene(subject))


def _scene(subject: Subject) -> Scene:
    key = "decision" if subject.proposal.failure is None else "failure"
    return next(one for one in findings(subject) if one.key == key).maps[-1]
