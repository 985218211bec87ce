"""The suggested number of components, where the distance and the verdict disagree."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from gofcore import goodness_of_fit, mixture_order


@pytest.fixture(scope="module")
def contaminated():
    x = np.append(np.random.default_rng(2).normal(size=96), [-4.6, -1.3, 1.3, 4.6])
    return x, mixture_order(x, 2, replicates=199)


def test_one_component_is_not_enough_when_the_verdict_rejects_it(contaminated):
    x, order = contaminated
    assert order[1].adequate
    assert order.pvalues[1] == goodness_of_fit(x, "normal", tests="verdict").pvalue < 0.05
    assert order.k == 2
    assert "would accept 1 normal component, but the verdict rejects" in order.sentence()
    assert "Use k = 2" in order.sentence()
    assert order.to_dict()["pvalues"] == [order.pvalues[1], order.pvalues[2]]


def test_the_level_decides_what_is_rejected(contaminated):
    order = replace(contaminated[1], pvalues={1: 0.03, 2: 0.5})
    assert (order.k, order.at(alpha=0.01).k) == (2, 1)
    assert "verdict" not in order.at(alpha=0.01).sentence()


def test_nothing_is_suggested_when_more_components_do_not_help(contaminated):
    order = replace(contaminated[1], pvalues={1: 0.001, 2: 0.001})
    assert order.k is None
    assert "enough" not in order.sentence()
    assert "try other families" in order.sentence()


@pytest.mark.slow
def test_a_close_mixture_stands_and_the_rejection_is_explained():
    skewed = stats.gamma.ppf((np.arange(6000) + 0.5) / 6000, 15)
    order = mixture_order(np.append(skewed, skewed + 30), 2, replicates=99, resolution=0)
    assert order.k == 2
    assert order[2].close
    assert "The verdict still rejects k = 2" in order.sentence()


def test_a_verdict_that_finds_less_than_the_distance_is_explained(waiting):
    order = replace(mixture_order(waiting, 2, replicates=99), pvalues={1: 0.3, 2: 0.5})
    assert order.k == 2
    assert "does not reject 1 normal component (p = 0.3" in order.sentence()


def test_the_table_for_reading_leads_with_the_bootstrap_in_use(contaminated):
    order = contaminated[1]
    assert list(order.written())[:3] == ["k", "L1, Bootstrap 3", "L2, Bootstrap 3"]
    assert list(order.at(bootstrap=2).written())[1] == "L1, Bootstrap 2"
    assert order.written()[list(order.table())].equals(order.table())
