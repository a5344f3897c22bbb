"""PDF and PNG through typst, in a child process, so that a crash there cannot end the server."""

import json
from collections.abc import Sequence
from functools import partial
from typing import Any

import font_source_sans_pro
import typst

from solver import InputError
from solver.children import CrashError, call_in_child
from solver.stopping import StoppedError

_MOST_SECONDS = 120
_PICTURES = b"""
#set page(width: auto, height: auto, margin: 0pt)
#for svg in json(bytes(sys.inputs.data)) { page(image(bytes(svg), format: "svg")) }
"""


class RenderError(InputError):
    """A document or a picture could not be made."""


def pdf(template: bytes, data: object) -> bytes:
    """Typeset a template, which reads `data` as JSON from `sys.inputs.data`.

    Users' text reaches typst only in that way, and so is never taken for markup.

    Raises:
        RenderError: Typst failed, crashed or took too long.
    """
    contents: bytes = _compiled(template, data, format="pdf")
    return contents


def pngs(svgs: Sequence[str], scale: float = 2) -> list[bytes]:
    """Each SVG as a PNG, with `scale` pixels to each of its own. Raises as `pdf` does."""
    if not svgs:
        return []
    pages = _compiled(_PICTURES, list(svgs), format="png", ppi=96.0 * scale)
    return [pages] if isinstance(pages, bytes) else list(pages)


def _compiled(template: bytes, data: object, **options: Any) -> Any:
    # The machine's own fonts only fill in for scripts that Source Sans lacks, such as Chinese.
    fonts = [font_source_sans_pro.font_directory]
    inputs = {"data": json.dumps(data)}
    work = partial(typst.compile, template, font_paths=fonts, sys_inputs=inputs, **options)
    try:
        return call_in_child(work, time_limit=_MOST_SECONDS)
    except (CrashError, StoppedError, RuntimeError, OSError) as error:
        cause = f"it took over {_MOST_SECONDS} s" if isinstance(error, StoppedError) else str(error)
        raise RenderError(
            f"The file could not be made: {cause.rstrip('.')}. "
            "The report and the workbook hold the same findings."
        ) from error
