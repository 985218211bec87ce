"""Remedies that add to the filter or the terms with which a sample was read.

Each function returns one remedy, or none for values that were not read from a table's column, since
an array has no keywords to change.
"""

from collections.abc import Iterable

from gofcore.advice import Remedy
from gofcore.recording.sample import Sample


def leaving_out(sample: Sample | None, label: str, values: Iterable[float]) -> list[Remedy]:
    """Offer to leave out these values, which are given as they stand in the file."""
    if sample is None or sample.column is None:
        return []
    # Fifteen digits undo the round-off of a value that went through a logarithm or a grid.
    conditions = [(sample.column, "!=", float(f"{value:.15g}")) for value in values]
    return [Remedy(label, {"where": [*sample.where, *conditions]})]


def allowing_for(sample: Sample | None, label: str, term: str) -> list[Remedy]:
    """Offer to give the model one more term."""
    if sample is None or sample.column is None:
        return []
    terms = sample.covariates.written if sample.covariates else []
    return [Remedy(label, {"given": [*terms, term]})]
