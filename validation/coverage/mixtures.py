"""Normal mixtures: spikes, the verdict's size, the intervals, and the number of components."""

from dataclasses import replace

import numpy as np

import gofcore as gof
from gofcore.calibration.pvalues import monte_carlo_error
from validation.coverage.irregular import REPLICATES, Case, coverage, marked
from validation.tables import NOTABLE_ERRORS, table

ALPHA = 0.05
SPIKE = 0.15
_SIZE_REPLICATES, _ORDER_RESAMPLES = 39, 199
# The weight, mean and sd of a second component; the first is the standard normal.
SECOND = {
    "overlapping": (0.3, 2.5, 1),
    "separate": (0.4, 4, 1),
    "one normal": (0.5, 0, 1),
    "5% wide": (0.05, 0.5, 4),
    "20% narrow": (0.2, 0.1, 0.1),
    "10% narrow": (0.1, 1, 0.05),
}


def case(name: str, n: int, step: float, samples: int) -> Case:
    """Return samples from one of the named mixtures."""
    weight, mean, sd = SECOND[name]
    first = f"weight1={1 - weight:g}, mean1=0, sd1=1"
    return Case(
        f"normal_mixture(k=2, {first}, weight2={weight}, mean2={mean}, sd2={sd})", n, step, samples
    )


FITS = (
    ("overlapping", 20, 0, 200),
    ("overlapping", 100, 0, 600),
    ("overlapping", 100, 0.25, 200),
    ("overlapping", 2000, 0, 100),
    ("separate", 20, 0, 200),
    ("separate", 200, 0.5, 200),
    ("one normal", 100, 0, 200),
    ("5% wide", 100, 0, 200),
    ("5% wide", 500, 0.25, 100),
    ("20% narrow", 200, 0, 200),
    ("10% narrow", 100, 0, 200),
    ("10% narrow", 300, 0, 200),
    ("10% narrow", 2000, 0.05, 100),
)
INTERVALS = (
    ("overlapping", 20, 0, 80),
    ("overlapping", 100, 0, 200),
    ("overlapping", 100, 0.5, 80),
    ("overlapping", 2000, 0.25, 80),
    ("separate", 200, 0, 80),
    ("5% wide", 200, 0, 80),
    ("20% narrow", 200, 0, 80),
)
ORDERS = (
    ("one normal", 20, 0, 50),
    ("one normal", 2000, 0.25, 20),
    ("5% wide", 200, 0, 50),
    ("separate", 200, 0.5, 30),
)


def fit_row(name: str, n: int, step: float, samples: int) -> list[object]:
    """Count the spikes, and the verdict's rejections."""
    each, spikes, rejected = case(name, n, step, samples), 0, 0
    for seed, x in enumerate(each.draw()):
        result = gof.goodness_of_fit(
            x, each.model, tests="verdict", resolution=step, replicates=_SIZE_REPLICATES, seed=seed
        )
        sds = result.fit.theta[0, 2::3]
        spikes += sds.min() < SPIKE * sds.max()
        rejected += result.pvalue is not None and result.pvalue <= ALPHA
    error = monte_carlo_error(ALPHA, samples)
    size = f"{rejected / samples:.3f} ± {error:.3f}"
    high = rejected / samples > ALPHA + NOTABLE_ERRORS * error
    return [
        name,
        *each.cells(),
        f"{samples:,}",
        f"{spikes / samples:.3f}",
        f"**{size}**" if high else size,
    ]


def interval_row(name: str, n: int, step: float, samples: int) -> list[object]:
    """Give the coverage of each interval, and how often a parameter is called not determined."""
    each = case(name, n, step, samples)
    found = coverage(each)
    cells = [marked(column) for column in found.held.T]
    honest = (found.held[:, :6] | found.undetermined).mean(axis=0).min()
    flagged = found.undetermined.any(axis=1).mean()
    parameters = ", ".join(cells[j] for j in (1, 2, 3, 4, 5))
    return [name, *each.cells(), samples, parameters, *cells[6:], f"{flagged:.2f}", f"{honest:.3f}"]


def order_row(name: str, n: int, step: float, samples: int) -> list[object]:
    """Compare the suggestion with that of the distance alone."""
    each, chosen, contradicted = case(name, n, step, samples), [], np.zeros(2)
    for seed, x in enumerate(each.draw()):
        order = gof.mixture_order(x, 3, resolution=step, replicates=_ORDER_RESAMPLES, seed=seed)
        chosen.append(order.k)
        alone = replace(order, pvalues={})
        contradicted += (order.pvalues[1] <= ALPHA) & np.array([alone.k == 1, order.k == 1])
    shares = [*(chosen.count(k) for k in (1, 2, 3, None)), *contradicted]
    return [name, *each.cells(), samples, *(f"{count / samples:.2f}" for count in shares)]


def section() -> str:
    truths = "; ".join(f"{name}, {w} of N({m}, {s}²)" for name, (w, m, s) in SECOND.items())
    start = ["Truth", "n", "Step", "Samples"]
    intervals = [
        "mean1, sd1, weight2, mean2, sd2",
        "1st",
        "Median",
        "99th",
        "Not determined",
        "Held or said",
    ]
    orders = ["k = 1", "k = 2", "k = 3", "None", "Contradicted, distance alone", "Contradicted"]
    return f"""## Normal mixtures

Each truth mixes the standard normal with a second component: {truths}.

### Spikes, and the verdict's size

Two components are fitted. A spike is a fit whose smaller sd is under {SPIKE} of the larger, so
for the narrow truths it means that the real component was found. The size is the share of samples
that the verdict rejects at α = {ALPHA}, with {_SIZE_REPLICATES} replicates.

{table([*start, "Spikes", "Size"], (fit_row(*each) for each in FITS))}

The verdict is conservative where the components are hard to tell apart, because only the sample
gets a search. Where a real narrow component is too faint to be fitted, the verdict can see what the
fit left out, and rejects more often than α.

### Intervals

How often the 95% intervals of `use_fit` held the truth, with {REPLICATES} draws a sample; a bold
share is over {NOTABLE_ERRORS} Monte Carlo errors short, and one error is 0.024 for 80 samples and
0.015 for 200. "Not determined" is the share of samples
whose sentence says so; such a component's sd gets no limits, and counts as held.
"Held or said" is the share in which an interval held its parameter or the sentence named it,
for the worst parameter.

{table([*start, *intervals], (interval_row(*each) for each in INTERVALS))}

### The number of components

What `mixture_order` suggests among 1 to 3, with {_ORDER_RESAMPLES} resamples. "Contradicted" is
the share of samples in which k = 1 is suggested although the verdict rejects it.

{table([*start, *orders], (order_row(*each) for each in ORDERS))}
"""
