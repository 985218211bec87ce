"""The nulls and alternatives that the power lab takes from an address."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gofcore import GofError, specs
from gofcore.distributions.populations.alternatives import PRESETS
from gofcore.distributions.registry import FAMILIES
from gofcore.teaching import studies
from gofcore.teaching.contrast import contrast
from gofcore.teaching.lab_figures import contrast_figure
from gofcore.teaching.printed import PRINTED
from gofcore.teaching.studies import Alternative

NORMAL = "normal(mean=0, sd=1)"
NAMES = [*PRESETS, *FAMILIES]


@pytest.mark.parametrize("name", NAMES)
def test_every_alternative_has_a_picture_and_a_curve_for_each_number(name):
    alternative = Alternative.parse(name)
    assert Alternative.parse(str(alternative)) == alternative
    pair = contrast("normal", alternative.model)
    assert np.trapezoid(pair.alternative, pair.x) == pytest.approx(1, abs=0.1)
    for key, value in alternative.numbers.items():
        places = list(alternative.along(key, *alternative.span(key)))
        assert places[0] <= value <= places[-1]


@given(st.sampled_from(NAMES), st.floats(), st.sampled_from(["normal", NORMAL, "poisson"]))
def test_any_value_from_an_address_gives_a_picture_or_a_refusal(name, value, null):
    keys = list(Alternative.parse(name).numbers)[-1:]
    with suppress(GofError):
        alternative = Alternative.parse(specs.write(name, dict.fromkeys(keys, value)))
        figure = contrast_figure(contrast(null, alternative.model))
        assert np.isfinite(figure.data[0].y).all()


@pytest.mark.parametrize("null", ["scipy.levy_stable", "normal_mixture(k=4)", "poisson(mean=1e12)"])
def test_slow_nulls_are_refused(null):
    with pytest.raises(GofError):
        studies.checked_null(null)


def test_printed_values_belong_only_to_the_papers_own_settings():
    for key, row in PRINTED.items():
        null, alternative = studies.checked_null(row.null), Alternative.parse(row.alternative)
        assert studies.printed_row(null, alternative, row.n, row.alpha) == key
        assert studies.printed_row(null, alternative, row.n + 1, row.alpha) is None
        assert studies.printed_row(null, alternative, row.n, 0.1) is None
    assert studies.printed_row(NORMAL, Alternative.parse("heavy_t(df=3)"), 100, 0.05) is None
