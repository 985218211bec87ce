"""The lab's four views of a study. Each draws its own controls where it is told to."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from gofcore.advice import joined
from gofcore.analysis.power.study import PowerResult, stream_power, title
from gofcore.distributions.populations.alternatives import as_population
from gofcore.errors import GofError
from gofcore.formatting import number, percent
from gofcore.plots.power import bars_figure
from gofcore.teaching.almost_power import AlmostPower, stream_almost_power
from gofcore.teaching.lab_figures import curve_figure, epsilon_figure
from gofcore.teaching.power_curves import SIZES, PowerCurve, affordable, stream_curve
from gofcore.teaching.printed import PRINTED
from gofcore.teaching.studies import ALMOST_EXAMPLES, LARGEST_VALUE
from gofcore.ui import controls, settings, text, widgets
from gofcore.ui.lab.choosing import Study
from gofcore.ui.runtime import live

# What each view may draw, in values, for one study.
_BAR_VALUES, _ALMOST_VALUES = 20_000_000, 500_000
_BAR_SAMPLES, _CURVE_SAMPLES, _ALMOST_SAMPLES = 10_000, 4_000, 500
_ALMOST_RESAMPLES = 200
_USUAL_POWER = 0.8


def bars(study: Study) -> None:
    """Each test's power at one sample size."""
    tests, row = _tests(study), PRINTED.get(study.paper or "")

    def chosen(result: PowerResult) -> PowerResult:
        return replace(result, powers={name: result.powers[name] for name in tests})

    def draw(result: PowerResult) -> None:
        widgets.answer(result.qualified(_ranking(chosen(result))))
        widgets.figure(bars_figure(chosen(result), row.powers if row else None), "power")

    replicates = affordable(_BAR_SAMPLES, study.n, study.alpha, _BAR_VALUES)
    arguments = (study.null, study.population, study.n, study.alpha, replicates, study.seed)
    result = chosen(live.show(draw, stream_power, *arguments, tests=tests))
    table = result.to_frame()
    shown = pd.DataFrame({"Test": table["test"].map(title)})
    shown["Simulated"] = [_with_error(result.powers[name], result.errors[name]) for name in tests]
    if row:
        table["printed"] = table["test"].map(row.powers)
        shown["Printed"] = [
            _with_error(row.powers[name], row.error(name)) if name in row.powers else "–"
            for name in tests
        ]
    widgets.table(shown, "Each test's power, with its standard error")
    source = [f"Printed values: {row.source}. {row.remark}"] if row else []
    _footnotes(table, [*source, *result.notes])


def sizes(study: Study) -> None:
    """Power over the sample size, and the size that reaches a target."""
    tests, top = _tests(study), st.container()
    target = controls.slider("Power wanted, in %", "target", 50, 95, 80, step=5) / 100

    def draw(curve: PowerCurve) -> None:
        widgets.answer(curve.results[0].qualified(_size_sentence(curve, target)))
        widgets.figure(curve_figure(curve, target), "power-over-n")

    population = study.population
    with top:
        curve = _curve(draw, study, "n", {n: (population, n) for n in SIZES})
    needs = {title(name): curve.needed(name, target) for name in tests}
    rows = [
        (
            name,
            _size(need.n, curve),
            " to ".join(dict.fromkeys(_size(n, curve) for n in (need.low, need.high))),
        )
        for name, need in sorted(needs.items(), key=lambda item: item[1].n)
    ]
    columns = ["Test", f"Values for {percent(target)} power", "Within Monte Carlo error"]
    widgets.table(pd.DataFrame(rows, columns=columns), "The sample size that each test needs")
    _curve_footnotes(curve)


def parameter(study: Study) -> None:
    """Power over one of the alternative's parameters."""
    alternative = study.alternative
    if alternative is None or not alternative.numbers:
        st.info("This alternative has no single number to vary. Choose another alternative.")
        return
    top = st.container()
    with st.container(horizontal=True):
        keys, usual = list(alternative.numbers), alternative.default_varied
        forget_range = partial(settings.forget, "from", "to")
        key = controls.choice("Vary", "vary", keys, usual, on_change=forget_range)
        low, high = (
            controls.number(label, label.lower(), -LARGEST_VALUE, LARGEST_VALUE, end, step=0.1)
            for label, end in zip(("From", "To"), alternative.span(key), strict=True)
        )

    def draw(curve: PowerCurve) -> None:
        best = max(curve.tests, key=lambda name: curve.powers(name).mean())
        powers = curve.powers(best)
        lead = "has the most power overall:" if len(curve.tests) > 1 else "has power"
        widgets.answer(f"{_subject(best)} {lead} from {powers.min():.0%} to {powers.max():.0%}.")
        widgets.figure(curve_figure(curve), f"power-over-{key}")

    with top:
        points = {x: (model, study.n) for x, model in alternative.along(key, low, high).items()}
        curve = _curve(draw, study, key, points)
    _curve_footnotes(curve)


def epsilon(study: Study) -> None:
    """The power of the almost goodness-of-fit test, over its margin."""
    if study.incomplete:
        st.info(
            "This view needs the alternative's true distance from the null, which censored, "
            "truncated or grouped data do not show. Choose another view, or another alternative."
        )
        return
    top = st.container()
    p = controls.choice(
        "Distance", "p", {1: "L1: the area between the CDFs", 2: "L2"}, kind="buttons"
    )

    population = study.population
    proviso = as_population(population).proviso

    def draw(result: AlmostPower) -> None:
        widgets.answer(joined(_margin_sentence(result), proviso))
        widgets.figure(epsilon_figure(result), "power-over-epsilon")

    with top:
        result = live.show(
            draw,
            stream_almost_power,
            *(study.null, population, study.n),
            p=p,
            alpha=study.alpha,
            samples=min(_ALMOST_SAMPLES, _ALMOST_VALUES // study.n),
            resamples=max(_ALMOST_RESAMPLES, math.ceil(5 / study.alpha)),
            seed=study.seed,
        )
    notes = []
    if (distance := result.distance) is not None:
        first, second = (
            _with_error(float(result.power(distance, b)), float(result.error(distance, b)))
            for b in (1, 2)
        )
        notes.append(f"At the true distance, Bootstrap 1 rejects {first} and Bootstrap 2 {second}.")
    example = ALMOST_EXAMPLES.get(study.paper or "")
    if example and example.p == p and distance is not None:
        notes.append(
            f"Baíllo and Cárcamo (2024) print the distance as {example.distance}; "
            f"it is computed here as {distance:.4f}."
        )
    if result.failed:
        notes.append(f"{result.failed:,} samples gave no bound, and count as showing nothing.")
    bounds = {f"epsilon_star_bootstrap_{b}": values for b, values in result.bounds.items()}
    _footnotes(pd.DataFrame(bounds), notes)


def _tests(study: Study) -> list[str]:
    if not study.tests:
        raise GofError("No test is chosen. Pick at least one under Tests.")
    return study.tests


def _curve(
    draw: Callable[[PowerCurve], None],
    study: Study,
    over: str,
    points: Mapping[float, tuple[object, int]],
) -> PowerCurve:
    options = {"alpha": study.alpha, "replicates": _CURVE_SAMPLES, "seed": study.seed}
    return live.show(draw, stream_curve, study.null, over, points, _tests(study), **options)


def _subject(test: str) -> str:
    name = title(test)
    if test == "verdict":
        return "The verdict"
    is_surname = "–" in name or test.partition("(")[0] in ("moran", "zhang", "gini", "chi2")
    return f"The {name if is_surname else name.lower()} test"


def _with_error(share: float, error: float) -> str:
    return f"{share:.1%} ± {error:.1%}"


def _ranking(result: PowerResult) -> str:
    best, *others = sorted(result.powers, key=lambda name: -result.powers[name])
    sentence = f"{_subject(best)} rejects {result.powers[best]:.0%} of samples of {result.n:,}"
    return (
        f"{sentence}; the weakest test, {result.powers[others[-1]]:.0%}."
        if others
        else f"{sentence}."
    )


def _size(n: float, curve: PowerCurve) -> str:
    if math.isinf(n):
        return f"over {curve.x[-1]:,.0f}"
    return f"{n:,.0f} or fewer" if n <= curve.x[0] else f"{n:,.0f}"


def _size_sentence(curve: PowerCurve, target: float) -> str:
    needs = {name: curve.needed(name, target).n for name in curve.tests}
    best = min(needs, key=needs.__getitem__)
    if math.isinf(needs[best]):
        return f"No test reaches {percent(target)} power with up to {curve.x[-1]:,.0f} values."
    about = "about " * int(needs[best] > curve.x[0])
    fewest = ", the fewest of these" * (len(needs) > 1)
    size = _size(needs[best], curve)
    return f"{_subject(best)} needs {about}{size} values for {percent(target)} power{fewest}."


def _margin_sentence(result: AlmostPower) -> str:
    margin, fitted = (result.margin(_USUAL_POWER, bootstrap) for bootstrap in (2, 3))
    if margin is None:
        return "Too many of these samples give no bound for any margin to be shown reliably."
    truth = (
        "The true distance may be infinite"
        if result.distance is None
        else f"The true distance is {number(result.distance)}"
    )
    own = (
        "; too many have too long a tail for any bound on their own fit"
        if fitted is None
        else f", and their own fit to be within {number(fitted)}"
    )
    return (
        f"{truth}. With {result.n:,} values, {percent(_USUAL_POWER)} of samples show it to be "
        f"below {number(margin)}{own}."
    )


def _curve_footnotes(curve: PowerCurve) -> None:
    rows = [
        (x, name, result.powers[name], result.errors[name], result.replicates)
        for x, result in zip(curve.x, curve.results, strict=True)
        for name in curve.tests
    ]
    table = pd.DataFrame(rows, columns=[curve.over, "test", "power", "error", "samples"])
    _footnotes(table, list(max(curve.results, key=lambda result: result.failed).notes))


def _footnotes(table: pd.DataFrame, notes: list[str]) -> None:
    for note in notes:
        st.caption(text.escape(note))
    widgets.csv_download(table, "power")
