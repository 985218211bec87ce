"""How often each test would notice a given departure."""

import math
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gofcore import checks, formatting, limits
from gofcore.advice import Advice, joined
from gofcore.analysis.fit.fitting import fit
from gofcore.analysis.goodness.result import UnknownTestError
from gofcore.analysis.power.alternative import alternative_to
from gofcore.arrays import Floats, Seed
from gofcore.calibration import pvalues
from gofcore.calibration.replicates import Null
from gofcore.calibration.running import Progress, chunk_rows, stream_chunks
from gofcore.calibration.source import Source
from gofcore.calibration.trials import Trials
from gofcore.distributions.model import Model
from gofcore.distributions.parsing import as_model
from gofcore.distributions.populations.kinds import Population
from gofcore.errors import GofError
from gofcore.fitting.estimating import estimate
from gofcore.methods.base import Test
from gofcore.methods.members import Weights, verdict_weights, weights_among
from gofcore.methods.registry import as_test, as_tests, bind_tests
from gofcore.recording.base import EXACT, Recording
from gofcore.recording.grid import COUNTS, EvenGrid
from gofcore.results import Result, plain
from gofcore.throttle import Throttle

_PILOT_SAMPLES = 15
_PILOT_SIZE = 2_000


@dataclass(frozen=True, repr=False, eq=False)
class PowerResult(Result):
    """Each test's power: ``result["eip"]``, ``result["verdict"]``.

    `errors` holds the Monte Carlo standard errors, which include that of the critical values.
    `failed` counts the samples that the null could not be fitted to; they count as rejections.
    With data as the alternative, `proviso` says if some of their departure was put down to chance.
    """

    powers: dict[str, float]
    errors: dict[str, float]
    null: str
    n: int
    alpha: float
    replicates: int
    failed: int
    skipped: dict[str, str]
    notes: tuple[str, ...]
    seed: int = 0
    warnings: tuple[str, ...] = ()
    proviso: str = ""

    _prints_notes = True

    def __getitem__(self, name: str) -> float:
        alike = [key for key in self.powers if key == name] or [
            key for key in self.powers if key.partition("(")[0] == name
        ]
        if len(alike) != 1:
            raise UnknownTestError(
                f"This result has no test {checks.shown(name)}. It has: {', '.join(self.powers)}."
            )
        return self.powers[alike[0]]

    def __iter__(self) -> Iterator[str]:
        return iter(self.powers)

    def __contains__(self, name: object) -> bool:
        return name in self.powers

    def sentence(self) -> str:
        """Give the verdict's power, or without one that of the strongest test."""
        name = "verdict" if "verdict" in self else max(self.powers, key=self.powers.__getitem__)
        return self.qualified(
            f"At the {formatting.percent(self.alpha)} level, the "
            f"{name if name == 'verdict' else f'test {name}'} rejected {self.null} in "
            f"{formatting.percent(self[name])} of {self.replicates:,} samples of {self.n:,} values."
        )

    def qualified(self, sentence: str) -> str:
        """Return a sentence about these powers with the `proviso`."""
        return joined(sentence, self.proviso)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each test."""
        rows = [(name, value, self.errors[name]) for name, value in self.powers.items()]
        return pd.DataFrame(rows, columns=["test", "power", "error"])

    def to_dict(self) -> dict[str, Any]:
        """Return the result in the types of JSON."""
        return plain(vars(self))

    def _headline(self) -> str:
        return self.qualified(
            f"Power to reject {self.null} at the {formatting.percent(self.alpha)} level, "
            f"from {self.replicates:,} samples of {self.n:,} values."
        )

    def _display(self) -> pd.DataFrame:
        return self.to_frame().round({"power": 3, "error": 4})


def power(
    null: Any,
    alternative: Any,
    n: int,
    alpha: float = 0.05,
    replicates: int = 10_000,
    seed: Seed = 0,
    *,
    tests: str | Iterable[str | Test] | None = None,
    resolution: str | float = "auto",
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> PowerResult:
    """Simulate how often each test rejects `null` when the values come from `alternative`.

    Parameters
    ----------
    null : str, model or frozen scipy distribution
        As in `goodness_of_fit`; free parameters are fitted to each sample.
    alternative : str, frozen scipy distribution, Fit or array-like
        A fully specified model, one of the papers' alternatives such as ``"g2(rho=0.9, j=5)"``,
        or data. Data are smoothed, and keep only as much of their departure from the null as is
        more than chance. Censored or truncated data, or a fit to them, pass that on to the samples.
    n : int
        The sample size.
    alpha : float
        The level.
    replicates : int
        The number of samples from the alternative.
    resolution : "auto" or float
        The step to which the samples are rounded. By default only counts and rounded data are.
    seed, tests, progress, executor
        As in `goodness_of_fit`.

    Returns
    -------
    PowerResult

    Examples
    --------
    >>> import gofcore as gof
    >>> found = gof.power("normal", "exponential(scale=1)", n=50, replicates=1000)
    >>> found["verdict"] > 0.95
    True
    """
    (result,) = stream_power(
        null,
        alternative,
        n,
        alpha,
        replicates,
        seed,
        tests=tests,
        resolution=resolution,
        progress=progress,
        executor=executor,
        every=math.inf,
    )
    return result


def stream_power(
    null: Any,
    alternative: Any,
    n: int,
    alpha: float = 0.05,
    replicates: int = 10_000,
    seed: Seed = 0,
    *,
    tests: str | Iterable[str | Test] | None = None,
    resolution: str | float = "auto",
    every: float = 0.4,
    **running: Any,
) -> Generator[PowerResult, None, None]:
    """Yield the estimate so far `every` so many seconds, and last what `power` returns."""
    n = checks.whole("n", n, limits.MIN_VALUES, limits.MAX_VALUES)
    alpha, seed = checks.probability("alpha", alpha), checks.seed(seed)
    replicates = checks.replicates(replicates)
    checks.enough_replicates(replicates, alpha)
    model = as_model(null)
    population = alternative_to(model, alternative, n, executor=running.get("executor"))
    trials, names, weights, skipped = simulation(model, population, n, tests, resolution, seed)
    chunks = stream_chunks(trials, replicates, chunk_rows(n), seed=seed, stream=1, **running)
    parts: list[tuple[Null, Null]] = []
    done, throttle = 0, Throttle(every)
    with closing(chunks):
        for part in chunks:
            parts.append(part)
            done += len(part[0].theta) + part[0].failed
            if done == replicates or (throttle.due and alpha * done >= 5):
                yield _summary(parts, names, weights, skipped, trials, alpha, seed)
                throttle.restart()


def title(name: str) -> str:
    """Return the name under which a test, or the verdict, is shown."""
    if name == "verdict":
        return "Verdict"
    test = as_test(name)
    plain = test.label() == test.title and name != test.name
    return test.title + name.removeprefix(test.name) if plain else test.label()


def simulation(
    model: Model,
    population: Population,
    n: int,
    tests: str | Iterable[str | Test] | None,
    resolution: str | float,
    seed: int,
) -> tuple[Trials, list[str], Weights, dict[str, str]]:
    """Set up a study: its trials, their tests' names, the verdict's weights and the skipped."""
    recording = _recording(resolution, model, population).resized(n)
    theta = _typical_fit(model, population, recording, n, seed)
    weights = verdict_weights(model, theta, n, recording)
    wanted = as_tests(tests, weights)
    bound, skipped = bind_tests(wanted, model, theta, n, recording, strict=tests is not None)
    trials = Trials(tuple(bound.values()), Source(model, theta, recording, n), population)
    return trials, list(bound), weights_among(weights, bound), skipped


def _recording(resolution: str | float, model: Model, population: Population) -> Recording:
    auto = isinstance(resolution, str) and resolution == "auto"
    step = None if auto else checks.number("resolution", resolution, 0)
    if population.recording.hidden:
        if not auto:
            text = "Samples are recorded as the alternative's own data were, in no other step."
            raise GofError(Advice(text, {"Keep the data's own step": {"resolution": "auto"}}))
        return population.recording
    if model.family.discrete:
        return COUNTS
    return population.recording if step is None else EvenGrid(step) if step else EXACT


def _typical_fit(
    model: Model, population: Population, recording: Recording, n: int, seed: int
) -> Floats:
    """Return the most central of a few fits to samples from the alternative."""
    with np.errstate(all="ignore"):
        size = min(n, _PILOT_SIZE)
        pilot = recording.resized(size)
        batch = population.sample(pilot, np.random.default_rng(seed), _PILOT_SAMPLES, size)
    if not np.isfinite(batch.values).all():
        raise GofError("The alternative gives values too large to hold. Choose milder parameters.")
    theta = estimate(model, batch)
    theta = theta[np.isfinite(theta).all(axis=1)]
    if not len(theta):
        # A single fit says why, and which families would do.
        rows = population.draw(np.random.default_rng(seed), 1, size)
        return fit(rows[0], model, resolution=recording.step).theta
    ranks = theta.argsort(axis=0).argsort(axis=0)
    return theta[[np.abs(ranks - (len(theta) - 1) / 2).sum(axis=1).argmin()]]


def _summary(
    parts: list[tuple[Null, Null]],
    names: list[str],
    weights: Weights,
    skipped: dict[str, str],
    trials: Trials,
    alpha: float,
    seed: int,
) -> PowerResult:
    seen, null = (Null.joined(side) for side in zip(*parts, strict=True))
    total = len(seen.theta) + seen.failed
    model = trials.source.model
    if not len(seen.theta) or not len(null.theta):
        raise GofError(f"{model} could not be fitted to the samples. Choose another null.")
    statistics = dict(zip(names, seen.values, strict=True))
    nulls = dict(zip(names, null.values, strict=True))
    found = {name: pvalues.simulated_pvalues(statistics[name], nulls[name]) for name in names}
    if weights:
        found = {"verdict": pvalues.verdict_pvalues(weights, statistics, nulls), **found}

    # Monte Carlo error in the critical value shifts the true level by about this much.
    slack = pvalues.monte_carlo_error(alpha, len(null.theta))
    powers, errors = {}, {}
    for name, p in found.items():
        low, share, high = (
            (int(np.count_nonzero(p <= level)) + seen.failed) / total
            for level in (alpha - slack, alpha, alpha + slack)
        )
        powers[name] = share
        errors[name] = math.hypot(pvalues.monte_carlo_error(share, total), (high - low) / 2)

    notes = [f"Not run: {name}. {reason}" for name, reason in skipped.items()]
    if not trials.source.pivotal:
        notes.append(
            "The null law depends on the fitted parameters, so the critical values pool one "
            "replicate from each sample's own fit (Giacomini, Politis and White, 2013)."
        )
    if hidden := trials.source.recording.hidden:
        notes.append(f"The samples were {formatting.listing(hidden)}, as the data were.")
    if seen.failed:
        notes.append(
            f"{model} could not be fitted to {formatting.counted(seen.failed, 'sample')}: "
            "counted as rejected."
        )
    n = trials.source.n
    study = str(model), n, alpha, total, seen.failed, skipped, tuple(notes), seed
    return PowerResult(powers, errors, *study, proviso=trials.population.proviso)
