"""The units that can be converted into each other: what each measures, and how large it is."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from itertools import product

from scipy import constants

TIME = "time"

_PREFIXES = {"p": -12, "n": -9, "m": -3, "c": -2, "d": -1, "h": 2, "k": 3, "M": 6, "G": 9, "T": 12}
_PREFIXES |= {"": 0} | dict.fromkeys(("µ", "μ", "u", "mc"), -6)
# Each metric unit, with the prefixes that it takes in practice.
_METRIC = (
    (TIME, "s sec secs", "p n µ μ u m"),
    ("length", "m", "n µ μ u m c d k"),
    ("mass", "g", "p n µ μ u mc m k"),
    ("volume", "l L", "n µ μ u m c d h"),
    ("amount", "mol", "p n µ μ u m"),
    ("concentration", "M", "p n µ μ u m"),
    ("bytes", "B", "k M G T"),
    ("bits", "bit", "k M G T"),
    ("bit rate", "bps", "k M G T"),
    ("frequency", "Hz", "m k M G T"),
    ("power", "W", "n µ μ u m k M G"),
    ("electrical energy", "Wh", "m k M G T"),
    ("energy", "J", "n µ μ u m k M G"),
    ("voltage", "V", "n µ μ u m k"),
    ("current", "A", "p n µ μ u m k"),
    ("resistance", "Ω Ω ohm Ohm", "m k M G"),
    ("capacitance", "F", "p n µ μ u m"),
    ("conductance", "S", "n µ μ u m"),
    ("force", "N", "m k M"),
    ("pressure", "Pa", "h k M G"),
    ("dose", "Sv", "n µ μ u m"),
)
_OTHERS = (
    (TIME, "second seconds sek", 1),
    (TIME, "m min mins minute minutes mn minuten", constants.minute),
    (TIME, "h hr hrs hour hours std stunden", constants.hour),
    (TIME, "d day days tag tage", constants.day),
    (TIME, "w wk wks week weeks", constants.week),
    ("calendar time", "mo mos month months", 1),
    ("calendar time", "y yr yrs year years", 12),
    ("length", "metre metres meter meters", 1),
    ("length", "in inch inches", constants.inch),
    ("length", "ft foot feet", constants.foot),
    ("length", "yd yard yards", constants.yard),
    ("length", "mi mile miles", constants.mile),
    ("mass", "gram grams", 1),
    ("mass", "kgs", 1e3),
    ("mass", "t tonne tonnes", 1e6),
    ("mass", "lb lbs", constants.pound / constants.gram),
    ("mass", "oz", constants.ounce / constants.gram),
    ("pressure", "bar", constants.bar),
    ("pressure", "mbar", constants.bar / 1000),
    ("pressure", "psi", constants.psi),
    ("bytes", "byte bytes", 1),
    ("bytes", "KB", 1e3),
    ("bytes", "KiB", constants.kibi),
    ("bytes", "MiB", constants.mebi),
    ("bytes", "GiB", constants.gibi),
    ("bytes", "TiB", constants.tebi),
    ("bit rate", "Kbps", 1e3),
    ("parts", "ppm", 1e-6),
    ("parts", "ppb", 1e-9),
)
MULTIPLIERS = {
    **dict.fromkeys(("k", "K", "thousand", "Tsd"), 10**3),
    **dict.fromkeys(("m", "M", "mn", "MM", "Mio", "million"), 10**6),
    **dict.fromkeys(("b", "B", "bn", "G", "Mrd", "billion"), 10**9),
    **dict.fromkeys(("T", "tn", "trillion"), 10**12),
}
"""The letters that stand for zeros, as in 1.2M."""


@cache
def _table() -> dict[str, dict[str, Fraction]]:
    table = defaultdict[str, dict[str, Fraction]](dict)
    for quantity, symbols, prefixes in _METRIC:
        for symbol, prefix in product(symbols.split(), ("", *prefixes.split())):
            table[prefix + symbol][quantity] = Fraction(10) ** _PREFIXES[prefix]
    for quantity, symbols, size in _OTHERS:
        for symbol in symbols.split():
            table[symbol][quantity] = Fraction(f"{size:.13g}")
    return table


def meanings(unit: str) -> dict[str, Fraction]:
    """Return a unit's size in each quantity that it may measure: m is a metre or a minute."""
    above, slash, below = unit.partition("/")
    if slash:
        # Laboratories write MG/L and UG/L, where no one means megagrams.
        above = above.lower() if above == "MG" else above
        divisors = meanings(below) or {below: Fraction(1)}
        return {
            f"{top}/{bottom}": size / divisor
            for top, size in meanings(above).items()
            for bottom, divisor in divisors.items()
        }
    # KG is a kilogram, but MM need not be a millimetre, nor Mb a megabyte.
    is_loose = len(unit) > 2 or (len(unit) == 2 and not unit.startswith("M"))
    return _table().get(unit) or (_table().get(unit.lower(), {}) if is_loose else {})


def sizes(units: Iterable[str]) -> tuple[str, dict[str, Fraction]] | None:
    """Return the one quantity that all these units measure, and their sizes; None if none does."""
    known = {unit: meanings(unit) for unit in units}
    for quantity in next(iter(known.values()), {}):
        if all(quantity in each for each in known.values()):
            return quantity, {unit: each[quantity] for unit, each in known.items()}
    return None
