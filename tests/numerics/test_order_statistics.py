import numpy as np
from scipy import stats

from gofcore.distributions.numerics.order_statistics import sorted_uniforms


def test_each_order_statistic_has_its_beta_law():
    u = sorted_uniforms(np.random.default_rng(0), 20_000, 6)
    assert np.all(np.diff(u, prepend=0, append=1) > 0)
    for rank in range(1, 7):
        assert stats.kstest(u[:, rank - 1], stats.beta(rank, 7 - rank).cdf).pvalue > 0.001
