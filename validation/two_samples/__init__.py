"""The error rates and the power of `compare_samples`."""

from validation.two_samples import bounds, power, size, where


def section() -> str:
    parts = (size.section(), power.section(), where.section(), bounds.section())
    return "\n".join(["## Two samples\n", *parts])
