"""Matrices that turn the quantile test's differences into uncorrelated scores.

Σ depends on a fitted shape. Judging every replicate by the Σ of the sample's shape would halve the
test's size for Student's t, and a quadrature for each replicate would be slow. So the matrices are
computed on a lattice of shapes, as they are needed, and interpolated.
"""

import math
from functools import lru_cache

import numpy as np

from gofcore.arrays import Floats
from gofcore.distributions.model import Model
from gofcore.methods.quantiles.covariance import bridge_covariance, general_covariance

# Σ counts as singular when the fit leaves some contrast less than this share of its variance.
_SINGULAR = 1e-5
_LATTICE_STEP = 0.1


def is_singular(covariance: Floats, levels: Floats) -> bool:
    """Say whether the fit leaves some combination of the differences with no variance."""
    inverse = np.linalg.inv(np.linalg.cholesky(bridge_covariance(levels)))
    return bool(np.linalg.eigvalsh(inverse @ covariance @ inverse.T)[0] < _SINGULAR)


def whitener(covariance: Floats) -> Floats:
    """Return W with W Wᵀ = Σ⁻¹, so that the scores Δ W are uncorrelated.

    It standardises, and then applies the symmetric inverse root of the correlation matrix, which
    treats all levels alike and keeps each score as close as can be to its own level's difference.
    """
    sd = np.sqrt(np.diag(covariance))
    variances, axes = np.linalg.eigh(covariance / np.outer(sd, sd))
    return (axes / np.sqrt(variances)) @ axes.T / sd[:, None]


def lone_shape(model: Model) -> int | None:
    """Return the index of the one fitted parameter that Σ depends on, if there is just one."""
    parameters = model.family.parameters
    roles = [each.role for each in parameters]
    if model.pivotal or roles.count("location") > 1 or roles.count("scale") > 1:
        return None
    shapes = [
        i for i, each in enumerate(parameters) if each.role == "shape" and each.name in model.free
    ]
    return shapes[0] if len(shapes) == 1 else None


def whiteners(model: Model, index: int, levels: tuple[float, ...], shapes: Floats) -> Floats:
    """Return W for each value of the `lone_shape`; NaN where Σ is singular or cannot be found."""
    low = model.family.parameters[index].low
    with np.errstate(all="ignore"):
        positions = (
            np.arcsinh(np.log(shapes - low) if math.isfinite(low) else shapes) / _LATTICE_STEP
        )
    positions = np.clip(np.nan_to_num(positions), -60, 60)
    before = np.floor(positions)
    nodes = np.union1d(before, before + 1)
    table = np.array([_at_node(model, index, levels, int(node)) for node in nodes])
    at, weight = np.searchsorted(nodes, before), (positions - before)[:, None, None]
    return table[at] * (1 - weight) + table[at + 1] * weight


@lru_cache(maxsize=1024)
def _at_node(model: Model, index: int, levels: tuple[float, ...], node: int) -> Floats:
    parameters = model.family.parameters
    standard = {"location": 0.0, "scale": 1.0}
    theta = np.array(
        [[standard.get(p.role, v) for p, v in zip(parameters, model.template, strict=True)]]
    )
    low, stretched = parameters[index].low, math.sinh(node * _LATTICE_STEP)
    theta[0, index] = low + math.exp(stretched) if math.isfinite(low) else stretched
    if parameters[index].admits(theta[0, index]):
        covariance = general_covariance(model, theta, np.array(levels))[0]
        if np.isfinite(covariance).all() and not is_singular(covariance, np.array(levels)):
            return whitener(covariance)
    return np.full((len(levels), len(levels)), np.nan)
