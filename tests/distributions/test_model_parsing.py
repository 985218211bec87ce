"""Model strings, frozen scipy distributions, and scipy.NAME."""

import pickle
import warnings
from itertools import permutations
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from gofcore import GofError
from gofcore.analysis.fit.fitting import fit
from gofcore.distributions.model import Model
from gofcore.distributions.parsing import as_model
from gofcore.distributions.registry import FAMILIES
from gofcore.distributions.scipy import family as scipy_family
from gofcore.fitting.estimating import estimate
from gofcore.recording.base import EXACT
from gofcore.recording.batch import Batch
from gofcore.recording.grid import EvenGrid


@pytest.mark.parametrize(
    ("text", "canonical", "n_free"),
    [
        (" Normal ( sd = 14.0,mean=7.1e1 ) ", "normal(mean=71, sd=14)", 0),
        ("normal(mean=-0.1)", "normal(mean=-0.1)", 1),
        ("gev()", "gev", 3),
        ("normal_mixture", "normal_mixture(k=2)", 5),
        ("normal_mixture(sd1=2, k=3)", "normal_mixture(k=3, sd1=2)", 7),
        ("scipy.stats.skewnorm(loc=0)", "scipy.skewnorm(loc=0)", 2),
        ("scipy.geom(p=0.2, loc=0)", "scipy.geom(p=0.2, loc=0)", 0),
    ],
)
def test_strings_have_one_canonical_form(text, canonical, n_free):
    model = as_model(text)
    assert (str(model), model.n_free) == (canonical, n_free)
    assert {model, as_model(canonical), as_model(model), pickle.loads(pickle.dumps(model))} == {
        model
    }


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("wiebull", "Did you mean weibull"),
        ("norm", "Did you mean normal"),
        ("johnsonsu", "Did you mean scipy.johnsonsu"),
        ("scipy.skewnormal", "Did you mean scipy.skewnorm"),
        ("scipy.describe", "no continuous distribution"),
        ("scipy.poisson", "To fit counts, use poisson"),
        ("scipy.truncnorm(a=2, b=1)", "does not allow these shapes"),
        ("normal(mu=0)", "Did you mean mean"),
        ("exponential(rate=2)", "1 / rate"),
        ("normal(sd=0)", "sd must be a number above 0"),
        ("normal(mean=inf)", "a finite number"),
        ("normal(mean=abc)", "a finite number"),
        ("binomial(trials=2.5)", "a whole number"),
        ("uniform(low=2, high=1)", "low must be less than high"),
        ("normal_mixture(k=99)", "k must be"),
        ("normal(0, 1)", "Cannot read"),
        ("normal(mean=print('x'))", "Cannot read"),
        (None, "A model is a string"),
        (stats.norm(0, -1), "scale must be a number above 0"),
        (stats.norm([0, 1], 1), "arrays for parameters"),
    ],
)
def test_refusals_say_what_to_write(model, message):
    with pytest.raises(GofError, match=message):
        as_model(model)


PIECES = [
    "normal",
    "scipy.",
    "t",
    "binomial",
    "(",
    ")",
    "=",
    ",",
    "sd",
    "df",
    "k",
    "1e999",
    "-1",
    "[2]",
]


@given(st.text() | st.lists(st.sampled_from(PIECES), max_size=8).map("".join))
def test_any_string_gives_a_model_or_a_refusal(text):
    try:
        model = as_model(text)
    except GofError:
        assert text.strip().lower() not in FAMILIES
        return
    assert as_model(str(model)) == model


def test_no_well_formed_string_is_refused(family):
    pairs = [f"{p.name} = {x}" for p, x in zip(family.parameters, family.example, strict=True)]
    for count in range(len(pairs) + 1):
        for given_pairs in permutations(pairs, count):
            model = as_model(f"{family.name}({', '.join(given_pairs)})" if count else family.name)
            assert (model.family, len(model.fixed)) == (family, count)


def test_frozen_distributions_become_the_built_in_family_that_is_the_same(family, in_scipy):
    model = as_model(in_scipy(family, family.example))
    # The fixture gives Pearson III as a shifted gamma law, and von Mises's as a law on the line.
    kept = ("triangular", "zeta", "beta_binomial", "shifted_lognormal", "johnson_su")
    if family.name in ("pearson3", "von_mises", *kept):
        assert model.family.name.startswith("scipy.")
    else:
        assert model.family == family
        assert_allclose(model.template, family.example)


@pytest.mark.parametrize(
    "frozen",
    [
        stats.gamma(2, loc=5),
        stats.chi2(df=3),
        stats.skewnorm(4, scale=2),
        stats.geom(0.3),
        stats.hypergeom(30, 12, 9),
        stats.rv_histogram(([1, 3, 2], [0, 1, 2, 3]), density=True)(),
    ],
)
def test_other_frozen_distributions_keep_their_law(frozen):
    model = as_model(frozen)
    theta = model.template[None]
    x = model.family.draw(np.random.default_rng(0), theta, 2, 30)
    assert model.specified
    assert_allclose(model.family.cdf_sf(x, theta), [frozen.cdf(x), frozen.sf(x)], atol=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "shapes"),
    [("skewnorm", (4,)), ("gamma", (5,)), ("triang", (0.3,)), ("johnsonsu", (1, 2)), ("t", (4,))],
)
def test_scipy_families_reach_scipys_fit_in_any_units(name, shapes):
    law = getattr(stats, name)
    x = law.rvs(*shapes, loc=3, scale=2, size=120, random_state=1)
    ours = fit(x, f"scipy.{name}", resolution=0)
    assert ours.loglik == pytest.approx(law.logpdf(x, **ours.params).sum())
    with warnings.catch_warnings(action="ignore"):
        assert ours.loglik >= law.logpdf(x, *law.fit(x)).sum() - 1e-6
    for other in (x * 1e-9, x * 1e9, x + 1e9):
        moved = fit(other, f"scipy.{name}", resolution=0)
        assert_allclose(moved.cdf(other), ours.cdf(x), atol=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("grid", [EXACT, EvenGrid(0.2)])
@pytest.mark.parametrize("text", ["scipy.skewnorm", "scipy.gamma", "scipy.chi(loc=0)"])
def test_scipy_replicates_reach_the_maximum_that_a_first_fit_does(text, grid):
    model, start = as_model(text), np.array([[4.0, 0, 1]])
    batch = grid.record(model.family.draw(np.random.default_rng(2), start, 30, 150))
    warm, few = estimate(model, batch, start), batch.take(slice(3))
    assert not np.isnan(warm).any()
    assert_allclose(
        model.family.loglik(few, warm[:3]), model.family.loglik(few, estimate(model, few)), 0, 1e-3
    )


def test_a_pause_of_the_thread_does_not_make_a_scipy_family_slow(monkeypatch):
    readings = iter(np.cumsum([0, 1e-4, 0, 1e-4, 0, 0.0156, 0, 1e-4]))
    monkeypatch.setattr(scipy_family, "time", SimpleNamespace(perf_counter=lambda: next(readings)))
    model = as_model("scipy.johnsonsu")
    assert model.family.obstacle(Batch(np.linspace(0, 1, 500)[None]), model.template) is None


def test_a_scipy_family_too_slow_to_fit_is_refused():
    with pytest.raises(GofError, match="so slowly"):
        fit(np.random.default_rng(0).normal(size=2000), "scipy.levy_stable")


def test_scipy_tail_indices_are_read_from_the_quantiles():
    models = map(as_model, [stats.burr12(2, 1.5), stats.levy_l(), stats.skewnorm(2)])
    assert [m.family.tail_index(m.template[None]) for m in models] == [3, 0.5, np.inf]


def test_pivotal_models_have_the_same_transform_for_all_members(family):
    """With the same uniforms behind two members, F(X; fitted) is the same if it is pivotal."""
    uniforms = np.sort(np.random.default_rng(3).random((1, 50)))
    transforms = []
    for factor in (1, 1.5):
        theta = np.array([family.example]) * factor ** np.arange(1, len(family.example) + 1)
        x = family.ppf(uniforms, theta)
        transforms.append(family.cdf(x, estimate(Model(family), Batch(x))))
    assert Model(family).pivotal == np.allclose(*transforms, rtol=0, atol=1e-5)
