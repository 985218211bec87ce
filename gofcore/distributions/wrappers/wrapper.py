"""What the families that change another one, at 0 or by a window, have in common."""

from collections.abc import Mapping
from typing import Any

from gofcore.arrays import Floats
from gofcore.distributions.family import Family


class Wrapper(Family):
    """Its parameters begin with those of `base`, and its name is `prefix` and that of `base`."""

    prefix = adjective = ""

    def __init__(self, base: Family) -> None:
        self.base, self.parameters, self.example = base, base.parameters, base.example
        self.name, self.title = self.prefix + base.name, self.adjective + base.title
        self.discrete, self.slow = base.discrete, base.slow
        self.components, self.peak = base.components, base.peak

    @classmethod
    def objection(cls, base: Family) -> str | None:
        """Say why a family cannot be wrapped, if it cannot."""
        if isinstance(base, Wrapper):
            return "its zeros can be changed only once."
        return "on a circle, 0 is no special value." if base.period else None

    def own(self, theta: Floats) -> Floats:
        """Return the parameters of `base`, from rows of them or from one."""
        return theta[..., : len(self.base.parameters)]

    def attains(self, end: float) -> bool:
        return end == 0 or self.base.attains(end)

    def tail_index(self, theta: Floats) -> float:
        return self.base.tail_index(self.own(theta))

    def count_free(self, fixed: Floats) -> int:
        own = self.own(fixed)
        return super().count_free(fixed[len(own) :]) + self.base.count_free(own)

    def conflict(self, fixed: Floats) -> str | None:
        return self.base.conflict(self.own(fixed))

    def options(self) -> dict[str, Any]:
        return self.base.options()

    def defaults(self) -> dict[str, float]:
        return self.base.defaults()

    def with_options(self, options: Mapping[str, Any]) -> Family:
        return type(self)(self.base.with_options(options))
