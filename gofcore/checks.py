"""Checks of the arguments that public functions share."""

import math
import secrets
from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Real

from gofcore import limits
from gofcore.errors import GofError


def number(
    name: str,
    value: object,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    open_low: bool = False,
    open_high: bool = False,
) -> float:
    """Return `value` as a finite float between `low` and `high`, or refuse it."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    try:
        result = float(value) if is_number else math.nan  # type: ignore[arg-type]
    except OverflowError:
        result = math.inf
    above = result > low if open_low else result >= low
    below = result < high if open_high else result <= high
    if math.isfinite(result) and above and below:
        return result
    demands = []
    if low > -math.inf:
        demands.append(f"{'above' if open_low else 'at least'} {low:,.10g}")
    if high < math.inf:
        demands.append(f"{'below' if open_high else 'at most'} {high:,.10g}")
    wanted = f"a number, {' and '.join(demands)}" if demands else "a finite number"
    raise GofError(f"{name} must be {wanted}; got {f'{result:g}' if is_number else shown(value)}.")


def whole(name: str, value: object, low: int, high: int) -> int:
    """Return `value` as an int from `low` to `high`, or refuse it."""
    result = number(name, value, low, high)
    if not result.is_integer():
        raise GofError(f"{name} must be a whole number; got {result:g}.")
    return int(result)


def probability(name: str, value: object) -> float:
    """Return a level or a probability strictly between 0 and 1."""
    return number(name, value, 0, 1, open_low=True, open_high=True)


def replicates(value: object) -> int:
    """Return a number of replicates within the limits."""
    return whole("replicates", value, limits.MIN_REPLICATES, limits.MAX_REPLICATES)


def tail_count(replicates: int, alpha: float) -> int:
    """Count the simulated p-values k / (1 + replicates) within `alpha`, but for round-off."""
    return math.floor(alpha * (replicates + 1) + 1e-9)


def fewest_replicates(alpha: float) -> int:
    """Return the least number of replicates whose `tail_count` is not 0."""
    return math.ceil(min((1 - 1e-9) / alpha, 1e300)) - 1


def can_reject(count: int, alpha: float) -> bool:
    """Say whether so many replicates can give a p-value within `alpha`."""
    return tail_count(count, alpha) > 0


def enough_replicates(count: int, alpha: float) -> None:
    """Refuse replicates too few to simulate a critical value at level `alpha`."""
    if not can_reject(count, alpha):
        raise GofError(
            f"{count:,} replicates cannot reach alpha = {alpha:g}. "
            "Ask for at least 1/alpha replicates, or for a larger alpha."
        )


def seed(value: object) -> int:
    """Return a seed within the limits: as given, drawn from a Generator, or new for None."""
    if value is None:
        return secrets.randbelow(limits.MAX_SEED + 1)
    if hasattr(value, "bit_generator") and hasattr(value, "integers"):
        return int(value.integers(limits.MAX_SEED + 1))
    return whole("seed", value, 0, limits.MAX_SEED)


def choice(kind: str, value: object, options: Iterable[str]) -> str:
    """Return `value` if it is among `options`; otherwise list them, the nearest first."""
    names = list(options)
    if isinstance(value, str) and value in names:
        return value
    nearest = get_close_matches(value.lower(), names, n=1) if isinstance(value, str) else []
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    raise GofError(f"There is no {kind} {shown(value)}.{hint} Choose from: {', '.join(names)}.")


def shown(value: object, width: int = 60) -> str:
    """Quote a user's value in a message, cut to a readable length."""
    text = repr(value)
    return text if len(text) <= width else text[: width - 1] + "…"
