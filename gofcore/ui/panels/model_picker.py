"""The sidebar's controls for the model. They show, and rewrite, one setting: the model string."""

import zlib
from functools import cache, partial
from typing import Any

import scipy.stats
import streamlit as st

from gofcore import limits, specs
from gofcore.models.family import Family
from gofcore.models.mixture.family import NormalMixture
from gofcore.models.registry import FAMILIES
from gofcore.ui import controls, state, text

_MIXTURE = NormalMixture.name
_SCIPY = "scipy."
_FIRST_SCIPY = "skewnorm"
_MOST_UNFOLDED = 4


def draw() -> None:
    """Draw the family, and a box for each parameter that is empty where it is fitted."""
    family, fixed = state.model_parts()
    titles = {name: each.title[0].upper() + each.title[1:] for name, each in FAMILIES.items()}
    titles |= {_MIXTURE: "Normal mixture", _SCIPY: "Other, from scipy"}
    from_scipy = family.name.startswith(_SCIPY)
    controls.bound(
        st.selectbox,
        "Family",
        "family",
        _SCIPY if from_scipy else family.name,
        options=list(titles),
        format_func=titles.get,
        on_change=lambda name: state.set_model(name + _FIRST_SCIPY * (name == _SCIPY)),
        help=text.escape(f"For {family.use}.") if family.use else None,
    )
    if from_scipy:
        name = family.name.removeprefix(_SCIPY)
        controls.bound(
            st.selectbox,
            "Distribution in scipy.stats",
            "scipy-name",
            name,
            options=sorted({*_scipy_names(), name}),
            on_change=lambda name: state.set_model(_SCIPY + name),
        )
    if isinstance(family, NormalMixture):
        controls.bound(
            st.number_input,
            "Components",
            "components",
            family.k,
            value=2,
            min_value=1,
            max_value=limits.MAX_COMPONENTS,
            on_change=lambda k: state.set_model(specs.write(_MIXTURE, {"k": k})),
        )
    _parameters(family, fixed)


def _parameters(family: Family, fixed: dict[str, float]) -> None:
    many = len(family.parameters) > _MOST_UNFOLDED
    across = 3 if len(family.parameters) % 3 == 0 else 2
    with st.expander("Parameters", expanded=bool(fixed)) if many else st.container(gap="xsmall"):
        for first in range(0, len(family.parameters), across):
            row = family.parameters[first : first + across]
            for parameter, place in zip(row, st.columns(len(row), gap="xsmall"), strict=True):
                controls.bound(
                    partial(place.number_input, value=None),
                    text.escape(parameter.name),
                    f"parameter-{zlib.crc32(family.name.encode()):x}-{parameter.name}",
                    fixed.get(parameter.name),
                    step=1.0,
                    format="%g",
                    placeholder="fitted",
                    on_change=partial(_fix, parameter.name),
                )
        st.caption("Type a value to fix a parameter; clear it to have it fitted.")


def _fix(name: str, value: float | None) -> None:
    family, fixed = state.model_parts()
    given = {**fixed, name: value}
    options: dict[str, Any] = {**family.options(), **given}
    state.set_model(specs.write(family.name, {k: v for k, v in options.items() if v is not None}))


@cache
def _scipy_names() -> list[str]:
    members = vars(scipy.stats).items()
    return [name for name, member in members if isinstance(member, scipy.stats.rv_continuous)]
