"""A report's methods paragraph, and the works and software that it cites."""

import platform
from collections.abc import Iterable
from importlib import metadata

import numpy as np

from gofcore import formatting
from gofcore.analysis.goodness.verdict import model_phrase
from gofcore.calibration.source import Held
from gofcore.installation import VERSION
from gofcore.recording.incomplete.kinds import Classes
from gofcore.recording.observed import Observed
from gofcore.sharing import tables
from gofcore.sharing.findings import Findings

_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "plotly")
_BAND, ALMOST = "Dümbgen and Wellner (2023)", "Baíllo and Cárcamo (2024)"
_KAPLAN_MEIER, _TURNBULL = "Kaplan and Meier (1958)", "Turnbull (1976)"
_NELSON, _AALEN, _EFFECTIVE_SIZE = "Nelson (1972)", "Aalen (1978)", "Dorey and Korn (1987)"
_BLOCKS = "Chandy, Schifano, Yan and Zhang (2025)"
# A work that is not here is listed by its authors and year alone.
_TITLES = {
    ALMOST: "Almost goodness-of-fit tests",
    _BAND: "A new approach to tests and confidence bands for distribution functions",
    _KAPLAN_MEIER: "Nonparametric estimation from incomplete observations",
    _TURNBULL: "The empirical distribution function with arbitrarily grouped, censored and "
    "truncated data",
    _NELSON: "Theory and applications of hazard plotting for censored failure data",
    _AALEN: "Nonparametric inference for a family of counting processes",
    _EFFECTIVE_SIZE: "Effective sample sizes for confidence intervals for survival probabilities",
    "Anderson and Darling (1952)": 'Asymptotic theory of certain "goodness of fit" criteria based '
    "on stochastic processes",
    "Cramér (1928)": "On the composition of elementary errors",
    "Kolmogorov (1933)": "Sulla determinazione empirica di una legge di distribuzione",
    "von Mises (1931)": "Wahrscheinlichkeitsrechnung und ihre Anwendung in der Statistik und "
    "theoretischen Physik",
    "Berk and Jones (1979)": "Goodness-of-fit test statistics that dominate the Kolmogorov "
    "statistics",
    "Bibbona, Pistone and Gasparini (2018)": "The empirical identity process: asymptotics and "
    "applications",
    "Inglot and Ledwina (2006)": "Towards data driven selection of a penalty function for "
    "data-driven Neyman's test",
    "Jager and Wellner (2007)": "Goodness-of-fit tests via phi-divergences",
    "Krauczi (2013)": "Joint cluster counts from uniform distribution",
    "Chernoff (1952)": "A measure of asymptotic efficiency for tests of a hypothesis based on the "
    "sum of observations",
    "Cox and Oakes (1984)": "Analysis of Survival Data",
    "Gail and Gastwirth (1978)": "A scale-free goodness-of-fit test for the exponential "
    "distribution based on the Gini statistic",
    "Pearson (1900)": "On the criterion that a given system of deviations from the probable in the "
    "case of a correlated system of variables is such that it can be reasonably supposed to have "
    "arisen from random sampling",
    "Royston (1992)": "Approximating the Shapiro–Wilk W-test for non-normality",
    "Shapiro and Wilk (1965)": "An analysis of variance test for normality (complete samples)",
    "Zhang (2002)": "Powerful goodness-of-fit tests based on the likelihood ratio",
    "Moran (1947)": "The random division of an interval",
    "Rublík (1997)": "A quantile goodness-of-fit test applicable to distributions with "
    "non-differentiable densities",
    "Stepanova and Pavlenko (2018)": "Goodness-of-fit tests based on sup-functionals of weighted "
    "empirical processes",
}


def methods_paragraph(report: Findings) -> str:
    """Describe what was done, in words that can go into a paper."""
    result = report.result
    fit, observed = result.fit, result.fit.observed.recorded
    hidden = observed.recording.hidden
    rounded = set(fit.losses) > set(hidden)
    said = [
        f"The {result.n:,} values of {observed.name} were tested against "
        f"{model_phrase(fit.model)}{fit.condition} with gofcore {VERSION}."
    ]
    if fit.observed.labels:
        return result.methods()
    if fit.losses:
        said.append(f"They were taken as {formatting.listing(tables.losses(fit))}.")
    said += _hiding(observed)
    if not fit.whole.specified:
        cells = " of the recorded intervals" * (rounded or observed.recording.censors)
        is_truncated = np.isfinite([observed.known.first, observed.known.last]).any()
        cells += ", given the truncation" * bool(is_truncated)
        free = formatting.listing(fit.whole.free, 6)
        said.append(f"The fit of {free} maximised the likelihood{cells}.")
    alike = formatting.listing([*["rounded"] * rounded, *hidden])
    drawn = "drawn from the model" + " at the same rows" * bool(fit.conditional)
    steps = [drawn, *[f"{alike} as the data were"] * bool(alike)]
    steps += ["fitted again"] * (not fit.whole.specified)
    said.append(
        f"Null distributions were simulated from {result.replicates:,} samples (seed "
        f"{result.seed}), each {formatting.listing(steps)}."
    )
    if isinstance(fit.model, Held):
        said.append(
            f"The parameters are those of a fit to {fit.model.origin.n:,} other values, and the "
            "simulation allowed for their error."
        )
    if result.dependence == "serial":
        said.append(
            "Those samples repeated the serial dependence of the data's ranks, by the circular "
            f"blocks of {_BLOCKS}, around an autoregression where the memory outlasts a block."
        )
    if fit.conditional:
        said.append(
            "Each row was placed through its own distribution. The figures, the band and the "
            "distances are of the values adjusted to a typical row."
        )
    if report.terms is not None and report.terms.patterns:
        said.append(
            "The residuals were checked for curves, uneven spreads and missing crossings, "
            f"calibrated on {report.terms.replicates:,} such samples."
        )
    exact = [each.test.label() for each in result.tests.values() if each.method == "exact"]
    if exact:
        said.append(f"Exact laws gave the p-values of {formatting.listing(exact, 9)}.")
    if result.pvalue is not None:
        members = [
            f"{result[name].test.label()} ({_in_brackets(result[name].test.citation)}; "
            f"weight {weight})"
            for name, weight in sorted(result.weights.items(), key=lambda item: -item[1])
        ]
        said.append(
            f"The verdict is the smallest ratio of p-value to weight among {len(members)} tests "
            "fixed in advance, calibrated on the same samples so that it keeps its level of "
            f"{formatting.percent(report.alpha)}. They are {formatting.listing(members, 20)}."
        )
    adapted = f", with the effective sample sizes of {_EFFECTIVE_SIZE}" * _has_risk_sets(observed)
    said.append(f"The confidence band is the multiscale band of {_BAND}{adapted}.")
    if (closeness := report.closeness) is not None:
        scope = f" {closeness.scope}" if closeness.scope else ""
        said.append(
            f"The L{closeness.p:g} distance between the distribution functions{scope} was bounded "
            f"by the almost goodness-of-fit test of {ALMOST}, extended to allow for the error of "
            f"the fit, with {closeness.replicates:,} resamples."
        )
    if (standings := report.standings) is not None:
        said.append(
            f"{len(standings.candidates)} models were ranked by BIC on one likelihood, and each "
            f"was tested in the same way with {standings.replicates:,} samples."
        )
    if report.averaged is not None and (kept := len(report.averaged.members)) > 1:
        said.append(
            "Each was weighted by its BIC and a stated prior plausibility of its family, and "
            f"percentiles were averaged over the {kept} that the data could not tell apart."
        )
    return " ".join(said)


def citations(report: Findings) -> list[str]:
    """List the works behind the tests that were run, and behind the estimates and bounds."""
    observed = report.result.fit.observed.recorded
    cited = set() if observed.labels else {_BAND, *filter(None, [_estimator(observed)])}
    if observed.known.side == 1 and observed.known.seen.any() and not observed.labels:
        cited |= {_NELSON, _AALEN}
    if _has_risk_sets(observed):
        cited.add(_EFFECTIVE_SIZE)
    if report.result.dependence == "serial":
        cited.add(_BLOCKS)
    cited.update(outcome.test.citation for outcome in report.result.tests.values())
    if report.closeness is not None or report.standings is not None:
        cited.add(ALMOST)
    return references(cited)


def references(citations: Iterable[str]) -> list[str]:
    """Return each work once, with its title where that is known."""
    cited = {work for each in citations for work in each.split("; ")}
    return [
        f"{work}. {_TITLES[work]}." if work in _TITLES else f"{work}." for work in sorted(cited)
    ]


def versions() -> dict[str, str]:
    """Return the versions on which the numbers and figures depend."""
    libraries = {name: metadata.version(name) for name in _LIBRARIES}
    return {"gofcore": VERSION, "Python": platform.python_version(), **libraries}


def _hiding(observed: Observed) -> list[str]:
    """Say how censored and truncated rows were treated, and what that takes for granted."""
    known, said = observed.known, []
    censored = int((~known.seen).sum()) * ("censored" in observed.recording.hidden)
    if censored:
        said.append(f"{censored:,} rows were known only by their limits.")
    if causes := ["censoring"] * bool(censored) + ["truncation"] * known.staggered:
        said.append(
            f"The {' and the '.join(causes)} {'were' if causes[1:] else 'was'} assumed to be "
            "independent of the value."
        )
    if observed.recording.censors:
        said.append(
            "For the tests, each row that is an interval was spread evenly over the model's "
            "probability of that interval."
        )
    if estimator := _estimator(observed):
        said.append(f"The figures show the estimate of {estimator}.")
    return said


def _estimator(observed: Observed) -> str | None:
    if observed.known.side is None and not isinstance(observed.recording, Classes):
        return _TURNBULL
    return _KAPLAN_MEIER if _has_risk_sets(observed) else None


def _has_risk_sets(observed: Observed) -> bool:
    known = observed.known
    if isinstance(observed.recording, Classes) or known.side is None:
        return False
    return known.staggered or not known.seen.all()


def _in_brackets(citation: str) -> str:
    return citation.replace(" (", ", ").replace(")", "")
