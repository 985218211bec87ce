"""The controls that set up a power study. Each distribution is one string in the address."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from gofcore import formatting, specs
from gofcore.advice import Advice
from gofcore.analysis.power.alternative import alternative_to
from gofcore.analysis.power.study import title
from gofcore.distributions.parsing import as_model
from gofcore.distributions.populations.alternatives import PRESETS
from gofcore.distributions.registry import FAMILIES
from gofcore.errors import GofError
from gofcore.methods.registry import TESTS
from gofcore.teaching import studies
from gofcore.teaching.power_curves import SIZES
from gofcore.teaching.printed import PRINTED
from gofcore.teaching.studies import ALMOST_EXAMPLES, MIXTURE, Alternative
from gofcore.ui import controls, navigation, running, settings, sources, state, text

DATA = "data"
LEVELS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.2)

_FIRST = PRINTED["symmetric_mixture"]
_OWN = "own"
_NULLS = ("normal(mean=0, sd=1)", "uniform(low=0, high=1)", *FAMILIES)
_TESTS = ("verdict", *TESTS, "cluster(variant=estimated)", "berk_jones(s=2)")
_PAPERS = {
    _OWN: "None: a study of your own",
    **{key: f"{row.title}: {row.source}" for key, row in PRINTED.items()},
    **{key: f"{each.title}: Baíllo and Cárcamo (2024)" for key, each in ALMOST_EXAMPLES.items()},
}
_ALTERNATIVES = {
    DATA: "The loaded data",
    MIXTURE: "A mixture of two normals",
    **{name: f"Paper: {preset.title}" for name, preset in PRESETS.items()},
    **{name: f"Family: {family.title}" for name, family in FAMILIES.items() if name != MIXTURE},
}


@dataclass(frozen=True)
class Study:
    """What the visitor has set up. With no `alternative`, that is the loaded data."""

    null: str
    alternative: Alternative | None
    tests: list[str]
    n: int
    alpha: float
    seed: int

    @property
    def population(self) -> Any:
        """The alternative, as `gofcore.power` takes it."""
        if self.alternative is not None:
            return self.alternative.model
        if _enters_late():
            return state.fit()
        return running.run(alternative_to, self.null, _loaded(), SIZES[-1], label="Testing")

    @property
    def incomplete(self) -> bool:
        """Whether the samples are censored, truncated or grouped, as the loaded data are."""
        return self.alternative is None and bool(state.observed().recording.hidden)

    @property
    def paper(self) -> str | None:
        """The key in `PRINTED` or `ALMOST_EXAMPLES` of the paper's study that this one repeats."""
        if self.alternative is None:
            return None
        row = studies.printed_row(self.null, self.alternative, self.n, self.alpha)
        return row or studies.almost_example(self.null, self.alternative)


def study(seed: int, *, needs_n: bool, needs_tests: bool) -> Study:
    """Draw the controls, and return what they say."""
    top = st.container()
    null, alternative = _null(), _alternative()
    left, right = st.columns(2, gap="xsmall")
    with left:
        n = controls.number(
            "Size n", "n", SIZES[0], SIZES[-1], _FIRST.n, step=10, disabled=not needs_n
        )
    with right:
        alpha = controls.choice("Level α", "level", LEVELS, 0.05, format_func=formatting.percent)
    tests = controls.choices(
        "Tests",
        "tests",
        {name: title(name) for name in _TESTS},
        ["verdict", *_FIRST.powers],
        disabled=not needs_tests,
        wrap=True,
        help="The verdict, which the Overview reports, combines tests weighted for the null.",
    )
    found = Study(null, alternative, tests, n, alpha, seed)
    with top:
        paper = found.paper or _OWN
        controls.bound_menu("Repeat a paper's study", "lab-paper", paper, _PAPERS, _repeat)
    return found


def _repeat(key: str) -> None:
    if key in PRINTED:
        row: Any = PRINTED[key]
        settings.put("tests", ["verdict", *row.powers])
        settings.put("view", "bars")
    elif key in ALMOST_EXAMPLES:
        row = ALMOST_EXAMPLES[key]
        settings.put("p", row.p)
        settings.put("view", "epsilon")
    else:
        return
    _suggest_null(row.null)
    for name in ("alternative", "n"):
        settings.put(name, getattr(row, name))
    settings.put("level", row.alpha)
    settings.forget("from", "to")


def _null() -> str:
    null = settings.read("null", _FIRST.null, studies.checked_null)
    controls.bound(
        st.selectbox,
        "Null",
        "lab-null",
        null,
        _choose_null,
        options=list(dict.fromkeys([*map(studies.checked_null, _NULLS), null])),
        format_func=_null_title,
        accept_new_options=True,
        help="Or type a model, such as `gamma(shape=2)`. What it leaves out is fitted.",
    )
    _complain("null")
    return null


def _choose_null(typed: str) -> None:
    settings.forget("suggested")
    _put_checked("null", studies.checked_null, typed)


def _suggest_null(null: str) -> None:
    """Set a null that the next alternative may replace, unlike one that the visitor chose."""
    settings.put("null", null)
    settings.put("suggested", True)


def _null_title(null: str) -> str:
    try:
        model = as_model(studies.checked_null(null))
    except GofError:
        return null
    return null if model.fixed else f"{model.family.title}, fitted"


def _checked_alternative(given: str) -> str:
    return DATA if given == DATA else str(Alternative.parse(given))


def _alternative() -> Alternative | None:
    written = settings.read("alternative", _FIRST.alternative, _checked_alternative)
    chosen = None if written == DATA else Alternative.parse(written)
    name = DATA if chosen is None else chosen.name
    controls.bound_menu("Alternative", "lab-alternative", name, _ALTERNATIVES, _switch)
    if chosen is None:
        if sources.demo() is not None:
            settings.publish_analysis()
        st.caption(text.escape(_about_the_data()))
        navigation.link("data", "Load other data")
        return None
    keys = list(chosen.values)
    for first in range(0, len(keys), 3):
        row = keys[first : first + 3]
        for key, place in zip(row, st.columns(len(row), gap="xsmall"), strict=True):
            with place:
                _value_box(chosen, key)
    _complain("alternative")
    return chosen


def _enters_late() -> bool:
    known = state.observed().incomplete
    return known is not None and known.staggered


def _loaded() -> Any:
    """The loaded values. The lab's rows are all alike, so given columns are taken out first."""
    observed = state.observed()
    if not observed.given:
        return observed
    if observed.recording.hidden or state.model().family.discrete:
        refusal = (
            "The lab draws rows that are all alike, and cannot adjust counts or incomplete values "
            "for the given columns."
        )
        raise GofError(Advice(refusal, {"Give no other columns": {"given": [], "spread": []}}))
    return state.fit().observed.values


def _about_the_data() -> str:
    observed = state.observed()
    rows = f"{observed.n:,} values of {observed.name}"
    if _enters_late():
        return (
            f"The {rows} were truncated row by row, and cannot be resampled. Their fitted "
            f"{state.model().family.title} model stands in for them."
        )
    if hidden := observed.recording.hidden:
        return f"The {rows}. Each sample is {formatting.listing(hidden)} as they are."
    if observed.given:
        return (
            f"The {rows}, adjusted to {state.fit().row_phrase} and smoothed. The study takes the "
            "effects of the given columns as known."
        )
    return f"The {rows}, smoothed." + " The study draws independent rows." * observed.serial


def _switch(name: str) -> None:
    """Turn to another alternative, and to its usual null unless the visitor has chosen one."""
    settings.put("alternative", name)
    settings.forget("from", "to")
    if settings.has("null") and not settings.has("suggested"):
        return
    if name in PRESETS:
        _suggest_null(PRESETS[name].null)
    elif name == DATA and (family := state.model_parts()[0].name) in FAMILIES:
        _suggest_null(family)
    elif name == DATA or settings.peek("null", _FIRST.null) in _NULLS[:2]:
        # A fixed null lies far from most families and data, and every test would reject it.
        _suggest_null("poisson" if name in FAMILIES and FAMILIES[name].discrete else "normal")


def _value_box(alternative: Alternative, key: str) -> None:
    value = alternative.values[key]

    def changed(new: Any) -> None:
        if new is None:
            return  # An emptied box gets its value back.
        # The list goes through the parser like any other text, and is checked there.
        new = f"[{new}]" if isinstance(new, str) else float(new)
        written = specs.write(alternative.name, {**alternative.values, key: new})
        _put_checked("alternative", _checked_alternative, written)

    label, name = text.escape(key), f"lab-{alternative.name}-{key}"
    if isinstance(value, tuple):
        controls.bound(st.text_input, label, name, ", ".join(f"{x:g}" for x in value), changed)
    else:
        controls.bound(st.number_input, label, name, value, changed, step=0.1, format="%g")


def _put_checked(name: str, check: Any, given: str) -> None:
    """Adopt a typed distribution, or keep the last good one and note why."""
    try:
        settings.put(name, check(given))
    except GofError as error:
        st.session_state[f"lab-complaint-{name}"] = error.message


def _complain(name: str) -> None:
    if complaint := st.session_state.pop(f"lab-complaint-{name}", None):
        st.warning(text.escape(complaint), icon=":material/block:")
