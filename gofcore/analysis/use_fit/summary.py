"""Several answers side by side, as a report gives them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import pandas as pd

from gofcore import formatting
from gofcore.advice import joined
from gofcore.analysis.use_fit.answers import Answer


def summary_table(answers: Iterable[Answer]) -> pd.DataFrame:
    """Return a row of text for each answer of an average."""
    rows = []
    for answer in answers:
        own = [part.estimate for part in answer.models]
        spans = answer.interval, (min(own), max(own)), answer.free_interval
        written = [answer.span(each).removeprefix("exactly ") for each in spans]
        subject = f"{answer.subject} {answer.scope}".strip()
        rows.append((subject, answer.written(answer.estimate), *written))
    columns = ["Question", "Estimate", "Interval", "The models' own estimates", "With no model"]
    return pd.DataFrame(rows, columns=columns)


def summary_provisos(answers: Sequence[Answer]) -> list[str]:
    """Return each proviso of some percentiles once, and name those that it is not common to."""
    ranks = defaultdict(list)
    for answer in answers:
        for proviso in answer.provisos:
            ranks[proviso].append(answer.subject.removesuffix(" percentile"))
    return [
        proviso
        if len(own) == len(answers)
        else joined(f"The {formatting.listing(own)} percentile{'s' * (len(own) > 1)}:", proviso)
        for proviso, own in ranks.items()
    ]
