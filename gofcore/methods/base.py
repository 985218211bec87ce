"""What a test must define to appear in the pages, the command line and the report."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, ClassVar, Literal

from gofcore import specs
from gofcore.arrays import Floats

if TYPE_CHECKING:
    from gofcore.distributions.model import Model
    from gofcore.methods.transform.pit import Pit
    from gofcore.recording.base import Recording


@dataclass(frozen=True)
class Test(ABC):
    """A statistic that is large when the model is wrong.

    A subclass is a frozen dataclass. Its fields are the options that users write in a string such
    as ``"multiscale(s=2)"``: floats, words or tuples of floats, checked in `__post_init__`. Fields
    whose names begin with an underscore are no options; they hold what `bind` works out.
    """

    __test__ = False  # not a class for pytest to collect

    name: ClassVar[str]
    title: ClassVar[str]
    good_at: ClassVar[str]
    """A few words for the table of tests: "gaps and lumps"."""
    citation: ClassVar[str]
    """Author and year."""
    needs: ClassVar[Literal["", "seen values", "untruncated values"]] = ""
    """What its statistic means nothing without. Most tests also take censored, truncated rows."""
    general: ClassVar[bool] = True
    """Whether it is run by default for any model, or only as a member of the model's verdict."""

    @abstractmethod
    def __call__(self, pit: Pit) -> Floats:
        """Return the statistic of each sample: finite, and never NaN."""

    def reported(self, score: Floats) -> Floats:
        """Turn the result of a call into the statistic that is shown. It is its own inverse.

        This serves a statistic that by custom is small when the model is wrong.
        """
        return score

    def bind(self, model: Model, theta: Floats, n: int, recording: Recording) -> Test:
        """Return the test made ready for this fit, or raise GofError to say why it can't apply.

        The bound test is hashable, and equal for fits that share a null law.
        """
        return self

    def on_classes(self, edges: tuple[float, ...]) -> Test:
        """Return the bound test for a model that has only a few cells, between these edges."""
        return self

    def order_bounds(self, critical: float, n: int) -> tuple[Floats, Floats] | None:
        """Return bounds on the n order statistics that hold exactly when statistic <= critical.

        A test that has them has an envelope, and an exact law for a fully specified null.
        """
        return None

    def asymptotic_pvalue(self, statistic: float, n: int, model: Model) -> float | None:
        """Return the limit law's p-value for exact values, if it holds for this model."""
        return None

    def label(self) -> str:
        """Return the title, made more exact where the options give the test another name."""
        return self.title

    def remark(self, pit: Pit) -> str | None:
        """Return a sentence that the result should carry about how the statistic was found."""
        return None

    @classmethod
    def option_names(cls) -> list[str]:
        return [field.name for field in fields(cls) if not field.name.startswith("_")]

    def __str__(self) -> str:
        changed = {
            field.name: getattr(self, field.name)
            for field in fields(self)
            if field.name in self.option_names() and getattr(self, field.name) != field.default
        }
        return specs.write(self.name, changed)
