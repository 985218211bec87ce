"""Fit a family given other columns, and move every row to one set of their values."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gofcore import checks, formatting
from gofcore.advice import OTHER_FAMILIES
from gofcore.analysis.fit.running_off import refuse_if_run_off
from gofcore.arrays import Floats
from gofcore.distributions.family import quiet
from gofcore.distributions.model import Model
from gofcore.distributions.regression.family import Regression
from gofcore.distributions.regression.links import MOVED, families_for
from gofcore.errors import GofError
from gofcore.fitting.estimating import estimate
from gofcore.methods.transform.pit import transform
from gofcore.recording.base import EXACT
from gofcore.recording.batch import Batch
from gofcore.recording.given.covariates import Covariates
from gofcore.recording.given.design import design
from gofcore.recording.given.row_by_row import RowByRow, in_row_order
from gofcore.recording.given.sizes import TRIALS
from gofcore.recording.grid import COUNTS
from gofcore.recording.incomplete.rows import Rows
from gofcore.recording.observed import Observed, observe
from gofcore.recording.sample import Sample
from gofcore.remarks import Note, Proviso

_FEWEST_FOR_A_SPREAD = 4
_EXPLAINED = 1e-9


@dataclass(frozen=True, eq=False)
class Conditional:
    """The regression behind a fit: its model and parameters, and the rows as they were recorded."""

    model: Model
    theta: Floats
    observed: Observed
    given: Covariates
    rows: Rows
    recording: RowByRow

    @property
    def family(self) -> Regression:
        assert isinstance(self.model.family, Regression)
        return self.model.family

    @cached_property
    def batch(self) -> Batch:
        return self.recording.gather(self.rows)

    @property
    def loglik(self) -> float:
        """The log-likelihood of the rows; as in a plain fit, a seen cell's is per unit width."""
        widths = (self.rows.high - self.rows.low)[self.rows.seen]
        total = self.family.logliks(self.batch, self.theta).item()
        return total - float(np.log(widths[(widths > 0) & (widths < np.inf)]).sum())

    def design_rows(self, at: Mapping[str, object] | None) -> list[Floats]:
        """Return a row of each design: the typical one, or that with these values."""
        designs = [each.design for each in self.family.varying]
        if at is None:
            return [np.zeros((1, len(each.names))) for each in designs]
        used = self.given.used
        if not isinstance(at, Mapping) or set(at) != set(used):
            raise GofError(
                f"Give one value for each of {formatting.listing(used, len(used))}, and for no "
                "other column."
            )
        values = {name: self.given.columns[name].coded(at[name]) for name in used}
        sizes = self.given.sizes
        size = [np.full(1, sizes.checked(values[sizes.name]), dtype=float)] if sizes else []
        return [*(each.row(values)[None] for each in designs), *size]

    @quiet
    def adjusted(self, target: Floats, where: str) -> Observed:
        """Return the sample with each value at its own percentile of the law at `target`."""
        base, rows, raw = self.family.base, self.rows, self.observed
        assert raw.sample is not None

        def moved(below: Floats, above: Floats) -> Floats:
            low = base.ppf(below.clip(1e-300)[None], target)[0]
            high = base.isf(above.clip(1e-300)[None], target)[0]
            return np.where(below < above, low, high).clip(-1e100, 1e100)

        def limit(end: Floats, side: int) -> Floats:
            below, above = (tail[0] for tail in self.family.cdf_sf(end[None], self.theta))
            outer = below if side < 0 else above
            found = moved(below + base.discrete * 1e-9 * (side < 0), above)
            return np.where(outer > 0, found, side * np.inf)

        # Each row's probability below its middle, and above it.
        tails = [self.family.cdf_sf(end[None], self.theta) for end in (rows.low, rows.high)]
        below, above = np.mean(tails, axis=0)[:, 0]
        if raw.recording.losses and not raw.recording.hidden:
            # Rows are spread over their cells as in the tests, so that no jitter has a say.
            pit = transform(self.batch, self.model, self.theta)
            ranks = (below - above).argsort().argsort()
            below, above = pit.u[0, ranks], pit.v[0, ranks]
        values = moved(below, above)
        sample = Sample(values, raw.name, rows=raw.sample.rows, unit=raw.unit)
        if raw.recording.hidden:
            sample = sample.between(
                np.where(rows.seen, values, limit(rows.low, -1)),
                np.where(rows.seen, values, limit(rows.high, 1)),
            )
            if rows.truncated:
                first, last = limit(rows.first, -1), limit(rows.last, 1)
                window = np.minimum(first, sample.values), np.maximum(last, sample.values)
                sample = replace(sample, truncated=window)
        # The other columns stay at hand, since the rows may come in blocks of theirs.
        ordered, others = not raw.row_order.is_imposed, Covariates(self.given.columns)
        sample = replace(
            sample, ordered=ordered, dependence=raw.sample.dependence, covariates=others
        )
        found = observe(sample, COUNTS if base.discrete else EXACT, discrete=base.discrete)
        note = (
            f"Each row has a distribution of its own, {self.given.phrase}. Pictures and places "
            f"show the values adjusted to {where}: each keeps its percentile."
        )
        notes, concerns = (*raw.notes, note, *found.notes), (*raw.concerns, *found.concerns)
        effects = len(self.family.parameters) - len(base.parameters)
        return replace(found, notes=notes, concerns=concerns, unadjusted=raw, effects=effects)


def fit_given(model: Model, observed: Observed) -> Conditional:
    """Fit the regression, or say why it cannot be done."""
    given = observed.given
    assert given is not None
    _check_model(model, given)
    level = design(given, given.terms)
    spread = design(given, [(name,) for name in given.spread]) if given.spread else None
    rows = in_row_order(observed.known, observed.order)
    _check_groups(model, given, rows)
    family, fixed = Regression(model.family, level, spread, given.sizes), dict(model.fixed)
    if family.sizes and family.sizes.kind == TRIALS:
        fixed[TRIALS] = family.sizes.typical
    regression, recording = Model(family, fixed), RowByRow.of(observed.recording, rows)
    theta = estimate(regression, recording.gather(rows))
    found = Conditional(regression, theta, observed, given, rows, recording)
    rest = rows.values - level.regressed(rows.values[None])[1]
    if rest.std() <= _EXPLAINED * rows.values.std():
        raise GofError(
            f"The values of {checks.shown(observed.name)} follow exactly, {given.phrase}, so "
            "nothing is left to have a distribution. Leave out the column that they come from."
        )
    if np.isnan(theta).any() or not np.isfinite(found.loglik):
        raise GofError(
            f"{model} cannot be fitted {given.phrase}: its likelihood has no finite maximum. "
            "Leave out a term, or try a family with fewer parameters."
        )
    refuse_if_run_off(regression, theta, rows)
    return found


def cautions(found: Conditional) -> Iterator[str]:
    """Say which shapes ran to the end of their range."""
    family, base = found.family, slice(len(found.family.links))
    for parameter, link, value in zip(
        family.parameters, family.links, found.theta[0], strict=False
    ):
        at_ends = np.isclose(link.forward(value), [link.low, link.high], atol=0)
        if parameter.name not in found.model.free or not at_ends.any():
            continue
        if link.forward is np.reciprocal and at_ends[0]:
            plainer = "Poisson" if family.discrete else "normal"
            yield Note(
                f"The likelihood keeps rising with {parameter.name}, which was stopped where "
                f"the distribution is {plainer} for every purpose.",
                {f"Try the {plainer} model": {"model": plainer.lower()}},
            )
        else:
            yield Proviso(
                f"This holds with {parameter.name} stopped at {value:.3g}, past which the "
                "likelihood keeps rising.",
                [OTHER_FAMILIES],
            )
    if family.name == "beta_binomial":
        yield from family.base.cautions(
            found.batch, found.model.template[base], found.theta[:, base]
        )


def _check_model(model: Model, given: Covariates) -> None:
    name = model.family.name
    if name not in (able := families_for(given)) and not (
        name in MOVED and TRIALS not in model.free
    ):
        unless = " unless its trials are known" * (name in MOVED)
        raise GofError(
            f"{model} cannot be fitted given other columns{unless}. Families that can: "
            f"{formatting.listing(able, len(able))}."
        )
    level, spread = MOVED[name]
    if given.spread and spread is None:
        raise GofError(f"{name} has no spread apart from its {level}. Give all groups one spread.")
    for moved in (level, spread) if given.spread else (level,):
        if given.terms and moved not in model.free:
            raise GofError(
                f"{model} fixes {moved}, which is what differs between rows {given.phrase}. Leave "
                "it out, to have it fitted."
            )


def _check_groups(model: Model, given: Covariates, rows: Rows) -> None:
    """Refuse a group whose rows push its effect to infinity."""
    for term in given.terms:
        columns = [given.columns[name] for name in term]
        if not all(column.levels for column in columns):
            continue
        cells, groups = np.unique([c.values for c in columns], axis=1, return_inverse=True)
        for number, codes in enumerate(cells.T.astype(int)):
            own = groups.ravel() == number
            which = " and ".join(
                f"{c.name} = {c.levels[i]}" for c, i in zip(columns, codes, strict=True)
            )
            fault = ""
            if (rows.high >= rows.last)[own].all():
                fault = "is only known to be above a limit, so that group's level has no bound"
            elif (rows.low <= np.maximum(rows.first, model.family.domain[0]))[own].all():
                kind = "is zero" if rows.seen[own].all() else "is only known to be below a limit"
                fault = f"{kind}, so that group's level cannot be estimated"
            elif (
                given.sizes
                and given.sizes.kind == TRIALS
                and (rows.values == given.sizes.values)[own].all()
            ):
                fault = "is all successes, so that group's odds have no bound"
            elif len(term) == 1 and term[0] in given.spread:
                if np.ptp(rows.values[own]) == 0:
                    fault = "is the same, so that group has no spread"
                elif own.sum() < _FEWEST_FOR_A_SPREAD:
                    fault = f"is one of only {own.sum()}, too few for a spread of their own"
            if fault:
                raise GofError(
                    f"Every value with {which} {fault}. Filter that group out, or merge it with "
                    "another."
                )
