"""From whatever names a model (a string, a fit, a frozen scipy distribution) to a `Model`."""

import re
from collections.abc import Callable, Mapping
from difflib import get_close_matches

import numpy as np
import pandas as pd

from gofcore import checks, specs
from gofcore.arrays import Floats
from gofcore.distributions import shares
from gofcore.distributions.cdf_function import CdfFunction
from gofcore.distributions.family import Family
from gofcore.distributions.model import Model
from gofcore.distributions.registry import FAMILIES, WRAPPERS
from gofcore.errors import GofError

STANDARD_UNIFORM = "uniform(low=0, high=1)"
_EXAMPLE = "normal, normal(mean=0) or gamma(shape=2, scale=1.5)"
_ON_0_TO_1 = re.compile(r"uniform(\(0, ?1\)| on 0 to 1)", re.IGNORECASE)


def as_model(model: object, near: Callable[[], Floats] = lambda: np.empty(0)) -> Model:
    """Return the model that a string, a dict of shares, a CDF or scipy's distribution stands for.

    A `Fit` stands for its model, whose free parameters are fitted afresh. `near` gives some values
    at which a CDF is sure to hold, since a formula need not hold everywhere.
    """
    if isinstance(model, str):
        return _parse(model)
    if isinstance(model, Mapping | pd.Series):
        return Model(shares.stated(model.items()))
    if isinstance(found := getattr(model, "model", model), Model):
        return found
    # scipy.stats takes half a second to import, and most callers never need it.
    from gofcore.distributions.scipy import conversion

    if converted := conversion.from_object(model):
        return converted
    if callable(model) and not isinstance(model, type):
        return Model(CdfFunction(model, near()))
    raise GofError(
        f"A model is a string such as {_EXAMPLE}, a dict of shares by label, a CDF, or a scipy "
        f"distribution such as scipy.stats.t(5) or scipy.stats.Normal(); got {checks.shown(model)}."
    )


def has_string(model: Model) -> bool:
    """Say whether `str(model)` gives the model again, as it does not for a function."""
    try:
        return as_model(str(model)) == model
    except GofError:
        return False


def _parse(text: str) -> Model:
    if of_labels := shares.named(text):
        return Model(of_labels)
    text = STANDARD_UNIFORM if _ON_0_TO_1.fullmatch(text.strip()) else text
    written, values = specs.parse(text, _EXAMPLE)
    family = _family_named(written)
    options = {key: values.pop(key) for key in family.options() if key in values}
    model = Model(family.with_options(options), values)
    if not family.name.startswith("scipy."):
        return model
    from gofcore.distributions.scipy import conversion

    return conversion.on_circle(model)


def _family_named(written: str) -> Family:
    name = written.lower()
    for wrapper in WRAPPERS:
        if name.startswith(wrapper.prefix):
            base = _family_named(written[len(wrapper.prefix) :])
            if reason := wrapper.objection(base):
                raise GofError(f"There is no {name}: {reason}")
            return wrapper(base)
    if name.startswith("scipy."):
        from gofcore.distributions.scipy import conversion

        return conversion.family_named(name.removeprefix("scipy.").removeprefix("stats."))
    if name not in FAMILIES:
        raise GofError(_no_such_family(written))
    return FAMILIES[name]


def _no_such_family(written: str) -> str:
    from gofcore.distributions.scipy import conversion

    name = written.lower()
    known = {
        "gaussian": "normal",
        "student": "student_t",
        "mixture": "normal_mixture",
        "gpd": "generalized_pareto",
        "exp": "exponential",
        "zip": "zero_inflated_poisson",
        "zinb": "zero_inflated_negative_binomial",
        "zipf": "zeta",
        "power_law": "pareto or zeta",
        "johnson": "johnson_su",
        **conversion.spellings(),
        **dict.fromkeys(("multinomial", "categorical", "discrete_uniform"), shares.EQUAL.name),
    }
    names = [*FAMILIES, shares.EQUAL.name, shares.BENFORD.name]
    nearest = [known[name]] if name in known else get_close_matches(name, names, n=1)
    hint = f" Did you mean {nearest[0]}?" if nearest else ""
    return (
        f"There is no family {checks.shown(written)}.{hint} Choose from: {', '.join(FAMILIES)}; "
        "any of those after zero_inflated_, or one for counts after zero_truncated_; "
        "scipy.NAME for any continuous distribution of scipy.stats; or for labels and digits, "
        f"equal_shares, {shares.EXAMPLE} or benford."
    )
