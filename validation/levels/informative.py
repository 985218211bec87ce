"""What censoring that depends on the value does to the fit and the verdict, as in lesson 9."""

import numpy as np

from gofcore.calibration.pvalues import monte_carlo_error
from gofcore.teaching.lessons import censoring
from validation.tables import table

SAMPLES, REPLICATES = 600, 199
CASES = ((0.4, 100), (0.4, censoring.N))


def outcome(share: float, n: int, samples: int, replicates: int) -> tuple[float, float]:
    """Return how often the verdict rejects at 5%, and the mean fitted median over the true one."""
    results = [
        censoring.tested(censoring.pulled(share, seed, n), seed, replicates)
        for seed in range(samples)
    ]
    rejected = np.mean([each.pvalue is not None and each.pvalue <= 0.05 for each in results])
    median = np.mean([each.fit.ppf(0.5) for each in results]) / censoring.TRUTH.median()
    return float(rejected), float(median)


def section() -> str:
    rows = []
    for share, n in CASES:
        rejected, median = outcome(share, n, SAMPLES, REPLICATES)
        rows.append([f"{share:.0%}", f"{n:,}", f"{rejected:.1%}", f"{median:.2f}"])
    error = monte_carlo_error(0.05, SAMPLES)
    return f"""## Censoring that depends on the value

Weibull lives of shape 2, of which a share are censored on the eve of their failure. The fit is
biased, and the verdict cannot see it. Each row rests on {SAMPLES} samples with {REPLICATES}
replicates each, so a rate has a standard error near {error:.1%}.

{table(["Censored so", "n", "Rejected at 5%", "Fitted median ÷ true median"], rows)}
"""
