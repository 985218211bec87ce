"""Weak priors, each with coordinates in which its posterior is easy to sample."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import Self

import numpy as np

from gofcore.arrays import Floats
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import RECIPROCAL
from gofcore.distributions.family import natural_link
from gofcore.distributions.mixture.family import Mixture, NormalMixture, by_mean
from gofcore.distributions.model import Model
from gofcore.fitting.estimating import estimate
from gofcore.fitting.mixture.kernel_batch import KernelBatch
from gofcore.intervals.end_points import LOWER, fitted_ends
from gofcore.intervals.few_events import FewEvents
from gofcore.intervals.parameter_scales import MOST_PARAMETERS, unlinked
from gofcore.recording.batch import Batch

LogDensity = Callable[[Floats], Floats]

_STARTS = 500
# A family takes a larger call one row of parameters at a time, which is many times slower.
_TERMS_A_CALL = 50_000
# The prior's powers of the model's probability within a truncation, and within a range as wide.
_WINDOW_POWER, _WIDTH_POWER = 0.5, 1.5
# Trial steps that size the starting cloud; and points from the untruncated fit to the fit.
_STEPS = np.outer([-1, 1], 2.0 ** -np.arange(40)).ravel()
_ALONG = np.append(2.0 ** -np.arange(0, 40, 0.25), 0)[:, None]
_CENTRAL = (0.025, 0.975)
# A component is not determined once an interval spans this share, or this ratio of sds.
_WEIGHT_SPAN, _SD_RATIO = 0.4, 4.0
# A rare wide component hides most of its values among the others', so a sample often makes it look
# narrower than it is. The prior leans towards such components by these powers of weight and width.
_RARE_POWER, _WIDE_POWER = -0.3, 1.5
# A mixture's likelihood counts as if its smallest component had lost this many values.
_LOST_VALUES, _POWERS = 5.0, (0.65, 0.9)
_SMALL_REFITS = 0.1


class Prior(ABC):
    """A prior for the free parameters of a model that was fitted to one sample."""

    #: Whether neighbouring values of a large, continuous sample may be pooled into groups.
    pools = True

    def __init__(self, model: Model, theta: Floats, batch: Batch) -> None:
        self.model, self.theta, self.batch, self.n = model, theta, batch, batch.n
        self.window = summaries.window(batch)
        self.free = np.isnan(model.template)
        self.low, self.high = np.array([(p.low, p.high) for p in model.family.parameters]).T
        fitted = {j: model.family.parameters[j] for j in np.flatnonzero(self.free).tolist()}
        self.links = {j: RECIPROCAL if p.limit else natural_link(p) for j, p in fitted.items()}
        #: For each axis that holds 1 / shape, the lowest coordinate: the limit of the family.
        self.limits = {
            axis: 1 / max(p.limit, theta[0, j])
            for axis, (j, p) in enumerate(fitted.items())
            if p.limit
        }
        #: Between two truncations the posterior is a long funnel, which needs longer chains.
        self.patience = 3 if self.window and np.isfinite(self.window).all() else 1
        self.few_events = FewEvents.of(model, batch)
        #: The likelihood's power: below 1 where intervals would otherwise be too short.
        self.power = self.few_events.power if self.few_events else 1.0

    @abstractmethod
    def starts(self, posterior: LogDensity, rng: np.random.Generator) -> Floats:
        """Return rows of coordinates around the fit."""

    def parameters(self, coordinates: Floats) -> Floats:
        """Map rows of coordinates to rows of all parameters."""
        return unlinked(self.theta, self.links, coordinates)

    def undetermined(self, draws: Floats) -> tuple[str, ...]:
        """Name the parameters about which these draws say next to nothing."""
        return ()

    def withheld(self, draws: Floats) -> tuple[str, ...]:
        """Name those of the `undetermined` whose draws give no limits that can be trusted."""
        return ()

    def log_density(self, coordinates: Floats, theta: Floats) -> Floats:
        """Return the log prior density of the coordinates, given their parameters as well."""
        logs = np.where(((theta > self.low) & (theta < self.high)).all(axis=1), 0.0, -np.inf)
        for axis, limit in self.limits.items():
            logs -= np.where(coordinates[:, axis] >= limit, np.log1p(coordinates[:, axis]), np.inf)
        if self.window is not None:
            # A truncated likelihood stays flat as the model moves out of the window, which would
            # make the posterior improper.
            first, last = (np.full((1, 1), end) for end in self.window)
            logs += _WINDOW_POWER * self.model.family.log_cells(first, last, theta)[:, 0]
        return logs

    def likelihood(self, batch: Batch) -> LogDensity:
        """Return one sample's log-likelihood, up to a constant, at rows of parameters."""
        rows = max(_TERMS_A_CALL // batch.values.size, 1)

        def loglik(theta: Floats) -> Floats:
            parts = np.split(theta, range(rows, len(theta), rows))
            return np.concatenate([self.model.family.logliks(batch, p)[:, 0] for p in parts])

        return loglik

    def listed(self, draws: Floats) -> Floats:
        """Put draws in the form in which the family reports a fit."""
        return draws

    def _free_names(self, marked: Floats) -> tuple[str, ...]:
        parameters = self.model.family.parameters
        return tuple(parameters[j].name for j in np.flatnonzero(marked * self.free))


class FlatPrior(Prior):
    """Flat in locations, in logs of positive parameters, and in log(1 + 1 / shape) near a limit.

    For location and scale alone this gives exact confidence limits. Beside a shape, those two are
    strongly tied to it, so they are replaced by a quantile and the log of its distance to
    another. The prior is the same.
    """

    @classmethod
    def of(cls, model: Model, theta: Floats, batch: Batch) -> Self | None:
        """Return the prior; None for whole, tied or many parameters, or a slow family."""
        whole = any(p.integer and p.name in model.free for p in model.family.parameters)
        if model.family.slow or whole or not model.n_free == len(model.free) <= MOST_PARAMETERS:
            return None
        return cls(model, theta, batch)

    def __init__(self, model: Model, theta: Floats, batch: Batch) -> None:
        super().__init__(model, theta, batch)
        family = model.family
        self.roles = [family.parameters[j].role for j in self.links]
        levels = np.array([1 / (self.n + 1), 0.25, 0.75, self.n / (self.n + 1)])
        quantiles = family.ppf(levels[None], theta)[0]
        self.iqr = quantiles[2] - quantiles[1]
        #: Whether the family's widths are ratios. A count's median may be 0.
        self.positive = family.support(theta)[0].item() == 0 and not family.discrete
        #: The fit that ignores the truncation.
        self.untruncated = theta
        if self.window is not None:
            terms = tuple(replace(term, window=None) for term in batch.terms)
            self.untruncated = estimate(model, replace(batch, terms=terms))
        self.anchors = None
        if self.roles == ["location", "scale", "shape"]:
            # An end of the support close to the data cuts the likelihood off; keep it on one axis.
            ends = np.concatenate(family.support(theta), axis=1)[0]
            close = np.abs(ends - quantiles[[0, 3]]) < self.iqr
            self.anchors = np.where(close, levels[[0, 3]], levels[1:3])[None]

    def starts(self, posterior: LogDensity, rng: np.random.Generator) -> Floats:
        centre, other = self._coordinates_of(self.theta), self._coordinates_of(self.untruncated)
        if self.window is not None and np.isfinite(other).all():
            # A truncated fit may have diverged so far that the chains would not return.
            path = other + _ALONG * (centre - other)
            centre = path[posterior(path).argmax()]
        units = np.array([self.iqr if role == "location" else 1.0 for role in self.roles])
        # Along each axis, find the longest step, either way, after which the fit is still good.
        moves = _STEPS[:, None, None] * np.diag(units)
        logs = posterior(centre + moves.reshape(-1, len(units))).reshape(len(_STEPS), -1)
        widths = np.max(np.abs(_STEPS[:, None]) * (logs > logs.max() - 2), axis=0)
        errors = units * np.where(widths > 0, widths, 1 / self.n)
        return np.asarray(centre + errors * rng.standard_normal((_STARTS, len(units))))

    def _coordinates_of(self, theta: Floats) -> Floats:
        found = np.array([link.forward(theta[0, j]) for j, link in self.links.items()])
        if self.anchors is not None:
            lower, upper = self.model.family.ppf(self.anchors, theta)[0]
            found[:2] = lower, np.log(upper - lower)
        return found

    def parameters(self, coordinates: Floats) -> Floats:
        theta = super().parameters(coordinates)
        if self.anchors is not None:
            location, scale, _ = self.links
            theta[:, location], theta[:, scale] = 0.0, 1.0
            lower, upper = self.model.family.ppf(self.anchors, theta).T
            theta[:, scale] = np.exp(coordinates[:, 1]) / (upper - lower)
            theta[:, location] = coordinates[:, 0] - theta[:, scale] * lower
        return theta

    def log_density(self, coordinates: Floats, theta: Floats) -> Floats:
        logs, family = super().log_density(coordinates, theta), self.model.family
        possible = np.isfinite(logs)
        if self.few_events and possible.any():
            logs[possible] += self.few_events.log_prior(theta[possible])
        if self.window is None or not np.isfinite(self.window).all() or not possible.any():
            return logs
        # Truncated on both sides, the likelihood also stays flat as the model widens. The prior
        # penalises that by the probability of a range as wide as the window, around the median.
        (first, last), theta = self.window, theta[possible]
        median = family.ppf(np.full((1, 1), 0.5), theta)
        if not self.positive:
            around = median - (last - first) / 2, median + (last - first) / 2
        elif first > 0:
            around = median * np.sqrt(first / last), median * np.sqrt(last / first)
        else:
            return logs
        logs[possible] += _WIDTH_POWER * family.log_cells(*around, theta)[:, 0]
        return logs

    def undetermined(self, draws: Floats) -> tuple[str, ...]:
        """Name a shape whose interval reaches the family's limit, and what diverges with it.

        An end of the support that may lie beyond the truncation is named too.
        """
        low, high = np.quantile(draws, _CENTRAL, axis=0)
        parameters = self.model.family.parameters
        at_limit = high > np.array([(p.limit or np.inf) / 2 for p in parameters])
        in_units = np.array([p.role != "shape" for p in parameters])
        follows = (at_limit & self.free).any() & in_units & (high - low > 1e4 * (self.iqr or 1))
        hidden = np.zeros(len(parameters), dtype=bool)
        if self.window is not None:
            for side, j in fitted_ends(self.model).items():
                hidden[j] = low[j] < self.window[0] if side == LOWER else high[j] > self.window[1]
        return self._free_names(at_limit | follows | hidden)


class MixturePrior(Prior):
    """Nearly flat in the weights, with means and sds within about the data's range.

    The sds are loosely tied to each other: a component that holds almost no values could otherwise
    be arbitrarily narrow. Coordinates are the weights but the last, the means and the log sds.
    """

    @classmethod
    def of(cls, model: Model, theta: Floats, batch: Batch, refits: Floats) -> Self | None:
        """Return the prior, whose chains start at `refits`; None for another kind of model."""
        is_suited = isinstance(model.family, Mixture) and model.n_free
        return cls(model, theta, batch, refits) if is_suited else None

    def __init__(self, model: Model, theta: Floats, batch: Batch, refits: Floats) -> None:
        super().__init__(model, theta, batch)
        self.refits, self.limits = refits, {}
        values = batch.values[0]
        self.middle, self.range = values[0] / 2 + values[-1] / 2, values[-1] - values[0]
        cells = KernelBatch.of(batch)
        self.low[2::3] = np.where(self.free[2::3], 0.999 * cells.floors[0], 0)
        smallest = float(np.quantile(cells.sizes(refits).min(axis=1), _SMALL_REFITS))
        self.power *= float(np.clip(smallest / (smallest + _LOST_VALUES), *_POWERS))
        self.last_weight = 3 * np.flatnonzero(self.free[::3])[-1:]
        self.moving = self.free.copy()
        self.moving[self.last_weight] = False
        self.logged = (np.arange(len(self.free)) % 3 == 2)[self.moving]

    def starts(self, posterior: LogDensity, rng: np.random.Generator) -> Floats:
        theta = self.refits[rng.integers(len(self.refits), size=_STARTS)]
        weights, _, sds = np.moveaxis(theta.reshape(_STARTS, -1, 3), 2, 0)
        # Refits may agree in a parameter, and chains that start alike stay alike.
        units = np.stack([weights * (1 - weights), sds, np.ones(sds.shape)], axis=2)
        errors = units.reshape(_STARTS, -1)[:, self.moving] / np.sqrt(self.n)
        coordinates = theta[:, self.moving]
        coordinates[:, self.logged] = np.log(coordinates[:, self.logged])
        return np.asarray(coordinates + errors * rng.standard_normal(errors.shape) / 2)

    def parameters(self, coordinates: Floats) -> Floats:
        theta = self.theta.repeat(len(coordinates), axis=0)
        theta[:, self.moving] = np.where(self.logged, np.exp(coordinates), coordinates)
        theta[:, self.last_weight] += 1 - theta[:, ::3].sum(axis=1, keepdims=True)
        return theta

    def log_density(self, coordinates: Floats, theta: Floats) -> Floats:
        offsets, sds = (theta[:, 1::3] - self.middle) / self.range, theta[:, 2::3] / self.range
        logs = np.log(sds)
        apart = np.log(np.cosh(logs - logs.mean(axis=1, keepdims=True)))
        weights = theta[:, ::3]
        wider = np.maximum(logs - (weights * logs).sum(axis=1, keepdims=True), 0)
        leaning = _RARE_POWER * np.log(weights) + _WIDE_POWER * np.log(np.cosh(wider))
        terms = (offsets**2 + sds**2) / 2 + apart - leaning
        return np.asarray(super().log_density(coordinates, theta) - terms.sum(axis=1))

    def likelihood(self, batch: Batch) -> LogDensity:
        is_normal = isinstance(self.model.family, NormalMixture)
        return KernelBatch.of(batch).logliks if is_normal else super().likelihood(batch)

    def listed(self, draws: Floats) -> Floats:
        return by_mean(draws, self.model.template)

    def undetermined(self, draws: Floats) -> tuple[str, ...]:
        """Name all of a component that may swap places with another, or have any weight or sd."""
        low, high = np.quantile(draws, _CENTRAL, axis=0).reshape(2, -1, 3)
        vague = (high[:, 0] - low[:, 0] > _WEIGHT_SPAN) | (high[:, 2] > _SD_RATIO * low[:, 2])
        kinds = np.nan_to_num(self.model.template, nan=np.inf).reshape(-1, 3)
        alike = (kinds[:, None] == kinds).all(axis=2) & ~np.eye(len(kinds), dtype=bool)
        overlap = (low[:, 1, None] <= high[:, 1]) & (low[:, 1] <= high[:, 1, None])
        return self._free_names(np.repeat(vague | (alike & overlap).any(axis=1), 3))

    def withheld(self, draws: Floats) -> tuple[str, ...]:
        """Name the sds of such components: a faint one may be far narrower or wider than drawn."""
        sds = self._free_names(np.arange(len(self.free)) % 3 == 2)
        return tuple(name for name in self.undetermined(draws) if name in sds)
