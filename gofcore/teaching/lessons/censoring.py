"""Lives that are not seen in full: still running, entered late, or pulled before they fail."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from scipy import optimize, stats

from gofcore import formatting
from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
from gofcore.analysis.goodness.result import GofResult
from gofcore.arrays import Flags, Floats
from gofcore.plots.theme import Role
from gofcore.recording.making import make_sample
from gofcore.recording.observed import observe
from gofcore.recording.sample import Sample
from gofcore.teaching.lessons.slide import Slide

MODEL = "weibull"
SHAPE, SCALE, N = 2.0, 10.0, 500
TRUTH = stats.weibull_min(SHAPE, scale=SCALE)
#: The shares of units that are still running, and that are pulled just before they fail.
RUNNING = (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7)
PULLED = (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6)
#: The greatest age at which a unit may enter.
LATEST = (0, 2, 4, 6, 8, 10, 12, 14)

_REPLICATES = 499
# This share of the units is new when the study begins.
_NEW = 0.15
_SHOWN = 20
_AGES = np.linspace(0, 22, 221)
_ROLES: dict[str, Role] = {"Kaplan–Meier": "data", "Failures only": 2, "Fitted Weibull": "model"}


@dataclass(frozen=True, eq=False)
class Lives:
    """Each unit's true `life`, and the ages from `entry` to `exit` at which it was watched."""

    life: Floats
    entry: Floats
    exit: Floats
    failed: Flags

    @property
    def recorded(self) -> Flags:
        """A unit that failed before it could enter leaves no row."""
        return self.life > self.entry

    def table(self) -> pd.DataFrame:
        """Return the rows, without any column that is constant."""
        columns = {"entry": self.entry, "years": self.exit, "failed": self.failed.astype(int)}
        table = pd.DataFrame(columns)[self.recorded]
        return table.loc[:, table.nunique() > 1]

    def sample(self) -> Sample:
        """Return the rows as they should be analysed."""
        kept = self.recorded
        late = (self.entry[kept], None) if self.entry.any() else None
        return make_sample(self.exit[kept], event=self.failed[kept], truncated=late)


def still_running(share: float, seed: int, n: int = N) -> Lives:
    """Put units into service at a steady rate, and look when about a `share` are still running."""
    life, chance = _draw(seed, n)
    age = chance * _length_of_service(share) if share else np.full(n, np.inf)
    return Lives(life, np.zeros(n), np.minimum(life, age), life <= age)


def entered_late(latest: float, seed: int, n: int = N) -> Lives:
    """Follow units to their failure, from the age that each had when the study began."""
    life, chance = _draw(seed, n)
    entry = latest * np.maximum(chance - _NEW, 0) / (1 - _NEW)
    return Lives(life, entry, life, np.ones(n, dtype=bool))


def pulled(share: float, seed: int, n: int = N) -> Lives:
    """Take a `share` of the units off test just before they fail, and record them as censored."""
    life, chance = _draw(seed, n)
    return Lives(life, np.zeros(n), life, chance >= share)


def survival(sample: Sample | Floats, ages: Floats) -> Floats:
    """Return the Kaplan–Meier estimate, or NaN at ages where the data do not determine it."""
    least, most = observe(sample, 0).estimate.cdf(ages)
    return np.where(most - least < 1e-9, 1 - least, np.nan)


def median(sample: Sample | Floats) -> float:
    """Return the age at which the Kaplan–Meier estimate reaches one half; inf if it never does."""
    found = observe(sample, 0).estimate
    return float(found.high[np.searchsorted(np.cumsum(found.mass), 0.5 - 1e-9)])


def tested(lives: Lives, seed: int, replicates: int = _REPLICATES) -> GofResult:
    """Fit and test a Weibull model, taking the censoring to be independent."""
    return goodness_of_fit(
        lives.sample(),
        MODEL,
        tests="verdict",
        resolution=0,
        dependence="independent",
        replicates=replicates,
        seed=seed,
    )


def _draw(seed: int, n: int) -> tuple[Floats, Floats]:
    """Return the lives, and a uniform number that sets each unit's entry or censoring."""
    rng = np.random.default_rng([seed, n])
    return TRUTH.ppf(rng.random(n)), rng.random(n)


def _length_of_service(share: float) -> float:
    """Find the oldest unit's age: the survival function's mean up to that age is `share`."""

    def surplus(length: float) -> float:
        return float(TRUTH.mean()) * math.erf(length / SCALE) / length - share

    return float(optimize.brentq(surplus, 1e-3, 1e4))


def running_figure(seed: int) -> go.Figure:
    """Kaplan–Meier and two shortcuts, as more units are still running."""
    slide = _panels()
    for share in RUNNING:
        lives = still_running(share, seed)
        shortcuts = {"Ages as lives": lives.exit, "Failures only": lives.exit[lives.failed]}
        _estimates(slide, f"{share:.0%} running", lives, shortcuts)
    return _captioned(slide, "× failed, ○ still running")


def late_figure(seed: int) -> go.Figure:
    """Kaplan–Meier with and without the ages at entry, as units enter later."""
    slide = _panels()
    for latest in LATEST:
        lives = entered_late(latest, seed)
        shortcuts = {"Entry ignored": lives.exit[lives.recorded]}
        _estimates(slide, f"Entry up to {latest}", lives, shortcuts)
    return _captioned(slide, "dotted where not watched")


def pulled_figure(seed: int) -> go.Figure:
    """Kaplan–Meier and the fitted model, as more units are pulled just before they fail."""
    slide = _panels()
    for share in PULLED:
        lives = pulled(share, seed)
        result = tested(lives, seed)
        assert result.pvalue is not None
        curves = {"Kaplan–Meier": survival(lives.sample(), _AGES)}
        curves["Fitted Weibull"] = result.fit.sf(_AGES)
        found = f"{_years(float(result.fit.ppf(0.5)))}, {formatting.p_equals(result.pvalue)}"
        _frame(slide, f"{share:.0%} pulled: fitted median {found}", lives, curves)
    return _captioned(slide, "× failed, ○ pulled")


def _captioned(slide: Slide, key: str) -> go.Figure:
    truth = f"The true median is {TRUTH.median():.1f} years."
    return slide.captioned(f"Left, {_SHOWN} of {N} units: {key}. {truth}")


def _panels() -> Slide:
    left, right = Slide.pair(("Age, years", "Unit"), ("Age, years", "Still working"), 0.42)
    right.curve(_AGES, TRUTH.sf(_AGES), "envelope", "Truth", legendrank=2000)
    for panel in (left, right):
        panel.xaxis.update(range=(0, _AGES[-1]), tickvals=[0, 10, 20])
    left.yaxis.update(range=(0, _SHOWN + 1), showticklabels=False, showgrid=False)
    right.yaxis.update(range=(-0.02, 1.02), tickformat=".0%", dtick=0.25)
    return left


def _estimates(slide: Slide, setting: str, lives: Lives, shortcuts: dict[str, Floats]) -> None:
    """Add a frame with the Kaplan–Meier estimate, and with those of samples that are misread."""
    samples: dict[str, Sample | Floats] = {"Kaplan–Meier": lives.sample(), **shortcuts}
    medians = ", ".join(_years(median(each)) for each in samples.values())
    curves = {name: survival(each, _AGES) for name, each in samples.items()}
    _frame(slide, f"{setting}: medians {medians}", lives, curves)


def _frame(slide: Slide, readout: str, lives: Lives, curves: dict[str, Floats]) -> None:
    # In the order of their true lives, the units keep their places from frame to frame.
    units = np.argsort(-lives.life[:_SHOWN])
    life, entry, stop = lives.life[units], lives.entry[units], lives.exit[units]
    failed, kept = lives.failed[units], lives.recorded[units]
    row, (left, right) = np.arange(1.0, _SHOWN + 1), slide.panels
    with slide.frame(readout):
        left.curve(np.column_stack([0 * life, life]), row[:, None], "censored", width=1.4)
        left.curve(np.column_stack([entry, stop])[kept], row[kept, None], "data", width=2.4)
        left.dots(stop[kept & failed], row[kept & failed], "data", size=9, symbol="x")
        left.dots(stop[~failed], row[~failed], "data", size=9, symbol="circle-open")
        for name, curve in curves.items():
            right.curve(_AGES, curve, _ROLES.get(name, "alert"), name)


def _years(age: float) -> str:
    return f"{age:.1f}" if math.isfinite(age) else "not reached"
