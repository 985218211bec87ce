"""Almost goodness-of-fit for mixtures of 1 to 5 normals, against a loop over scikit-learn.

The sample imitates the antibody data of Baíllo and Cárcamo (2024): 4,308 values from two groups,
one skewed. Our time covers everything: the fit, 2,000 refits, and their L1 and L2 distances.
The peer only refits, from our fit, and is timed on a few resamples and scaled up. It gets the
loosest tolerance at which its median log-likelihood is within 0.01 of ours on the same resamples.
"""

import time
import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture

from gofcore.analysis.almost.almost_fit import measure
from gofcore.analysis.fit.fitting import fit
from gofcore.analysis.fit.result import Fit
from gofcore.arrays import Floats
from gofcore.fitting.estimating import estimate
from gofcore.recording.batch import Batch
from validation.tables import table

RESAMPLES, PEER_RESAMPLES = 2000, 7
SAME_LIKELIHOOD = 0.01
TOLERANCES = 10.0 ** -np.arange(3, 11)
MOST_ITERATIONS = 10_000


def antibodies() -> Floats:
    """Return the sample."""
    rng = np.random.default_rng(0)
    return np.concatenate([rng.normal(3.7, 0.5, 3000), 3 + rng.gamma(9, 0.3, 1308)])


def ours(x: Floats, k: int, resolution: float = 0) -> tuple[Fit, float]:
    """Return the fit, and the seconds for its row of the paper's Table 1."""
    began = time.perf_counter()
    fitted = fit(x, f"normal_mixture(k={k})", resolution=resolution)
    measure(fitted, (1.0, 2.0), RESAMPLES, seed=0)
    return fitted, time.perf_counter() - began


def peer(fitted: Fit) -> tuple[float, float, float]:
    """Return the peer's seconds for all resamples, its tolerance, and its median shortfall."""
    x, (weights, means, sds) = fitted.observed.values, fitted.theta.reshape(-1, 3).T
    samples = np.sort(np.random.default_rng(1).choice(x, (PEER_RESAMPLES, len(x))))
    batch = Batch(samples)
    reached = fitted.model.family.loglik(batch, estimate(fitted.model, batch, fitted.theta))
    for tolerance in TOLERANCES:
        mixture = GaussianMixture(
            len(weights),
            covariance_type="spherical",
            tol=tolerance,
            max_iter=MOST_ITERATIONS,
            init_params="random_from_data",
            weights_init=weights,
            means_init=means[:, None],
            precisions_init=sds**-2.0,
        )
        began = time.perf_counter()
        logliks = [mixture.fit(row[:, None]).lower_bound_ * len(x) for row in samples]
        seconds = time.perf_counter() - began
        shortfall = float(np.median(reached - logliks))
        if shortfall <= SAME_LIKELIHOOD:
            break
    return seconds * RESAMPLES / PEER_RESAMPLES, tolerance, shortfall


def main() -> None:
    """Print the table."""
    warnings.simplefilter("ignore", ConvergenceWarning)
    x = antibodies()
    ours(x[::50], 2)  # compiles
    rows, totals = [], np.zeros(3)
    for k in range(1, 6):
        fitted, mine = ours(x, k)
        _, rounded = ours(x, k, resolution=0.001)
        theirs, tolerance, shortfall = peer(fitted)
        totals += (mine, rounded, theirs)
        rows.append([k, *_times(mine, rounded, theirs), f"{tolerance:.0e}", f"{shortfall:.3f}"])
    rows.append(["1 to 5", *_times(*totals), "", ""])
    header = ["k", "gofcore", "Rounded to 0.001", "scikit-learn", "Ratio"]
    print(table([*header, "Its tolerance", "Its shortfall in log-likelihood"], rows))
    print(f"\nscikit-learn was timed on {PEER_RESAMPLES} resamples, and scaled to {RESAMPLES:,}.")


def _times(mine: float, rounded: float, theirs: float) -> list[str]:
    return [f"{mine:.2f} s", f"{rounded:.2f} s", f"{theirs:,.0f} s", f"{theirs / mine:,.0f}×"]


if __name__ == "__main__":
    main()
