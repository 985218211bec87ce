"""The covariance matrix Σ(θ) of the quantile test (Rublík, 1997, Theorem 2.1).

With a maximum likelihood estimate, the influence function in (C3) is the score times the inverse
information I⁻¹, and (10) collapses to A − G I⁻¹ Gᵀ, where G holds the derivatives of the CDF at
the quantiles with respect to the free parameters.
"""

import numpy as np
from scipy.special import ndtr

from gofcore.arrays import Floats
from gofcore.distributions.model import Model

# The quadrature's cells are even in normal scores, and reach a probability of 1e-9 at each end.
_NODES = ndtr(np.linspace(-6, 6, 1201))
# The information counts as infinite when the far tails hold more than this share of it.
_FAR_OUT, _MOST_FAR_OUT = 1e-6, 0.15
# A central difference across a jump of the density gives half the derivative beside it.
_JUMP = 0.4
_CDF_STEP = 1e-5


def bridge_covariance(levels: Floats) -> Floats:
    """Return the matrix A of (11), which is Σ when nothing is fitted."""
    return np.minimum.outer(levels, levels) * (1 - np.maximum.outer(levels, levels))


def closed_covariance(model: Model, levels: Floats, estimator: str = "median") -> Floats | None:
    """Return Σ where it has a closed form: (37), (52) or (63), less the fixed parameters' terms."""
    bridge = bridge_covariance(levels)
    name = model.family.name
    fitted = {each.role for each in model.family.parameters if each.name in model.free}
    # An end of the support is estimated to within 1/n, so fitting it leaves Σ alone.
    if model.specified or name == "uniform":
        return bridge
    if name in ("exponential", "shifted_exponential", "pareto"):
        # The logarithm of a Pareto variable is exponential, with the scale 1 / shape.
        if ("shape" if name == "pareto" else "scale") not in fitted:
            return bridge
        derivative = -(1 - levels) * np.log1p(-levels)
        return bridge - np.outer(derivative, derivative)
    if name != "laplace":
        return None
    density = np.minimum(levels, 1 - levels)
    quantile = np.sign(0.5 - levels) * np.log(2 * density)
    weights = np.zeros_like(bridge)
    if "location" in fitted:
        weights += 1 if estimator == "median" else np.add.outer(abs(quantile), abs(quantile))
    if "scale" in fitted:
        weights += np.outer(quantile, quantile)
    return bridge - np.outer(density, density) * weights


def general_covariance(model: Model, theta: Floats, levels: Floats) -> tuple[Floats, bool]:
    """Return Σ(θ) by quadrature, and whether the fit is regular enough for the theorem.

    The information is that of about 1,200 cells, the sum of ∂P ∂Pᵀ / P. It takes only the CDF, so
    a kink in the density does no harm, and as the quantiles are among the cells' edges, Σ cannot
    turn out indefinite. Σ is NaN where the family cannot be evaluated.
    """
    probabilities = np.union1d(_NODES, levels)
    parameters = model.family.parameters
    with np.errstate(all="ignore"):
        edges = model.family.ppf(probabilities[None], theta)
        below, above = _cdf_sf(model, edges, theta)
        derivatives = np.column_stack(
            [
                _cdf_derivative(model, edges, theta, index)
                for index, parameter in enumerate(parameters)
                if parameter.name in model.free
            ]
        )
        starts = np.append(0, below)
        mass = np.where(
            starts < 0.5, np.diff(starts, append=1), -np.diff(above, prepend=1, append=0)
        )
        changes = np.diff(derivatives, axis=0, prepend=0, append=0)
        scores = np.where(mass[:, None] > 0, changes / np.sqrt(mass)[:, None], 0)
        sizes = np.linalg.norm(scores, axis=0)
        sizes[sizes == 0] = 1
        scores, derivatives = scores / sizes, derivatives / sizes
    if not np.isfinite(scores).all():
        return np.full((len(levels), len(levels)), np.nan), False
    # A pseudo-inverse, because a mixture's weights are one parameter too many.
    _, strengths, directions = np.linalg.svd(scores, full_matrices=False)
    kept = strengths > 1e-7
    effects = (
        derivatives[np.searchsorted(probabilities, levels)] @ directions[kept].T / strengths[kept]
    )
    far_out = np.minimum(starts, np.append(1, above)) < _FAR_OUT
    finite = np.square(scores[far_out]).sum(axis=0) < _MOST_FAR_OUT
    # Where the density jumps at a fitted end, that end is found to within 1/n and does no harm.
    jumps = np.abs(derivatives[[0, -1]]).max(axis=0) > _JUMP * np.abs(derivatives).max(axis=0)
    regular = bool((finite | jumps).all())
    return bridge_covariance(levels) - effects @ effects.T, regular


def _cdf_sf(model: Model, edges: Floats, theta: Floats) -> tuple[Floats, Floats]:
    """Return the CDF and the sf, scaled to sum to 1 even when a mixture's weight has been moved."""
    below, above = (tail[0] for tail in model.family.cdf_sf(edges, theta))
    return below / (below + above), above / (below + above)


def _cdf_derivative(model: Model, edges: Floats, theta: Floats, index: int) -> Floats:
    """Return a multiple of the CDF's derivative in one parameter, by central differences.

    The step is sized by its effect on the CDF, so the units of the data do not matter.
    """
    parameter, value = model.family.parameters[index], theta[0, index]
    room = min(value - parameter.low, parameter.high - value) / 2
    finest = 4 * np.spacing(abs(value))
    step = 1e-5 * (abs(value) or 1)
    for _ in range(60):
        step = max(min(step, room), finest)
        shift = step * (np.arange(theta.shape[1]) == index)
        (up, rest_up), (down, rest_down) = (
            _cdf_sf(model, edges, theta + s) for s in (shift, -shift)
        )
        derivative = np.where(up < 0.5, up - down, rest_down - rest_up)
        effect = np.abs(derivative).max() / _CDF_STEP
        if (effect > 10 and step > finest) or (effect < 0.1 and step < room):
            step /= max(effect, 1e-8)
        else:
            break
    return derivative
