"""The fixtures of the families' own tests."""

from tests.distributions.conftest import family, in_scipy, samples

__all__ = ["family", "in_scipy", "samples"]
