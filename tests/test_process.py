"""The library leaves its process as it found it."""

import subprocess
import sys
import threading
import warnings
from pathlib import Path

import numpy as np
import pytest
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import cross_val_score

from gofcore.distributions.scipy.calling import hushed

PROGRAM = """
import codecs, csv, ctypes, decimal, gc, locale, logging, os, random, resource, signal, sys
import warnings

# What these libraries do as they load is their own affair.
import numba, numpy as np, pandas as pd, pyarrow as pa
import plotly.graph_objs._deprecations, plotly.io, plotly.offline
import scipy.integrate, scipy.interpolate, scipy.optimize, scipy.signal, scipy.stats

# Under a cap, the command changes Arrow's pool.
resource.setrlimit(resource.RLIMIT_DATA, (2**40, resource.getrlimit(resource.RLIMIT_DATA)[1]))
calls = []
codecs.register_error = codecs.register = lambda *given: calls.append(given)
ctypes.CDLL.mallopt = lambda _, *given: calls.append(given)
numba.njit(lambda x: x + 1)(1)

def state():
    return {
        "filters": list(warnings.filters),
        "hooks": (warnings.showwarning, sys.excepthook, sys.stdout, sys.stdout.errors),
        "calls": list(calls),
        "environment": dict(os.environ),
        "folder": os.getcwd(),
        "numpy": (np.geterr(), np.get_printoptions(), np.random.get_state()[1].tobytes()),
        "scipy": scipy.special.geterr(),
        "random": random.getstate(),
        "pandas": repr(pd.options.d),
        "arrow": (pa.default_memory_pool().backend_name, pa.cpu_count(), pa.io_thread_count()),
        "plotly": (plotly.io.templates.default, list(plotly.io.templates)),
        "python": (sys.getswitchinterval(), sys.getrecursionlimit(), list(sys.path)),
        "collector": (gc.isenabled(), gc.get_threshold(), gc.get_freeze_count()),
        "csv": (csv.field_size_limit(), csv.list_dialects()),
        "locale": (locale.setlocale(locale.LC_ALL), decimal.getcontext().prec),
        "logging": (list(logging.root.handlers), logging.root.level),
        "signals": [signal.getsignal(each) for each in (signal.SIGINT, signal.SIGTERM)],
        "limits": [resource.getrlimit(each) for each in (resource.RLIMIT_AS, resource.RLIMIT_DATA)],
        "priority": os.getpriority(os.PRIO_PROCESS, 0),
    }

before = state()
import gofcore as gof
x = gof.read_sample(gof.demo_file("rivers"))
gof.read_sample("a;b\\n1,5;é\\n2,5;x\\n4,1;y\\n7,2;z\\n9,9;z\\n".encode("cp1252"))
repr(gof.goodness_of_fit(x, "scipy.rayleigh", replicates=999))
gof.use_fit(x, "lognormal", replicates=199).percentile(99)
gof.report(x, "lognormal", compare=False, replicates=99).to_html()
print({name: (before[name], now) for name, now in state().items() if now != before[name]})
"""


@pytest.mark.slow
def test_no_setting_of_the_process_changes():
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM],
        capture_output=True,
        text=True,
        cwd=Path(__file__).parent.parent,
    )
    assert done.stdout.strip() == "{}", done.stderr


def test_a_hushed_thread_disturbs_no_other():
    inside, leave, before = threading.Event(), threading.Event(), list(warnings.filters)

    def noisy():
        with hushed():
            inside.set()
            leave.wait()
            warnings.warn("dropped", stacklevel=1)

    with warnings.catch_warnings(record=True, action="always") as heard:
        (thread := threading.Thread(target=noisy)).start()
        try:
            inside.wait()
            x = np.arange(20.0)[:, None]
            assert cross_val_score(LinearRegression(), x, 2 * x, cv=2).min() > 0.99
            warnings.warn("heard", stacklevel=1)
        finally:
            leave.set()
            thread.join()
        assert warnings.filters[1:] == [each for each in before if each != warnings.filters[0]]
    assert [str(each.message) for each in heard] == ["heard"]
