import numpy as np
import pytest

from gofcore.methods.registry import as_test
from gofcore.methods.transform.pit import Pit


def test_zhang_follows_its_formula():
    u, i = np.sort(np.random.default_rng(0).random(40)), np.arange(1, 41)
    expected = -np.sum(np.log(u) / (40 - i + 0.5) + np.log1p(-u) / (i - 0.5))
    assert as_test("zhang")(Pit.of(u))[0] == pytest.approx(expected)
