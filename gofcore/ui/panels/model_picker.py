"""The sidebar's controls for the model. They show, and rewrite, one setting: the model string."""

from contextlib import suppress
from functools import partial
from itertools import repeat
from typing import Any

import streamlit as st

from gofcore import limits, specs
from gofcore.analysis.fit.fitting import fit
from gofcore.distributions import shares
from gofcore.distributions.family import Family
from gofcore.distributions.model import Model
from gofcore.distributions.parsing import STANDARD_UNIFORM, as_model
from gofcore.distributions.registry import FAMILIES, GROUPS, WRAPPERS
from gofcore.distributions.regression.links import SIZED
from gofcore.distributions.wrappers.wrapper import Wrapper
from gofcore.errors import GofError
from gofcore.recording.given.sizes import TRIALS
from gofcore.ui import controls, state, text
from gofcore.ui.internals import Place

_SCIPY = "scipy."
_FIRST_SCIPY = "fatiguelife"
_MOST_UNFOLDED = 4
_ZEROS = {
    "": "As the family gives them",
    "zero_inflated_": "A share of extra zeros",
    "zero_truncated_": "Never on record",
}
_LABELS = "labels"
_OF_LABELS = {
    _LABELS: "— LABELS AND DIGITS —",
    shares.EQUAL.name: "Equal shares",
    shares.STATED: "Stated shares",
    shares.BENFORD.name: "Benford's law",
}
_OPTIONS = {
    "low": ("Lowest possible", None),
    "high": ("Highest possible", None),
    "period": ("Length of a turn", "360 for degrees, 24 for hours, 2π for radians."),
}


def draw() -> Place:
    """Draw the family and a box for each parameter; return the place for `zeros`."""
    family, fixed = state.model_parts()
    base = _unwrapped(family)[1]
    is_standard = specs.write(family.name, fixed) == STANDARD_UNIFORM
    from_scipy = base.name.startswith(_SCIPY)
    shown = _SCIPY if from_scipy else STANDARD_UNIFORM if is_standard else base.name
    about = text.escape(f"For {family.use}.") if family.use else None
    controls.bound_menu("Family", "family", shown, _menu(), _choose, help=about)
    if from_scipy:
        from gofcore.distributions.scipy import conversion  # scipy.stats is slow to import.

        name = base.name.removeprefix(_SCIPY)
        label, names = "Distribution in scipy.stats", sorted({*conversion.names(), name})
        controls.bound_menu(label, "scipy-name", name, names, lambda new: _choose(_SCIPY + new))
    place = st.container()
    if not isinstance(family, shares.Shares):
        _options(family)
        _parameters(family, fixed)
    return place


def zeros() -> None:
    """Ask about zeros, where the data have some or the family is one of counts."""
    prefix, base = _unwrapped(state.model_parts()[0])
    offered = ["", *(each.prefix for each in WRAPPERS if not each.objection(base))]
    matters, is_sized = bool(prefix) or base.discrete, not prefix and _has_column_of(*SIZED)
    with suppress(GofError):
        matters = matters or bool((state.sample().values == 0).any())
    if matters and len(offered) > 1 and not (is_sized or isinstance(base, shares.Shares)):
        controls.bound_menu("Zeros", "zeros", prefix, offered, _wrap, format_func=_ZEROS.get)


def _menu() -> dict[str, str]:
    """Each group's heading, and under it the titles of its families."""
    menu, grouped = {}, {name for names in GROUPS.values() for name in names}
    # A family that was only added to FAMILIES is listed too, at the end.
    rest = tuple(name for name in FAMILIES if name not in grouped)
    for heading, names in GROUPS.items():
        menu[heading] = f"— {heading.upper()} —"
        for name in names:
            menu[name] = _title(name)
            menu |= {STANDARD_UNIFORM: "Uniform on 0 to 1"} if name == "uniform" else {}
    menu |= _OF_LABELS
    return menu | {name: _title(name) for name in rest} | {_SCIPY: "Other, from scipy"}


def _title(name: str) -> str:
    title = FAMILIES[name].title.removeprefix("2-component ")
    return title[0].upper() + title[1:]


def _unwrapped(family: Family) -> tuple[str, Family]:
    return (family.prefix, family.base) if isinstance(family, Wrapper) else ("", family)


def _choose(name: str) -> None:
    """Turn to a family, or to the first under a heading. The choice about zeros stays if it can."""
    name = shares.EQUAL.name if name == _LABELS else name
    if name in (shares.STATED, STANDARD_UNIFORM):
        state.set_model(_stated() if name == shares.STATED else name)
        return
    name = GROUPS[name][0] if name in GROUPS else name + _FIRST_SCIPY * (name == _SCIPY)
    with suppress(GofError):
        name = as_model(_unwrapped(state.model_parts()[0])[0] + name).family.name
    state.set_model(name)


def _stated() -> str:
    """Return the file's shares, or else equal ones for the visitor to change."""
    sample = state.sample()
    try:
        labels = fit(sample, shares.EQUAL.name).observed.labels
    except GofError:
        return shares.EQUAL.name  # The page gives the cause.
    return str(Model(shares.stated(zip(labels, sample.stated or repeat(1), strict=False))))


def _wrap(prefix: str) -> None:
    family, fixed = state.model_parts()
    base = _unwrapped(family)[1]
    kept = {each.name: fixed.get(each.name) for each in base.parameters}
    _write(prefix + base.name, family, kept)


def _options(family: Family) -> None:
    options = family.options()
    if "k" in options:
        controls.bound(
            st.number_input,
            "Components",
            "components",
            options.pop("k"),
            lambda k: state.set_model(specs.write(family.name, {"k": k})),
            value=2,
            min_value=1,
            max_value=limits.MAX_COMPONENTS,
        )
    places = st.columns(len(options), gap="xsmall") if options else []
    for (name, value), place in zip(options.items(), places, strict=True):
        label, hint = _OPTIONS[name]
        changed, look = partial(_set_option, name), {"step": 1.0, "format": "%g", "help": hint}
        controls.bound(place.number_input, label, f"option-{name}", float(value), changed, **look)


def _set_option(name: str, value: float) -> None:
    family, fixed = state.model_parts()
    options = {**family.options(), name: value}
    if name in ("low", "high") and options["low"] >= options["high"]:
        # An end that is moved past the other takes it along, so either can be typed first.
        length = family.options()["high"] - family.options()["low"]
        options |= {"high": value + length} if name == "low" else {"low": value - length}
    try:
        _write(family.name, family.with_options(options), fixed)
    except GofError as error:
        st.toast(text.escape(error.message))


def _parameters(family: Family, fixed: dict[str, float]) -> None:
    boxes = [
        each
        for each in family.parameters
        if each.name != TRIALS or TRIALS in fixed or not _has_column_of(TRIALS)
    ]
    many, across = len(boxes) > _MOST_UNFOLDED, 3 if len(boxes) % 3 == 0 else 2
    with st.expander("Parameters", expanded=bool(fixed)) if many else st.container(gap="xsmall"):
        for first in range(0, len(boxes), across):
            row = [each.name for each in boxes[first : first + across]]
            for name, place in zip(row, st.columns(len(row), gap="xsmall"), strict=True):
                label, key = text.escape(name), f"parameter-{controls.digest(family.name)}-{name}"
                with place:
                    fix = partial(_fix, name)
                    controls.bound_box(label, key, fixed.get(name), fix, placeholder="fitted")
        st.caption("Type a value to fix a parameter; clear it to have it fitted.")


def _has_column_of(*kinds: str) -> bool:
    """Say whether the file gives each row its trials, or its exposure."""
    with suppress(GofError):
        given = state.sample().covariates
        return bool(given and given.size and given.size[0] in kinds)
    return False


def _fix(name: str, value: float | None) -> None:
    family, fixed = state.model_parts()
    _write(family.name, family, {**fixed, name: value})


def _write(name: str, family: Family, given: dict[str, Any]) -> None:
    options = {} if family.options() == family.defaults() else family.options()
    kept = {key: value for key, value in given.items() if value is not None}
    state.set_model(specs.write(name, {**options, **kept}))
