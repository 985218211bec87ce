"""Mixtures of lognormal and of Weibull distributions, fitted as mixtures of their logarithms."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gofcore.arrays import Floats
from gofcore.distributions import summaries
from gofcore.distributions.family import Family, Parameter
from gofcore.distributions.mixture.family import Mixture, NormalMixture
from gofcore.distributions.mixture.gumbel import GumbelMixture
from gofcore.distributions.wrappers.transformed import OnLogs
from gofcore.recording.batch import Batch


class LogMixture(OnLogs):
    """k components, each with a weight and the two parameters in `own`."""

    base: Mixture
    kind: str
    own: tuple[Parameter, Parameter]
    of_logs: type[Mixture]

    def __init__(self, k: int = 2) -> None:
        self.base = self.of_logs(k)
        self.components, self.title = k, f"{k}-component {self.kind} mixture"
        self.parameters = tuple(
            parameter
            for j, weight in enumerate(self.base.parameters[::3], 1)
            for parameter in (
                weight,
                *(replace(p, name=f"{p.name}{j}", meaning=f"{p.meaning} {j}") for p in self.own),
            )
        )
        typical = np.array([[x for j in range(k) for x in (1 / k, 1.0 + 2 * j, 0.35)]])
        self.example = tuple(self.from_base(typical)[0].round(2).tolist())

    def base_batch(self, batch: Batch) -> Batch:
        """The cell of a rounded 0 has no lower end among the logs, and so counts as censored."""
        if batch.exact or batch.terms or batch.low.min() > 0:
            return super().base_batch(batch)
        cells = super().base_batch(summaries.packed(batch))
        return Batch(cells.values, cells.counts, terms=(replace(cells, total=batch.n),))

    def options(self) -> dict[str, Any]:
        return self.base.options()

    def with_options(self, options: Mapping[str, Any]) -> Family:
        return type(self)(self.base.with_options(options).components)

    def count_free(self, fixed: Floats) -> int:
        return self.base.count_free(fixed)

    def conflict(self, fixed: Floats) -> str | None:
        return self.base.conflict(fixed)


class LognormalMixture(LogMixture):
    name, kind, of_logs = "lognormal_mixture", "lognormal", NormalMixture
    use = "positive, skewed values from several groups, such as response times"
    own = (
        Parameter("meanlog", meaning="mean of the natural log of component"),
        Parameter("sdlog", 0, meaning="sd of the natural log of component"),
    )


class WeibullMixture(LogMixture):
    name, kind, of_logs = "weibull_mixture", "Weibull", GumbelMixture
    use = "lifetimes with several causes of failure, such as early faults and wear"
    own = (
        Parameter("scale", 0, meaning="the value below which lie 63% of component", role="scale"),
        Parameter("shape", 0, meaning="the shape of component"),
    )

    def to_base(self, theta: Floats) -> Floats:
        found = theta.copy()
        found[:, 1::3], found[:, 2::3] = np.log(theta[:, 1::3]), 1 / theta[:, 2::3]
        return found

    def from_base(self, theta: Floats) -> Floats:
        found = theta.copy()
        found[:, 1::3], found[:, 2::3] = np.exp(theta[:, 1::3]), 1 / theta[:, 2::3]
        return found
