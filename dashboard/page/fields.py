"""The page's controls. That of a setting is drawn from its declaration."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import streamlit as st

from dashboard.page import state
from dashboard.page.internals import take_uploads
from dashboard.page.markup import markdown_text
from dashboard.study.settings import Settings
from dashboard.study.study import Study
from dashboard.study.typed import read_number, write_number
from solver import InputError
from solver.model.settings import Choice, Number, Setting, Switch, declarations

_DECLARED = declarations(Settings)


@dataclass
class FileBox:
    """A box for one file, which is read at once. Each box has a subclass, for `state.remembered`.

    `uploads` counts the files, so that each gets an empty box. `refusal` is about the last one.
    """

    uploads: int = 0
    refusal: str | None = None

    def draw(self, label: str, receive: Callable[[bytes], None], extension: str = "") -> None:
        """An `InputError` from `receive` becomes the `refusal`."""
        key = f"file-{type(self).__name__}-{self.uploads}"

        def take() -> None:
            for source in take_uploads(key):
                self.uploads, self.refusal = self.uploads + 1, None
                try:
                    receive(source.content)
                except InputError as refusal:
                    self.refusal = str(refusal)

        st.file_uploader(label, extension or None, key=key, on_change=take)


def field(
    study: Study,
    name: str,
    *,
    label: str = "",
    unit: str = "",
    unset: Any = None,
    placeholder: str = "No limit",
    choices: Mapping[str, str] | None = None,
    place: str = "",
    width: int | Literal["stretch", "content"] = "stretch",
) -> None:
    """Draw a switch, a list or a box for the setting `name`, as its kind requires.

    Args:
        study: It has the setting's present value.
        name: A field of `Settings`.
        label: Takes the place of the declared label. It is Markdown.
        unit: Follows the label. With "%", a share is shown and typed as a percentage.
        unset: What to show while the setting is None.
        placeholder: What an empty box means.
        choices: The captions of a list, where its declaration has none.
        place: Tells two controls of one setting apart.
        width: In pixels.
    """
    declared, value = _DECLARED[name], getattr(study.settings, name)
    value, kind = unset if value is None else value, declared.kind
    # A screen reader is given the label with its escapes, so only a unit that needs them gets any.
    is_plain = unit == "%" or unit.replace(" ", "").isalnum()
    label = label or label_of(name, unit if is_plain else markdown_text(unit))
    common: dict[str, Any] = {"help": declared.help, "width": width}
    if isinstance(kind, Switch):
        st.toggle(label, value, **common, **state.tie_setting(name, value, place))
    elif choices or isinstance(kind, Choice):
        captions = choices or _captions(kind)
        tied = state.tie_setting(name, value, place)
        at = list(captions).index(value) if value in captions else None
        st.selectbox(label, captions, at, captions.__getitem__, filter_mode=None, **common, **tied)
    else:
        # A number input cannot be emptied again, nor read "90,000", so numbers are typed as text.
        scale = 100 if unit == "%" else 1
        text = _written(declared, value, scale)
        tied = state.tie(name + place, text, lambda typed: _store(declared, typed, scale))
        st.text_input(label, text, placeholder=placeholder, **common, **tied)


def slider(study: Study, name: str, lowest: float, highest: float, step: float) -> None:
    """Draw a slider over the usual range of a number. It widens to hold the present value."""
    value = getattr(study.settings, name)
    ends = min(lowest, value), max(highest, value)
    st.slider(label_of(name), *ends, value, step, "%g", **tied(study, name))


def choice_row(
    label: str,
    choices: Mapping[str, str],
    chosen: str,
    store: Callable[[str], None],
    *,
    labelled: bool = False,
    stretch: bool = True,
    name: str = "",
) -> None:
    """Draw the row, and call `store` with the value that is clicked.

    `choices` gives each value's caption. The label is hidden unless `labelled`. With a `name`,
    the row's CSS class starts with `st-key-` and that name.
    """
    st.segmented_control(
        label,
        choices,
        default=chosen,
        required=True,
        format_func=choices.__getitem__,
        label_visibility="visible" if labelled else "collapsed",
        width="stretch" if stretch else "content",
        wrap=True,
        **state.tie(name or label, chosen, store),
    )


def plan_list(label: str, names: dict[str, str], chosen: str, store: Callable[[str], None]) -> None:
    """Draw a list of plans, and call `store` with the key of the one that is picked."""
    # The browser holds a list's value as its caption, so new captions need a new widget.
    tied = state.tie(f"{label}-{hash(tuple(names.values()))}", chosen, store)
    at = list(names).index(chosen)
    st.selectbox(label, names, at, names.__getitem__, filter_mode=None, **tied)


def limits(study: Study, place: str = "") -> None:
    """Draw the limits on new sites that mean something for this study, and any that is set."""
    now = study.settings
    if study.pair.today or now.max_new is not None:
        field(study, "max_new", place=place)
    if study.network.instance.opening_cost is not None or now.budget is not None:
        budget(study, place)


def budget(study: Study, place: str = "") -> None:
    """Draw the box for the budget."""
    field(study, "budget", unit=study.settings.currency, place=place)


def tied(study: Study, name: str, store: Callable[[Any], None] | None = None) -> dict[str, Any]:
    """The `help`, `key` and `on_change` for any other widget that shows a setting as it is.

    `store` receives a new value where more than the setting has to change.
    """
    value = getattr(study.settings, name)
    tie = state.tie(name, value, store) if store else state.tie_setting(name, value)
    return {"help": _DECLARED[name].help, **tie}


def label_of(name: str, unit: str = "") -> str:
    """What the page calls a setting, such as "Sites to open (p)"."""
    declared = _DECLARED[name]
    symbol = declared.symbol or (name if name in ("p", "k") else "")
    extras = ", ".join(filter(None, (symbol, unit)))
    return f"{declared.label} ({extras})" if extras else declared.label


def _captions(kind: Any) -> Mapping[str, str]:
    choices = kind.choices
    return choices if isinstance(choices, Mapping) else {one: one for one in choices}


def _written(declared: Setting, value: Any, scale: int) -> str:
    if value is None:
        return ""
    if isinstance(declared.kind, Number):
        return write_number(float(f"{scale * value:.15g}"))
    return declared.kind.write(value)


def _store(declared: Setting, typed: str, scale: int) -> None:
    """An empty box means the default. A box that cannot be read gets its old value back."""
    kind, value = declared.kind, declared.default
    try:
        if typed.strip() and isinstance(kind, Number):
            value = kind.accept(float(f"{read_number(typed) / scale:.15g}"))
        elif typed.strip():
            value = kind.parse(typed.strip())
    except InputError as unreadable:
        state.notify(f"{label_of(declared.name)}: {unreadable}")
    except ValueError:
        if isinstance(kind, Number):
            kind = type(kind)(scale * kind.lowest, scale * kind.highest)
        state.notify(f"{label_of(declared.name)} cannot be “{typed[:40]}”. Give {kind.expected}.")
    else:
        state.change(**{declared.name: value})
