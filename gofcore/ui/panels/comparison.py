"""The comparison of families for the visitor's data, and the table that shows it."""

from collections.abc import Callable
from contextlib import suppress

from gofcore.analysis.compare.comparing import including, stream_comparison
from gofcore.analysis.compare.standings import Standings
from gofcore.distributions.model import Model
from gofcore.errors import GofError
from gofcore.ui import running, state
from gofcore.ui.panels import sortable

_KEYS = {
    "Weight": "weight",
    "Parameters": "n_params",
    "Log-likelihood": "loglik",
    "ΔAIC": "delta_aic",
    "ΔBIC": "delta_bic",
    "p-value": "pvalue",
    "ε*": "epsilon_star",
    "G*": "improvement",
}
_HELP = {
    "Weight": "The share in an average over the shortlist. Blank for a model that is not on it.",
    "Parameters": "How many were fitted.",
    "ΔAIC": "Behind the lowest AIC.",
    "ΔBIC": "Behind the lowest BIC. More than 6 is strong evidence against.",
    "p-value": "The p-value of the verdict, which allows for fitted parameters and rounded values.",
    "ε*": "A bound on the average error of the model's percentiles, in the data's units.",
    "G*": "1 − ε* / ε₀, where ε₀ is the error of taking every value to be the mean.",
}


def standings(meanwhile: Callable[[Standings], object] | None = None) -> Standings:
    """Return the comparison. While it grows, `meanwhile` sees each step."""
    sample, label = state.sample(), "Fitting and testing each family"
    options = state.simulation_options()
    growing = running.stream(stream_comparison, sample, label=label, only_last=True, **options)
    for found in growing:
        if meanwhile is not None and not found.finished:
            meanwhile(found)
    # The sidebar's model takes part, even if it has fixed parameters or comes from scipy.
    if (model := model_in_use()) is not None:
        found = running.run(including, found, model, label="Testing your model")
    return found


def model_in_use() -> Model | None:
    """The sidebar's model; None if its parameters are not valid, which spoils no comparison."""
    with suppress(GofError):
        return state.model()
    return None


def table(standings: Standings) -> None:
    """Show the rows, with the recommended one marked once all are tested."""
    written = standings.table()
    written["Model"] = [each.fit.model.title for each in standings.candidates]
    # The outcome comes early, where a phone shows it.
    written.insert(1, "Outcome", written.pop("Outcome"))
    written.insert(2, "Weight", written.pop("Weight"))
    marked = written["Outcome"] == "recommended"
    description = "The models by BIC, with their tests and distances"
    sortable.table(written, standings.to_frame(), _KEYS, description, marked=marked, helps=_HELP)
