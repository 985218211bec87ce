"""Write gofcore/signatures.txt, the kernels to compile ahead: ``python -m scripts.signatures``.

Run it after adding or renaming a kernel, or changing its arguments.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any
from unittest import mock

import numpy as np

import gofcore as gof
from gofcore import compiling, precompiling
from gofcore.analysis.almost.relevance import closeness
from gofcore.distributions.registry import FAMILIES

Job = Callable[[], object]
_HEAD = "# Written by python -m scripts.signatures, for precompiling.py.\n"
_FEW = 99


def _demo(name: str, **reading: Any) -> gof.Sample:
    return gof.read_sample(gof.demo_file(name), **reading)


def _verdict(x: Any, model: str, **options: Any) -> None:
    closeness(gof.goodness_of_fit(x, model, replicates=_FEW, **options))


def jobs() -> Iterator[tuple[str, Job]]:
    """Yield small calls of each kind with their stages, in the order in which users need them."""
    rng = np.random.default_rng(0)
    exact, waiting = rng.gamma(8, size=60), _demo("faithful", column="waiting")
    yield "verdict", partial(_verdict, waiting, "normal")
    yield "exact", partial(_verdict, exact, "normal")
    yield "compare", partial(gof.compare, _demo("rivers"), replicates=_FEW)
    for x in (waiting, exact):
        yield "others", partial(gof.compare, x, replicates=_FEW)
        yield "others", partial(gof.confidence_band, x)
        yield "others", partial(gof.compare_samples, x, exact + 1, replicates=_FEW)
        yield "others", partial(gof.threshold_fit, x, replicates=_FEW)
    yield "others", partial(gof.compare, _demo("generator_fans"), replicates=_FEW)
    yield "others", partial(gof.goodness_of_fit, list("aabbbc" * 5), replicates=_FEW)
    long = rng.normal(size=8_000)
    yield "others", partial(_verdict, long, "logistic")
    yield "others", partial(_verdict, long.round(4), "logistic", resolution=1e-4)
    counts = gof.make_sample(exact.round(), given={"x": rng.normal(size=60)})
    yield "others", partial(_verdict, counts, "negative_binomial")
    yield "others", partial(_verdict, np.maximum(exact - 6, 0).round(), "zero_inflated_poisson")
    for name, family in FAMILIES.items():
        x = exact / (2 * exact.max()) if family.domain[1] == 1 else exact
        for sample in (x, x.round(2 if family.domain[1] == 1 else 0)):
            yield "others", partial(_verdict, sample, name)


def listing() -> str:
    """Run the jobs, and spell each kernel's signatures under the stage that first needs them."""
    found: dict[str, str] = {}
    compile_kernel = compiling._Kernel.compile

    def noting(kernel: Any, types: Any) -> Any:
        found.setdefault(precompiling.line_of(kernel, types), stage)
        return compile_kernel(kernel, types)

    with mock.patch.object(compiling._Kernel, "compile", noting):
        for stage, job in jobs():  # noqa: B007
            with suppress(gof.GofError):
                job()
    return _HEAD + "".join(
        f"\n[{stage}]\n" + "".join(f"{line}\n" for line in found if found[line] == stage)
        for stage in dict.fromkeys(found.values())
    )


if __name__ == "__main__":
    precompiling.SIGNATURES.write_text(listing(), "utf-8")
