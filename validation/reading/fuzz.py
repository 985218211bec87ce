"""Bounded fuzzing of the text reader and the model-string parser: a result or a GofError.

``python -m validation.reading.fuzz FIRST LAST`` prints each kind of failure of those seeds.
"""

import sys
import traceback
import warnings
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from random import Random
from typing import Any

import numpy as np

import gofcore as gof
from gofcore.distributions.parsing import as_model
from gofcore.reading.options import Reading
from validation.reading import fuzz_inputs
from validation.tables import table


def read(case: tuple[bytes, dict[str, Any]]) -> None:
    """Read a file's table, each of its first columns, and its default sample."""
    data, options = case
    found = gof.read_table(data, **Reading.of(options).keywords("table"))
    assert found.frame.shape == (len(found.rows), len(found.columns))

    def check(column: str | None) -> None:
        sample = gof.read_sample(found, column, **options)
        assert np.isfinite(sample.values).all()
        assert sample.rows is not None and len(sample.rows) == len(sample)
        repr(sample).encode()

    for column in list(found.columns)[:4]:
        with suppress(gof.GofError):
            check(column)
    check(None)


def parse(text: str) -> None:
    """Parse a model string, and then the string that the model writes."""
    model = as_model(text)
    try:
        again = as_model(str(model))
    except gof.GofError as refusal:
        raise AssertionError(f"{model} is refused: {refusal}") from None
    assert again == model


@dataclass(frozen=True)
class Target:
    """A maker of inputs, what is done with each, and how many the study tries."""

    make: Callable[[Random], Any]
    run: Callable[[Any], None]
    inputs: int


TARGETS = {
    "Delimited text": Target(fuzz_inputs.delimited, read, 4_000),
    "Fixed-width text": Target(fuzz_inputs.fixed_width, read, 2_000),
    "JSON and JSON Lines": Target(fuzz_inputs.json_text, read, 3_000),
    "Model strings": Target(fuzz_inputs.model_string, parse, 50_000),
}


@dataclass
class Tally:
    """How the inputs ended, and for each line of code that failed, its first seed and input."""

    counts: Counter[str] = field(default_factory=Counter)
    failures: dict[str, tuple[int, Any]] = field(default_factory=dict)


def fuzz(target: Target, seeds: Iterable[int]) -> Tally:
    """Try one input for each seed. A RuntimeWarning, such as an overflow, counts as a failure."""
    tally = Tally()
    for seed in seeds:
        case = target.make(Random(seed))
        try:
            with warnings.catch_warnings(action="error", category=RuntimeWarning):
                target.run(case)
            tally.counts["result"] += 1
        except gof.GofError:
            tally.counts["refusal"] += 1
        except Exception as error:
            tally.counts["other"] += 1
            frames = traceback.extract_tb(error.__traceback__)
            last = [frame for frame in frames if "site-packages" not in frame.filename][-1]
            place = f"{type(error).__name__} at {last.filename}:{last.lineno}"
            tally.failures.setdefault(place, (seed, (str(error)[:200], case)))
    return tally


def section() -> str:
    rows = []
    for name, target in TARGETS.items():
        counts = fuzz(target, range(target.inputs)).counts
        numbers = (target.inputs, counts["result"], counts["refusal"], counts["other"])
        rows.append((name, *(f"{number:,}" for number in numbers)))
    return f"""\
## Fuzzing

Whatever the text, reading it or parsing it as a model must give a result or a `GofError`. Each
input starts from a small table or a family's parameters, with extreme and odd cells mixed in. Two
in three then have stretches inserted, deleted or repeated, and half the files get random reading
options. A sample must hold only finite values, and a model must parse back from its own string.
Any other exception, or a numerical warning, counts as "Anything else".

{table(["Input", "Tried", "Result", "`GofError`", "Anything else"], rows)}

The failures that these seeds once showed have been mended, so they are no fresh sample:
`python -m validation.reading.fuzz FIRST LAST` tries others.
Fuzzing does not show that a result is right.
"""


if __name__ == "__main__":
    first, last = map(int, sys.argv[1:])
    for title, each in TARGETS.items():
        outcome = fuzz(each, range(first, last))
        print(title, dict(outcome.counts), flush=True)
        for where, (number, example) in outcome.failures.items():
            print(f"  {where}, seed {number}: {example!r:.700}")
