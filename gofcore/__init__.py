"""Does this distribution fit my data, where does it not, and is it close enough?

The public surface is the names in ``__all__``, and `gofcore.extend`.
"""

import ast
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gofcore.advice import Remedy
from gofcore.errors import GofError, Question
from gofcore.installation import VERSION

if TYPE_CHECKING:
    from gofcore.analysis.almost.almost_fit import almost_fit
    from gofcore.analysis.almost.mixture_order import MixtureOrder, mixture_order
    from gofcore.analysis.almost.result import AlmostFit, Decision
    from gofcore.analysis.bands.band import Band, confidence_band
    from gofcore.analysis.bands.check import BandCheck
    from gofcore.analysis.compare.comparing import compare
    from gofcore.analysis.compare.frame import Comparison
    from gofcore.analysis.diagnostics.clusters import ClusterCounts, cluster_counts
    from gofcore.analysis.diagnostics.identity import IdentityProcess, identity_process
    from gofcore.analysis.diagnostics.quantiles import QuantileTest, quantile_test
    from gofcore.analysis.diagnostics.terms import TermCheck, check_terms
    from gofcore.analysis.fit.fitting import Fit, fit
    from gofcore.analysis.goodness.critical import critical_value
    from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
    from gofcore.analysis.goodness.result import GofResult, TestResult
    from gofcore.analysis.many.fit_many import ManyFits, fit_many
    from gofcore.analysis.power.study import PowerResult, power
    from gofcore.analysis.threshold.threshold_fit import ThresholdFit, threshold_fit
    from gofcore.analysis.use_fit.answers import Answer
    from gofcore.analysis.use_fit.averaging import AveragedFit
    from gofcore.analysis.use_fit.intervals import FitIntervals
    from gofcore.analysis.use_fit.use_fit import use_fit
    from gofcore.reading.column import read_groups, read_sample
    from gofcore.reading.demos import demo_file
    from gofcore.reading.table import Table, read_table
    from gofcore.recording.making import make_sample
    from gofcore.recording.sample import Sample
    from gofcore.sharing.reporting import Report, report

__version__ = VERSION

__all__ = [
    "AlmostFit",
    "Answer",
    "AveragedFit",
    "Band",
    "BandCheck",
    "ClusterCounts",
    "Comparison",
    "Decision",
    "Fit",
    "FitIntervals",
    "GofError",
    "GofResult",
    "IdentityProcess",
    "ManyFits",
    "MixtureOrder",
    "PowerResult",
    "QuantileTest",
    "Question",
    "Remedy",
    "Report",
    "Sample",
    "Table",
    "TermCheck",
    "TestResult",
    "ThresholdFit",
    "almost_fit",
    "check_terms",
    "cluster_counts",
    "compare",
    "confidence_band",
    "critical_value",
    "demo_file",
    "fit",
    "fit_many",
    "goodness_of_fit",
    "identity_process",
    "make_sample",
    "mixture_order",
    "power",
    "quantile_test",
    "read_groups",
    "read_sample",
    "read_table",
    "report",
    "threshold_fit",
    "use_fit",
]


def __getattr__(name: str) -> Any:
    """Load a name on first use, so that a command or the first page need not wait for numba."""
    if name not in __all__:
        raise AttributeError(f"module 'gofcore' has no attribute {name!r}")
    return getattr(import_module(_homes()[name]), name)


@cache
def _homes() -> dict[str, str]:
    """Read each name's module from the imports above, which only type checkers run."""
    nodes = ast.walk(ast.parse(Path(__file__).read_bytes()))
    imports = (node for node in nodes if isinstance(node, ast.ImportFrom))
    return {alias.name: str(node.module) for node in imports for alias in node.names}


def __dir__() -> list[str]:
    return list(__all__)
