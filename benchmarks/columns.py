"""Real columns: the demos, and the data sets that come with statsmodels and scikit-learn."""

from collections.abc import Iterator
from contextlib import suppress

import pandas as pd
from sklearn import datasets as sklearn_data
from statsmodels import datasets as statsmodels_data

import gofcore as gof
from gofcore.reading.demos import DEMOS

_FROM_STATSMODELS = (
    "anes96 cancer ccard co2 committee copper elnino engel fair grunfeld heart macrodata "
    "modechoice nile randhie scotland stackloss star98 statecrime strikes sunspots"
)
_FROM_SKLEARN = "breast_cancer diabetes iris wine"
_PER_TABLE, _FEWEST_DISTINCT = 4, 8


def _tables() -> Iterator[tuple[str, pd.DataFrame]]:
    for name in _FROM_STATSMODELS.split():
        yield name, getattr(statsmodels_data, name).load_pandas().data
    for name in _FROM_SKLEARN.split():
        options = {"scaled": False} if name == "diabetes" else {}
        yield name, getattr(sklearn_data, f"load_{name}")(as_frame=True, **options).data


def real_columns() -> dict[str, gof.Sample]:
    """Return each demo, and of each table the first few columns that are not codes or dates."""
    found = {}
    for key, demo in DEMOS.items():
        with suppress(gof.GofError):
            found[key] = gof.read_sample(demo.path, demo.column, **demo.reading)
    for name, frame in _tables():
        numbers = frame.select_dtypes("number")
        usable = [c for c in numbers if numbers[c].nunique() >= _FEWEST_DISTINCT]
        for column in [c for c in usable if c.lower() != "year"][:_PER_TABLE]:
            found[f"{name}.{column}"] = gof.make_sample(numbers[column].dropna().to_numpy())
    return found
