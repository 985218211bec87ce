"""Controls that keep their value when the page is left, and live in the address.

Use these in place of Streamlit's own, inside ``with column:`` to place them::

    level = controls.slider("Level", "level", 0.5, 0.999, 0.95, step=0.001)
    view = controls.choice("View", "view", {"ecdf": "Around the ECDF", "centred": "Centred"})

The second argument is the setting's name in the address. It belongs to the current page, so two
pages may both have an "n"; but the names in `gofcore.ui.description.SHARED` ("alpha", "seed",
"model", ...) are the sidebar's. Whatever the address or the browser sends is checked against the
bounds or options, and the default stands in for what fails. Labels are Markdown: escape a user's
text. Further keywords, such as ``help=`` and ``format=``, go to the Streamlit widget.
"""

import zlib
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any, Literal, TypeVar

import streamlit as st

from gofcore import limits
from gofcore.errors import GofError
from gofcore.ui import settings, text
from gofcore.ui.description import Written, written

Number = TypeVar("Number", int, float)
Value = TypeVar("Value")
Options = Mapping[Value, str] | Iterable[Value]
Changed = Callable[[Any], object]


def slider(
    label: str, name: str, low: Number, high: Number, default: Number, **more: Any
) -> Number:
    """A slider, of integers if `default` is one."""
    kind = type(default)
    bounds = {"min_value": kind(low), "max_value": kind(high)}
    return _draw(st.slider, label, name, default, between(low, high, kind), bounds, more)


def number(
    label: str, name: str, low: Number, high: Number, default: Number, **more: Any
) -> Number:
    """A box for a number, an integer if `default` is one."""
    kind = type(default)
    bounds = {"min_value": kind(low), "max_value": kind(high)}
    more = {"format": "%d" if kind is int else "%g", "value": default, **more}
    return _draw(st.number_input, label, name, default, between(low, high, kind), bounds, more)


def optional_number(label: str, name: str, low: float, high: float, **more: Any) -> float | None:
    """A box for a number, which is empty until the visitor gives one."""
    domain, more = {"min_value": low, "max_value": high}, {"format": "%g", "value": None, **more}
    return _draw(st.number_input, label, name, None, between(low, high, float), domain, more)


def choice(
    label: str,
    name: str,
    options: Options[Value],
    default: Value | None = None,
    *,
    kind: Literal["menu", "buttons", "radio", "slider"] = "menu",
    **more: Any,
) -> Value:
    """One of `options`, the first by default. A mapping gives each option's plain-text title."""
    values, title = _titled(options, more, markdown=kind != "menu")
    widgets: dict[str, Callable[..., Any]] = {
        "menu": st.selectbox,
        "buttons": st.segmented_control,
        "radio": st.radio,
        "slider": st.select_slider,
    }
    more = {**more, "format_func": title} | ({"required": True} if kind == "buttons" else {})
    start = values[0] if default is None else default
    return _draw(widgets[kind], label, name, start, among(values), {"options": values}, more)


def choices(
    label: str,
    name: str,
    options: Options[Value],
    default: Iterable[Value] = (),
    *,
    kind: Literal["menu", "buttons"] = "menu",
    **more: Any,
) -> list[Value]:
    """Any of `options`. Those that are no longer on offer drop out."""
    values, title = _titled(options, more, markdown=kind != "menu")

    def check(given: Any) -> list[Value]:
        if isinstance(given, Written):
            given = [among(values)(Written(part)) for part in given.split("|") if part]
        kept = [value for value in dict.fromkeys(given) if value in values]
        return kept[: more.get("max_selections")]

    widget: Callable[..., Any] = st.multiselect if kind == "menu" else st.pills
    more = {**more, "format_func": title} | ({} if kind == "menu" else {"selection_mode": "multi"})
    return _draw(widget, label, name, check(default), check, {"options": values}, more)


def toggle(label: str, name: str, default: bool = False, **more: Any) -> bool:
    """A switch."""
    return _draw(st.toggle, label, name, default, among([False, True]), {}, more)


def entry(label: str, name: str, default: str = "", *, longest: int = 300, **more: Any) -> str:
    """A line of text, which is the user's: parse it, and escape it before showing it."""
    return _draw(st.text_input, label, name, default, lambda given: str(given)[:longest], {}, more)


def draw_again(name: str = "draw", label: str = "Draw again") -> int:
    """A button that moves on to the next seed; returns the seed."""
    seed = settings.read(name, 0, between(0, limits.MAX_SEED, int))
    following = (seed + 1) % (limits.MAX_SEED + 1)
    key = f"{settings.current_page()}-{name}"
    st.button(label, key, icon=":material/casino:", on_click=settings.put, args=(name, following))
    return seed


def between(low: float, high: float, kind: type[Number]) -> Callable[[Any], Number]:
    """The check, for `gofcore.ui.settings.get`, that a setting is a number within bounds."""

    def check(given: Any) -> Number:
        if given is None or not low <= kind(given) <= high:
            raise ValueError(given)
        return kind(given)

    return check


def among(values: list[Value]) -> Callable[[Any], Value]:
    """The check, for `gofcore.ui.settings.get`, that a setting is one of `values`."""

    def check(given: Any) -> Value:
        candidates: list[Any] = list(map(written, values)) if isinstance(given, Written) else values
        return values[candidates.index(given)]

    return check


def bound(
    widget: Callable[..., Any], label: str, key: str, value: Any, changed: Changed, /, **more: Any
) -> None:
    """Draw a Streamlit widget that shows `value`, and calls `changed` with a new one."""
    # Assigning only on a difference leaves alone a widget that the visitor is still moving.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value

    def on_change() -> None:
        # A callback's error would be a traceback. The page meets the same one, and explains it.
        with suppress(GofError):
            changed(st.session_state[key])

    widget(label, key=key, on_change=on_change, **more)


def bound_menu(
    label: str, key: str, value: Any, options: Options[Any], changed: Changed, **more: Any
) -> None:
    """A `bound` menu, of several choices if `value` is a list. The `key` may hold a user's text."""
    values, more["format_func"] = _titled(options, more, markdown=False)
    # The key follows the titles, since a browser goes on showing the title that it was given.
    key = "menu-" + digest(key, values, list(map(more["format_func"], values)))
    widget: Any = st.multiselect if isinstance(value, list) else st.selectbox
    bound(widget, label, key, value, changed, options=values, **more)


def bound_box(label: str, key: str, value: float | None, changed: Changed, /, **more: Any) -> None:
    """A `bound` box for a number, which may be empty."""
    usual = {"value": None, "step": 1.0, "format": "%g"}
    bound(st.number_input, label, key, value, changed, **usual | more)


def digest(*parts: object) -> str:
    """A short name for any values, which is safe in a widget's key."""
    return f"{zlib.crc32(ascii(parts).encode()):x}"


def _titled(
    options: Options[Value], more: dict[str, Any], *, markdown: bool
) -> tuple[list[Value], Callable[[Value], str]]:
    plain = options.__getitem__ if isinstance(options, Mapping) else more.get("format_func", str)
    return list(options), (lambda value: text.escape(plain(value))) if markdown else plain


def _draw(
    widget: Callable[..., Any],
    label: str,
    name: str,
    default: Value,
    check: Callable[[Any], Value],
    domain: dict[str, Any],
    more: dict[str, Any],
) -> Value:
    value = settings.read(name, default, check)
    page = settings.current_page()
    then = more.pop("on_change", None)

    def changed(new: Any) -> None:
        settings.put(name, new, page=page)
        if then is not None:
            then()

    # New bounds or options make a new widget, which cannot hand back a value from the old ones.
    bound(widget, label, f"{page}-{name}-{digest(domain)}", value, changed, **domain, **more)
    return value
