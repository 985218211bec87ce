"""Coverage of `use_fit` at a threshold of rounded values, and near a family's limit."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

import gofcore as gof
from gofcore.arrays import Flags, Floats
from gofcore.calibration.pvalues import monte_carlo_error
from gofcore.distributions.model import Model
from gofcore.distributions.parsing import as_model
from gofcore.intervals.end_points import fitted_ends
from validation.tables import NOTABLE_ERRORS, table

LEVEL = 0.95
# The limits are then the second draw from each end, which has exactly the nominal tail.
REPLICATES = 79
PERCENTILES = (1, 50, 99)


@dataclass(frozen=True)
class Case:
    """A true distribution, whose family is fitted to samples of n values rounded to `step`."""

    truth: str
    n: int
    step: float = 0
    samples: int = 200

    @property
    def model(self) -> Model:
        """The truth's family, with everything to be fitted."""
        return Model(as_model(self.truth).family)

    def draw(self) -> Iterator[Floats]:
        """Yield the samples, which depend on the case alone."""
        truth = as_model(self.truth)
        rng = np.random.default_rng(zlib.crc32(f"{self.truth} {self.n} {self.step}".encode()))
        for row in truth.family.draw(rng, truth.template[None], self.samples, self.n):
            yield rng.permutation(np.round(row / self.step) * self.step if self.step else row)

    def cells(self) -> list[str]:
        """Write n and the step."""
        return [f"{self.n:,}", f"{self.step:g}" if self.step else "exact"]


@dataclass(frozen=True, eq=False)
class Coverage:
    """A row for each sample; a column for each parameter, and then for each percentile."""

    held: Flags
    widths: Floats
    undetermined: Flags
    posterior: Flags


ENDS = (
    *(Case(f"shifted_exponential(threshold={at}, scale=5)", 30, 1) for at in (9.5, 10, 10.47)),
    Case("shifted_exponential(threshold=10.3, scale=50)", 30, 1),
    Case("shifted_exponential(threshold=10.49, scale=5)", 2000, 1, 100),
    Case("pareto(shape=2, scale=3.4)", 20, 1, 100),
    Case("uniform(low=0.45, high=7.6)", 20, 1, 100),
    Case("generalized_pareto(location=0.4, scale=5, shape=0.2)", 30, 1, 100),
    Case("shifted_weibull(threshold=10.45, scale=5, shape=0.8)", 100, 1, 100),
    Case("shifted_weibull(threshold=10.2, scale=5, shape=1.5)", 30, 1, 100),
    Case("shifted_weibull(threshold=10.5, scale=5, shape=1.2)", 2000, 1, 100),
)
LIMITS = (
    Case("student_t(location=0, scale=1, df=5)", 20),
    Case("student_t(location=0, scale=1, df=5)", 100),
    Case("student_t(location=0, scale=1, df=5)", 50, 0.5),
    Case("student_t(location=0, scale=1, df=5)", 2000, 0.25, 100),
    Case("shifted_weibull(threshold=10, scale=5, shape=0.8)", 30),
    Case("shifted_weibull(threshold=10, scale=5, shape=1.3)", 20),
    Case("shifted_weibull(threshold=10, scale=5, shape=2.5)", 30),
    Case("shifted_weibull(threshold=10, scale=5, shape=8)", 100),
    Case("shifted_weibull(threshold=10, scale=5, shape=8)", 2000, 0, 100),
    Case("gev(location=0, scale=1, shape=-0.4)", 20, 0, 100),
    Case("generalized_pareto(location=0, scale=1, shape=-0.4)", 20, 0, 100),
    Case("negative_binomial(size=15, mean=20)", 30, 1, 100),
)


def coverage(case: Case) -> Coverage:
    """Find the intervals for each sample of a case."""
    truth = as_model(case.truth)
    levels = np.array([PERCENTILES]) / 100
    true = np.append(truth.template, truth.family.ppf(levels, truth.template[None]))
    limits, undetermined, methods = [], [], []
    for seed, x in enumerate(case.draw()):
        found = gof.use_fit(x, case.model, resolution=case.step, replicates=REPLICATES, seed=seed)
        limits.append(
            [*found.intervals.values(), *(found.percentile(q).interval for q in PERCENTILES)]
        )
        undetermined.append([name in found.draws.undetermined for name in found.params])
        methods.append(found.method)
    low, high = np.moveaxis(np.array(limits), 2, 0)
    held = (low <= true) & (true <= high)
    return Coverage(held, high - low, np.array(undetermined), np.array(methods) == "posterior")


def marked(held: Flags) -> str:
    """Write a coverage, in bold if it is short by more than chance explains."""
    short = held.mean() < LEVEL - NOTABLE_ERRORS * monte_carlo_error(LEVEL, len(held))
    return f"**{held.mean():.3f}**" if short else f"{held.mean():.3f}"


def _table(cases: tuple[Case, ...], *, ends: bool) -> str:
    rows, pooled = [], []
    for case in cases:
        found, truth = coverage(case), as_model(case.truth)
        cells = [marked(column) for column in found.held.T]
        columns = list(fitted_ends(case.model).values()) if ends else [-1]
        widths = ", ".join(f"{np.median(found.widths[:, j]):.3g}" for j in columns)
        share = [] if ends else [f"{found.posterior.mean():.0%}"]
        parameters = ", ".join(cells[:-3])
        rows.append(
            [f"`{truth}`", *case.cells(), case.samples, *share, parameters, *cells[-3:], widths]
        )
        pooled.append(found.held[:, columns[:1] if ends else [-3, -1]])
    header = ["Truth", "n", "Step", "Samples", *["Posterior"] * (not ends), "Parameters"]
    header += ["1st", "Median", "99th", "Width of an end's" if ends else "Width of the 99th's"]
    subject = "a lower end" if ends else "the 1st and 99th percentiles"
    overall = np.concatenate(pooled).mean()
    summary = f"Over all these samples, the intervals of {subject} cover {overall:.3f}."
    return f"{table(header, rows)}\n\n{summary}"


def section() -> str:
    errors = [f"{monte_carlo_error(LEVEL, samples):.3f}" for samples in (100, 200)]
    return f"""## Intervals of irregular fits

How often the 95% intervals of `use_fit` held each parameter, in the order written, and three
percentiles. All parameters are fitted, with {REPLICATES} replicates a sample. The Monte Carlo error
is {errors[0]} for 100 samples and {errors[1]} for 200, and a bold share is over
{NOTABLE_ERRORS} errors short. Widths are medians.

### Ends of rounded values

The cells' edges are at the halves. All of these use the posterior.

{_table(ENDS, ends=True)}

### Near a family's limit

"Posterior" is the share of samples that got that method; the others got the implicit or basic
bootstrap.

{_table(LIMITS, ends=False)}
"""
