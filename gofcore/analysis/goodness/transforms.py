"""Two steps that can come before a test: jitter, and a null of its own for each value."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from gofcore import formatting
from gofcore.arrays import Floats
from gofcore.distributions.family import Family
from gofcore.distributions.parsing import as_model
from gofcore.errors import GofError
from gofcore.recording.observed import Observed, observe
from gofcore.recording.sample import Sample

_JITTER_STREAM, _CELL_STREAM = 101, 102


def jittered(x: Any, sd: float, seed: int) -> Sample:
    """Add seeded normal noise to the sorted values, so that row order has no say in the result."""
    observed = observe(x, 0)
    observed.require_complete("Jitter", "it would make them look fully seen. Leave it out.")
    _refuse_given(observed, "Jitter")
    noise = np.random.default_rng([seed, _JITTER_STREAM]).normal(0, sd, observed.n)
    note = f"Normal noise with sd {formatting.number(sd)} was added to each value (seed {seed})."
    return _in_row_order(observed.values + noise, observed, observed.name, observed.unit, note)


def is_sequence(model: Any) -> bool:
    """Say whether `model` gives each value its own distribution."""
    if isinstance(model, Sequence | np.ndarray):
        return not isinstance(model, str | bytes)
    return bool(_parameter_shapes(model))


def _parameter_shapes(law: Any) -> set[tuple[int, ...]]:
    """Return the shapes of the arrays among the parameters of a distribution of scipy's."""
    if hasattr(law, "dist") and hasattr(law, "kwds"):
        return {np.shape(value) for value in (*law.args, *law.kwds.values())} - {()}
    is_variable = hasattr(law, "iccdf") and not isinstance(law, type)
    return {np.shape(law.support()[0])} - {()} if is_variable else set()


def probabilities(x: Any, models: Any, resolution: str | float, seed: int) -> Sample:
    """Return F_i(x_i), which is uniform when each x_i follows its F_i.

    A count or a rounded value goes to a seeded uniform place in its cell, which keeps that exact.
    """
    observed = observe(x, resolution)
    observed.require_complete("A distribution for each value", "give one model for all rows.")
    _refuse_given(observed, "A distribution for each value")
    values = observed.values
    # Each sorted value's place in the list of distributions.
    position = np.argsort(np.argsort(observed.rows, kind="stable"))
    low, high = observed.recording.bounds(values)
    edges = np.empty((observed.n, 3))
    edges[position] = np.column_stack([low, high, values])
    with np.errstate(all="ignore"):
        ends = _by_scipy(models, edges) if hasattr(models, "cdf") else _by_family(models, edges)
    if np.isnan(ends).any():
        first = int(np.flatnonzero(np.isnan(ends).any(axis=1))[0]) + 1
        raise GofError(f"Distribution number {first} has invalid parameters. Correct them.")
    below, through = ends[position].T
    note = "Each value was replaced by its probability under its own distribution."
    if (through > below).any():
        note += f" Counts and rounded values took a random place in their cells (seed {seed})."
    inside = np.random.default_rng([seed, _CELL_STREAM]).random(observed.n)
    return _in_row_order(below + inside * (through - below), observed, "probability", "", note)


def _by_scipy(law: Any, edges: Floats) -> Floats:
    from gofcore.distributions.scipy.conversion import (
        is_discrete,  # Loads scipy.stats, as the caller did.
    )

    for shape in _parameter_shapes(law):
        _check_length(shape[0] if len(shape) == 1 else -1, len(edges))
    discrete = hasattr(law.dist, "pmf") if hasattr(law, "dist") else is_discrete(law)
    cells = _cells(edges, discrete=discrete)
    return np.column_stack([law.cdf(edge) for edge in (np.floor(cells) if discrete else cells).T])


def _by_family(models: Sequence[Any], edges: Floats) -> Floats:
    _check_length(len(models), len(edges))
    members: dict[Family, dict[int, Floats]] = defaultdict(dict)
    for number, entry in enumerate(models):
        model = as_model(entry)
        if not model.specified:
            raise GofError(
                f"Distribution number {number + 1}, {model}, has only one value to be fitted to. "
                f"Give its {formatting.listing(model.free)}."
            )
        members[model.family][number] = model.template
    ends = np.empty((len(edges), 2))
    for family, thetas in members.items():
        rows = list(thetas)
        cells = _cells(edges[rows], discrete=family.discrete)
        ends[rows] = family.cdf(cells, np.array(list(thetas.values())))
    return ends


def _cells(edges: Floats, *, discrete: bool) -> Floats:
    if not discrete:
        return edges[:, :2]
    values = edges[:, 2:]
    if (values != np.round(values)).any():
        raise GofError(
            f"A distribution of counts cannot produce {values[values != np.round(values)][0]:g}. "
            "Give whole numbers, or continuous distributions."
        )
    return values + np.array([-0.5, 0.5])


def _refuse_given(observed: Observed, method: str) -> None:
    if observed.given:
        raise GofError(f"{method} cannot be combined with other columns. Leave one of them out.")


def _check_length(given: int, n: int) -> None:
    if given != n:
        have = f"{given:,} distributions" if given >= 0 else "parameters in several dimensions"
        raise GofError(f"There are {n:,} values but {have}. Give one distribution for each value.")


def _in_row_order(values: Floats, observed: Observed, name: str, unit: str, note: str) -> Sample:
    order = np.argsort(observed.rows, kind="stable")
    # The new values' own order is read afresh.
    stale = [concern.text for concern in observed.row_order.concerns]
    notes = (*(each for each in observed.notes if each not in stale), note)
    rows, ordered = observed.rows[order], observed.sample is not None and observed.sample.ordered
    asked = observed.sample.dependence if observed.sample else "auto"
    return Sample(values[order], name, notes, rows, unit=unit, ordered=ordered, dependence=asked)
