"""Columns such as 1, 2, 3, whose numbers name groups and measure nothing."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from gofcore import checks
from gofcore.advice import Advice
from gofcore.arrays import Floats
from gofcore.recording.given.covariates import ROW, Covariate, as_names
from gofcore.recording.sample import Sample

_MOST_ROWS, _MOST_CODES = 20_000, 20
_GROUP = (
    r"(experiment|expt|group|batch|lot|block|site|station|subject|patient|participant|category|"
    r"agent|operator|machine|server|user|treatment|species|region)( (number|num|no|nr))?|"
    r"(\w+ )*(id|code)"
)


def with_groups(sample: Sample, groups: str | list[str] | bool | None) -> Sample:
    """Take as groups the given columns that `groups` names, and those that are evidently codes."""
    if (given := sample.covariates) is None:
        return sample
    named = [] if groups is False else as_names("groups", groups)
    named = [checks.choice("column in given", name, given.used) for name in named]
    columns, notes = dict(given.columns), []
    for name in given.used:
        term, terms = columns[name], [columns[each] for each in given.used]
        if term.levels or name in (ROW, *(given.size or ())[1:]) or groups is False:
            continue
        if name in named or is_named_group(name, term.values):
            notes.append(note(name, may_be_line=not named))
        elif defies_a_line(sample.values, term, terms):
            notes.append(note(name, may_be_line=not named, is_tested=True))
        else:
            continue
        columns[name] = term.as_groups()
    return replace(sample, covariates=replace(given, columns=columns)).noting(*notes)


def note(name: str, *, may_be_line: bool = False, is_tested: bool = False) -> Advice:
    """Say that a column's numbers were taken as groups."""
    text = f"The numbers in {checks.shown(name)} were taken as the names of groups"
    text += ", since the values do not follow them in a line." if is_tested else "."
    return Advice(text, {"Fit a line": {"groups": False}} if may_be_line else {})


def is_named_group(name: str, numbers: Floats) -> bool:
    """True for whole numbers under a name such as batch or MachineID."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W\d_]+", " ", name[:200]).strip().lower()
    return bool(re.fullmatch(_GROUP, words)) and not (numbers > np.floor(numbers)).any()


def defies_a_line(values: Floats, term: Covariate, terms: list[Covariate]) -> bool:
    """True for a few whole numbers whose groups a line does not describe, by the lack-of-fit test.

    Groups are valid whatever the numbers mean, but a line that holds also answers between them.
    """
    known = np.all([np.isfinite(values), *(np.isfinite(each.values) for each in terms)], axis=0)
    rows = np.random.default_rng(0).permutation(np.flatnonzero(known))[:_MOST_ROWS]
    x, y = term.values[rows], values[rows].clip(-1e100, 1e100)
    levels = np.unique(x)
    is_few = 3 <= len(levels) <= min(_MOST_CODES, len(rows) / 3)
    if term.levels or not is_few or (levels != np.floor(levels)).any():
        return False
    rest = [each for each in terms if each is not term and len(each.levels) <= 200]
    parts = [
        pd.get_dummies(e.values[rows]).to_numpy(float) if e.levels else e.values[rows] for e in rest
    ]
    line = np.column_stack([np.ones(len(x)), x, *parts]).clip(-1e100, 1e100)
    groups = np.column_stack([x[:, None] == levels, line])

    def misfit(design: Floats, y: Floats) -> tuple[float, int]:
        slopes, _, rank, _ = np.linalg.lstsq(design, y)
        return ((y - design @ slopes) ** 2).sum(), len(y) - int(rank)

    def chance(y: Floats) -> float:
        (few, free), (many, left) = misfit(line, y), misfit(groups, y)
        if not ((more := free - left) and left and many):
            return 1.0
        return float(special.fdtrc(more, left, (few - many) / more / (many / left)))

    # Families of positive values have their line in the logarithms.
    scales = [y, np.log(y + 0.5 * (y.min() == 0))] if y.min() >= 0 else [y]
    means = np.diff([y[x == level].mean() for level in levels])
    is_dose = not (np.diff(levels) == 1).all() and ((means > 0).all() or (means < 0).all())
    return not is_dose and max(map(chance, scales)) < 0.01
