"""A law for each row: one family, with parameters that are linear in other columns."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from gofcore.arrays import Floats, product
from gofcore.distributions.coordinates import Link
from gofcore.distributions.families.beta_binomial import BetaBinomial
from gofcore.distributions.family import Equivalent, Family, Parameter, quiet
from gofcore.distributions.regression import counting
from gofcore.distributions.regression.links import MOVED, link
from gofcore.recording.batch import Batch
from gofcore.recording.given.design import Design
from gofcore.recording.given.sizes import TRIALS, Sizes


@dataclass(frozen=True, eq=False)
class Varying:
    """The base family's parameter `index` follows a `design`, by the effects in `columns`."""

    index: int
    design: Design
    columns: slice


class _ByOdds(BetaBinomial):
    """Has alpha / beta in place of alpha, so that beta alone leads to the binomial limit."""

    parameters = (*BetaBinomial.parameters[:2], replace(BetaBinomial.parameters[2], limit=1e9))

    @staticmethod
    def _usual(theta: Floats) -> Floats:
        return np.column_stack([theta[:, 0], theta[:, 1] * theta[:, 2], theta[:, 2]])

    def _logpmf(self, k: Floats, theta: Floats) -> Floats:
        return super()._logpmf(k, self._usual(theta))

    def _tails(self, k: Floats, theta: Floats) -> tuple[Floats, Floats]:
        return BetaBinomial()._tails(k, self._usual(theta))


class Regression(Family):
    """Its parameters are those of `base` at the typical row, and then the effects.

    Its functions take a column of x for each row of the design, or one column for all. With
    `sizes`, each row has its own trials, or its mean is that of `base` times its exposure.
    """

    def __init__(
        self, base: Family, level: Design, spread: Design | None, sizes: Sizes | None = None
    ) -> None:
        self.base, self.n, self.sizes = base, level.profiles.n, sizes
        self.name, self.title, self.discrete = base.name, base.title, base.discrete
        self.domain, self.parameters = base.domain, base.parameters
        names, self.varying = [each.name for each in base.parameters], list[Varying]()
        for moved, design in zip(MOVED[base.name], (level, spread), strict=True):
            if moved is not None and design is not None:
                start = len(self.parameters)
                for effect in design.names:
                    taken = self.varying or effect in names
                    self.parameters += (Parameter(f"{moved}: {effect}" if taken else effect),)
                columns = slice(start, len(self.parameters))
                self.varying.append(Varying(names.index(moved), design, columns))
        varies = {each.index for each in self.varying}
        self.links: list[Link] = [
            link(base, each, self.n / max(len(level.names), 1), varies=j in varies)
            for j, each in enumerate(base.parameters)
        ]

    def at(self, theta: Floats, rows: list[Floats] | None = None) -> Floats:
        """Return the base family's (B, m, p) parameters at m centred `rows` of each design.

        The m rows' sizes may follow those; otherwise they have the typical size.
        """
        size = self.n if rows is None else len(rows[0])
        found = np.repeat(theta[:, None, : len(self.links)], size, axis=1)
        for k, each in enumerate(self.varying):
            if each.design.names:
                j, own, effects = each.index, self.links[each.index], theta[:, each.columns]
                shifts = (
                    each.design.shifts(effects) if rows is None else product(effects, rows[k].T)
                )
                found[:, :, j] = own.backward(own.forward(theta[:, [j]]) + shifts)
        if self.sizes:
            sizes = [self.sizes.values] if rows is None else rows[len(self.varying) :]
            self.resize(found, sizes[0] if sizes else self.sizes.typical)
        return found

    def resize(self, own: Floats, sizes: Floats | float) -> None:
        """Give (B, m, p) parameters their rows' trials or exposures, in place."""
        if self.sizes and self.sizes.kind == TRIALS:
            own[:, :, 0] = sizes
        else:
            own[:, :, -1] *= sizes

    def equivalent(self, batch: Batch, fixed: Floats) -> Equivalent | None:
        if type(self.base) is not BetaBinomial or not np.isnan(fixed[1:3]).all():
            return None

        def with_alpha(theta: Floats, power: int) -> Floats:
            return np.hstack([theta[:, :1], theta[:, 1:2] * theta[:, 2:3] ** power, theta[:, 2:]])

        by_odds = Regression(_ByOdds(), self.varying[0].design, None, self.sizes)
        return Equivalent(
            by_odds, batch, partial(with_alpha, power=-1), partial(with_alpha, power=1)
        )

    @quiet
    def reported(self, theta: Floats) -> Floats:
        """Move the base family's parameters to the first level of each group, and 0 of a number.

        With an exposure, the mean is that of one unit of it.
        """
        unit = [np.ones(1)] if self.sizes and self.sizes.kind != TRIALS else []
        origin = self.at(theta, [*(-each.design.means[None] for each in self.varying), *unit])[:, 0]
        return np.hstack([origin, theta[:, len(self.links) :]])

    def _each(self, function: Callable[..., Any], theta: Floats, *arrays: Floats) -> Any:
        """Call a function of the base family with each row's own parameters."""
        shape = max(len(each) for each in (theta, *arrays)), self.n
        own = np.broadcast_to(self.at(theta), (*shape, len(self.links)))
        flat = (np.broadcast_to(each, shape).reshape(-1, 1) for each in arrays)
        found = function(*flat, own.reshape(-1, len(self.links)))
        if isinstance(found, tuple):
            return tuple(part.reshape(shape) for part in found)
        return found.reshape(shape)

    def _added_up(self, stops: Floats, own: Floats) -> tuple[Floats, Floats]:
        """The base family's tails for a column of counts."""
        laws = counting.laws_of(self.base, own)
        above = 1 - (below := counting.added_up(stops.ravel(), laws, False)[:, None])
        if (lost := np.flatnonzero(np.isnan(below))).size:
            below[lost], above[lost] = self.base.cdf_sf(stops[lost], own[lost])
        return below, above

    def _from_table(self, x: Floats, theta: Floats) -> tuple[Floats, Floats] | None:
        """Look up the tails of counts, if all profiles together have fewer counts than rows."""
        profiles, width = self.varying[0].design.profiles, np.floor(x.max(initial=0)) + 2
        if profiles.of_row is None or not len(profiles.counts) * width < self.n / 2:
            return None
        own = self.at(theta)[:, profiles.examples].reshape(-1, len(self.links))
        below, above = self.base.cdf_sf(np.arange(-1, width - 1)[None], own)
        rows = np.arange(len(theta))[:, None] * len(profiles.counts) + profiles.of_row
        cells = (rows * width + np.floor(x).clip(-1) + 1).astype(np.int64)
        return below.take(cells), above.take(cells)

    def _counted_to(self, u: Floats, own: Floats) -> Floats:
        """The base family's quantiles for a column of probabilities."""
        counts = counting.added_up(u.ravel(), counting.laws_of(self.base, own), True)[:, None]
        if (lost := np.flatnonzero(np.isnan(counts))).size:
            counts[lost] = self.base.ppf(u[lost], own[lost])
        return counts

    @property
    def _role(self) -> str | None:
        """Say whether the rows differ in their "location" alone, or their "scale" alone."""
        level, *spread = self.varying
        role = self.base.parameters[level.index].role
        return role if role in ("location", "scale") and not (spread or self.discrete) else None

    def _moved(self, x: Floats, theta: Floats, direction: int) -> Floats:
        """Carry values from the typical row to each row, or with `direction` -1 back."""
        level = self.varying[0]
        shifts = level.design.shifts(direction * theta[:, level.columns])
        return x + shifts if self._role == "location" else x * np.exp(shifts)

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        return self._each(self.base.logpdf, theta, x)

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        if self.discrete and (tails := self._from_table(x, theta)):
            return tails
        if self._role is None:
            return self._each(self._added_up if self.discrete else self.base.cdf_sf, theta, x)
        return self.base.cdf_sf(self._moved(x, theta, -1), theta[:, : len(self.links)])

    def ppf(self, u: Floats, theta: Floats) -> Floats:
        if self._role is None:
            return self._each(self._counted_to if self.discrete else self.base.ppf, theta, u)
        return self._moved(self.base.ppf(u, theta[:, : len(self.links)]), theta, 1)

    def isf(self, v: Floats, theta: Floats) -> Floats:
        return self._each(self.base.isf, theta, v)

    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats:
        """Draw samples in the order of the rows."""
        if not self.discrete:
            return self.ppf(rng.random((size, n)), theta)
        # numpy sets its sampler up once for a run of equal parameters.
        own = self.at(theta)[0].repeat(size, axis=0)
        return self.base.draw(rng, own, size * n, 1).reshape(n, size).T.copy()

    @quiet
    def logliks(self, batch: Batch, thetas: Floats) -> Floats:
        sets = np.split(thetas, len(thetas) // batch.size)
        own = (self.at(each).reshape(-1, len(self.links)) for each in sets)
        return np.array([self.row_logliks(batch, each).sum(axis=1) for each in own])

    def row_logliks(self, batch: Batch, own: Floats) -> Floats:
        """Return the base family's likelihood of each row, as a sample of one, at its `own`."""
        (term,) = batch.terms
        shape = term.values.shape
        rows = term.mapped(lambda part: np.broadcast_to(part, shape).reshape(-1, 1), None)
        is_point = (rows.low == rows.high)[:, 0]
        if is_point.all() or not is_point.any():
            rows = Batch(rows.values, None, None if is_point[0] else rows.edges, rows.window)
            return self.base.logliks(rows, own).reshape(shape)
        logs = np.empty(len(own))
        for kept, edges in ((is_point, None), (~is_point, rows.edges)):
            part = Batch(rows.values, None, edges, rows.window).take(kept)
            logs[kept] = self.base.logliks(part, own[kept])[0]
        return logs.reshape(shape)

    def _identity(self) -> tuple[object, ...]:
        return self.base, *(id(each.design) for each in self.varying)
