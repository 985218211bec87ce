"""Critical values, against published tables and exact laws."""

import numpy as np
import pytest
from scipy import stats

import gofcore as gof


@pytest.mark.parametrize(
    ("test", "n", "printed", "density"),
    [
        ("eip", 30, 5.857, 0.037),
        ("eip", 100, 6.349, 0.042),
        ("moran", 50, 1.559, 0.07),
        ("ad", 30, 2.493, 0.06),
    ],
)
def test_critical_values_match_table_1_of_the_eip_paper(test, n, printed, density):
    # A quantile's standard error is that of its probability over the density there.
    error = np.sqrt(0.05 * 0.95 * (1 / 99_999 + 1e-6)) / density
    assert gof.critical_value(test, n=n, alpha=0.05) == pytest.approx(printed, abs=3 * error)


def test_exact_critical_values():
    assert gof.critical_value("ks", 100) == pytest.approx(stats.kstwo.isf(0.05, 100), rel=1e-6)
    assert gof.critical_value("multiscale", 272) == pytest.approx(4.61531, abs=5e-5)
    assert gof.critical_value("multiscale(s=0.6)", 500) == pytest.approx(5.12003, abs=5e-5)


def test_a_fitted_normal_has_stephens_critical_value():
    # Stephens (1986): A²(1 + 0.75/n + 2.25/n²) has the 5% point 0.752.
    found = gof.critical_value("ad", 200, model="normal", replicates=20_000)
    error = np.sqrt(0.05 * 0.95 / 20_000) / 0.28
    assert found * (1 + 0.75 / 200) == pytest.approx(0.752, abs=3 * error)
    with pytest.raises(gof.GofError, match="depend on its parameters"):
        gof.critical_value("ad", 200, model="gamma")
