"""The bar chart of a power study."""

from gofcore import power
from gofcore.plots.power import bars_figure

NORMAL = "normal(mean=0, sd=1)"


def test_the_bars_are_the_powers_with_their_errors():
    result = power(NORMAL, "heavy_t", 50, replicates=200, tests=["ad", "multiscale(s=2)"])
    bars = result.plot().data[0]
    assert dict(zip(bars.y, bars.x, strict=True)) == {
        "Anderson–Darling": result["ad"],
        "Multiscale(s=2)": result["multiscale"],
    }
    assert sorted(bars.error_x.arrayminus) == sorted(2 * e for e in result.errors.values())
    assert list(bars_figure(result, {"ad": 0.5, "ks": 0.1}).data[-1].x) == [0.5]
