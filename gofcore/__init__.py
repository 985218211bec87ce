"""Does this distribution fit my data, where does it not, and is it close enough?

The names in ``__all__`` are the public surface. Every submodule is internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gofcore.errors import GofError
from gofcore.installation import VERSION

if TYPE_CHECKING:
    from gofcore.analysis.almost.almost_fit import almost_fit
    from gofcore.analysis.almost.mixture_order import mixture_order
    from gofcore.analysis.bands.band import confidence_band
    from gofcore.analysis.compare.comparing import compare
    from gofcore.analysis.diagnostics.clusters import cluster_counts
    from gofcore.analysis.diagnostics.identity import identity_process
    from gofcore.analysis.diagnostics.quantiles import quantile_test
    from gofcore.analysis.fit.fitting import fit
    from gofcore.analysis.goodness.critical import critical_value
    from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
    from gofcore.analysis.many.fit_many import fit_many
    from gofcore.analysis.power.study import power
    from gofcore.analysis.use_fit.intervals import use_fit
    from gofcore.reading.column import read_sample
    from gofcore.reading.table import read_table
    from gofcore.sharing.reporting import report
    from gofcore.sharing.snippet import demo_file

__version__ = VERSION

# Loaded on first use, so that the command line and the first page need not wait for numba.
_HOMES = {
    "almost_fit": "analysis.almost.almost_fit",
    "cluster_counts": "analysis.diagnostics.clusters",
    "compare": "analysis.compare.comparing",
    "confidence_band": "analysis.bands.band",
    "critical_value": "analysis.goodness.critical",
    "demo_file": "sharing.snippet",
    "fit": "analysis.fit.fitting",
    "fit_many": "analysis.many.fit_many",
    "goodness_of_fit": "analysis.goodness.goodness_of_fit",
    "identity_process": "analysis.diagnostics.identity",
    "mixture_order": "analysis.almost.mixture_order",
    "power": "analysis.power.study",
    "quantile_test": "analysis.diagnostics.quantiles",
    "read_sample": "reading.column",
    "read_table": "reading.table",
    "report": "sharing.reporting",
    "use_fit": "analysis.use_fit.intervals",
}

__all__ = [
    "GofError",
    "almost_fit",
    "cluster_counts",
    "compare",
    "confidence_band",
    "critical_value",
    "demo_file",
    "fit",
    "fit_many",
    "goodness_of_fit",
    "identity_process",
    "mixture_order",
    "power",
    "quantile_test",
    "read_sample",
    "read_table",
    "report",
    "use_fit",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gofcore' has no attribute {name!r}")
    return getattr(import_module(f"gofcore.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
