"""From whatever names a model (a string, a fit, a frozen scipy distribution) to a `Model`."""

from difflib import get_close_matches

from gofcore import checks, specs
from gofcore.distributions.family import Family
from gofcore.distributions.model import Model
from gofcore.distributions.registry import FAMILIES, WRAPPERS
from gofcore.errors import GofError

_EXAMPLE = "normal, normal(mean=0) or gamma(shape=2, scale=1.5)"


def as_model(model: object) -> Model:
    """Return the model that a string, a `Model`, a `Fit` or a frozen scipy distribution stands for.

    A `Fit` stands for its model, whose free parameters are fitted afresh.
    """
    if isinstance(model, str):
        return _parse(model)
    if isinstance(found := getattr(model, "model", model), Model):
        return found
    # scipy.stats takes half a second to import, and most callers never need it.
    from gofcore.distributions.scipy import conversion

    if converted := conversion.from_object(model):
        return converted
    raise GofError(
        f"A model is a string such as {_EXAMPLE}, or a scipy distribution such as "
        f"scipy.stats.t(5) or scipy.stats.Normal(); got {checks.shown(model)}."
    )


def _parse(text: str) -> Model:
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
        **conversion.spellings(),
    }
    nearest = [known[name]] if name in known else get_close_matches(name, FAMILIES, n=1)
    hint = f" Did you mean {nearest[0]}?" if nearest else ""
    return (
        f"There is no family {checks.shown(written)}.{hint} Choose from: {', '.join(FAMILIES)}; "
        "any of those after zero_inflated_, or one for counts after zero_truncated_; "
        "or scipy.NAME for any continuous distribution of scipy.stats."
    )
