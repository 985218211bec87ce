"""The tests that make up the verdict for each kind of model, and their weights.

They are fixed in advance, whatever else is shown: picking tests after seeing them would spoil the
level. A member's share of the level is about its share of the weight. validation/power/verdict.py
holds the study behind the weights, and their check on other alternatives.
"""

import math
from collections.abc import Container, Mapping

import numpy as np

from gofcore.arrays import Floats
from gofcore.distributions.model import Model
from gofcore.methods.few_cells import few_cells
from gofcore.methods.hazard import PROPORTIONAL_HAZARDS
from gofcore.recording.base import Recording
from gofcore.recording.labels import Labelled

Weights = Mapping[str, int]


def _weights(eip: int, multiscale: int, smooth: int, ad: int, **others: int) -> Weights:
    common = {"eip": eip, "multiscale": multiscale, "smooth": smooth, "ad": ad}
    return {**common, **others, "point_mass": 1}


NORMAL = _weights(7, 1, 1, 1, shapiro=26, chi2=1)
COARSE_NORMAL = _weights(7, 1, 1, 1, **{"shapiro(ties=spread)": 26}, chi2=1)
EXPONENTIAL = _weights(6, 1, 1, 1, cox_oakes=16, gini=12, zhang=4, chi2=1)
CONTINUOUS = _weights(3, 1, 2, 2, shapiro=4, zhang=4, chi2=1)
COUNTS = _weights(1, 3, 2, 4, zhang=2, chi2=1)
# Also for the uniform, whose fitted ends are so precise that they might as well be given.
SPECIFIED = _weights(1, 1, 1, 1)
# Censored rows are evenly spaced within their intervals, which leaves eip little to see.
CENSORED = _weights(1, 1, 6, 4, shapiro=4, zhang=4, chi2=1)
CENSORED_EXPONENTIAL = _weights(1, 1, 3, 3, cox_oakes=6, zhang=4, chi2=1)
# Every other test sees the order of the labels, which means nothing.
LABELS: Weights = {"chi2": 1}

# With few cells, the weight of χ² over that of all the others. Where the cells are equally likely
# their order is mostly arbitrary, and so has little say. validation/levels/cells.py measures both.
_ODDS_IF_FEW, _ODDS_IF_EVEN = 0.5, 4

# Rounding adds noise of the order (step / sd)² √n to W, in units of its own. Up to here that costs
# no more than 0.03 of power.
_COARSE = 1.2


def verdict_weights(model: Model, theta: Floats, n: int, recording: Recording) -> Weights:
    """Return each member of the verdict with its weight. Of the data, only the recording counts."""
    if isinstance(recording, Labelled):
        return LABELS
    weights = _for_seen_values(model, theta, n, recording)
    if recording.censors and weights not in (SPECIFIED, COUNTS):
        weights = CENSORED_EXPONENTIAL if weights is EXPONENTIAL else CENSORED
    if (cells := few_cells(model, theta, n, recording)) is None:
        return weights
    others = {name: weight for name, weight in weights.items() if name != "chi2"}
    odds = _ODDS_IF_EVEN if cells.even else _ODDS_IF_FEW
    return {**weights, "chi2": math.ceil(odds * sum(others.values()))}


def _for_seen_values(model: Model, theta: Floats, n: int, recording: Recording) -> Weights:
    family = model.family
    pinned = {p.role for p in family.parameters if p.name not in model.free}
    if model.specified:
        return SPECIFIED
    if family.discrete:
        return COUNTS
    if PROPORTIONAL_HAZARDS.get(family.name) in model.free:
        return EXPONENTIAL
    if pinned & {"location", "scale"} or (pinned and family.name == "lognormal"):
        # The fixed value may be what is wrong, and W sees no shift and no change of scale.
        return SPECIFIED
    if family.name == "normal":
        low, high = recording.bounds(theta[0, :1])
        coarseness = float(np.square((high - low) / theta[0, 1])[0]) * math.sqrt(n)
        return COARSE_NORMAL if coarseness > _COARSE else NORMAL
    return {"lognormal": NORMAL, "uniform": SPECIFIED}.get(family.name, CONTINUOUS)


def weights_among(weights: Weights, run: Container[str]) -> Weights:
    """Return the weights if all their members were run; otherwise none, for no verdict."""
    return weights if all(name in run for name in weights) else {}
