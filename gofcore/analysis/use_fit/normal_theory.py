"""The textbook's numbers for a normal sample, which the draws give only to Monte Carlo error."""

import math
from dataclasses import dataclass

import numpy as np
import scipy  # It loads scipy.optimize, which is slow to import, on first use.
from scipy import special

from gofcore.analysis.use_fit.ensemble import Ensemble, Side

# Rounding is ignored if allowing for it moves the estimates by less than this many standard errors.
_NEGLIGIBLE = 0.4


@dataclass(frozen=True)
class NormalSample:
    """The mean and the sd, with n − 1, of n values or `of_logs` of their logarithms.

    They are the values' own if it is `plain`, and those of the fit if the rounding is coarse.
    """

    mean: float
    sd: float
    n: int
    of_logs: bool
    plain: bool

    @classmethod
    def of(cls, ensemble: Ensemble) -> "NormalSample | None":
        """Return None unless one normal or lognormal model was fitted to whole, alike rows."""
        fit, *others = ensemble.fits
        observed, name = fit.observed, str(fit.model)
        if others or name not in ("normal", "lognormal") or fit.conditional:
            return None
        if observed.recording.hidden:
            return None
        values, n = (observed.sample or observed).values, observed.n
        (mean, sd), of_logs = fit.theta[0].tolist(), name == "lognormal"
        with np.errstate(all="ignore"):
            values = np.log(values) if of_logs else values
            shifts = (values.mean() - mean) / sd, math.sqrt(2) * (values.std() / sd - 1)
        if plain := bool(np.hypot(*shifts) * math.sqrt(n) < _NEGLIGIBLE):
            mean, sd = float(values.mean()), float(values.std())
        return cls(mean, sd * math.sqrt(n / (n - 1)), n, of_logs, plain)

    def factor(self, share: float, level: float, side: Side) -> float:
        """Return the exact tolerance factor k, for limits of mean ± k sd."""
        root, df = math.sqrt(self.n), self.n - 1
        if side != "both":
            return float(special.nctdtrit(df, special.ndtri(share) * root, level)) / root
        # For each error of the mean, the squared half-width that holds the share is noncentral χ².
        errors, weights = special.roots_hermitenorm(64)
        needed = special.chndtrix(share, 1, errors**2 / self.n)

        def surplus(k: float) -> float:
            return float(
                np.average(special.chdtrc(df, df * needed / k**2), weights=weights) - level
            )

        return float(scipy.optimize.brentq(surplus, 1e-150, 1e9, xtol=1e-300, maxiter=2000))
