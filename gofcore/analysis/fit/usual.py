"""The model that data get when none is named, and the refusal of one that ignores what they are."""

from typing import Any

from gofcore import checks, formatting
from gofcore.advice import Advice
from gofcore.distributions import shares
from gofcore.distributions.model import Model
from gofcore.distributions.regression.links import SIZED
from gofcore.errors import GofError
from gofcore.recording.given.sizes import TRIALS, Sizes
from gofcore.recording.labels import has_labels
from gofcore.recording.observed import Observed
from gofcore.recording.sample import Sample


def usual_model(x: Any) -> str:
    """Return shares for labels, binomial for trials, Poisson for an exposure, and else normal."""
    x = x.recorded.sample if isinstance(x, Observed) else x
    if isinstance(x, Sample) and x.stated:
        return str(Model(shares.stated(zip(x.labels, x.stated, strict=True))))
    if has_labels(x):
        return shares.EQUAL.name
    sizes = x.covariates.sizes if isinstance(x, Sample) and x.covariates else None
    return SIZED[sizes.kind][0] if sizes else "normal"


def refuse_labels(model: Model, x: Any) -> None:
    """Refuse a family of numbers for labels."""
    if has_labels(x):
        text = f"The data are labels, which have no {model.family.title} distribution, only shares."
        raise GofError(Advice(text, {"Test their shares": {"model": usual_model(x)}}))


def check_sizes(model: Model, sizes: Sizes) -> None:
    """Refuse a model that cannot take each row's trials or exposure."""
    able, name = SIZED[sizes.kind], checks.shown(sizes.name)
    without = {f"Use no {sizes.kind}": {sizes.kind: False}}
    if model.family.name not in able:
        text = (
            f"{model} cannot allow for the {sizes.kind} in {name}. Families that can: "
            f"{formatting.listing(able)}."
        )
        raise GofError(Advice(text, {f"Use {able[0]}": {"model": able[0]}} | without))
    if sizes.kind == TRIALS and not model.family.parameters[0].admits(most := sizes.values.max()):
        raise GofError(
            f"{model} cannot be computed for as many as {most:,.0f} trials. With so many, test the "
            "shares of successes against beta."
        )
    if sizes.kind == TRIALS and TRIALS not in model.free:
        text = f"Both {model} and the column {name} give the trials. Keep one of them."
        raise GofError(Advice(text, {"Use the column": {"model": model.family.name}} | without))
