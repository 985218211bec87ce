"""Lesson 4: each claim and answer, against the numbers behind its figure."""

import pytest

from gofcore.teaching.lessons import bands
from tests.teaching.lessons.claims import near, words


def test_ks_loses_the_tails_and_berk_jones_the_centre():
    def widths(n):
        ratios = bands.relative_widths(bands.bands(n, 1.0, 1.0, 0))
        return [ratios[name][[0, n // 2]] for name in ("berk_jones", "multiscale")]

    (berk_tail, berk_centre), (multi_tail, multi_centre) = widths(500)
    assert berk_tail < multi_tail < 0.25
    assert multi_centre - 1 == pytest.approx((berk_centre - 1) / 2, abs=0.02)
    assert widths(200)[0][1] < berk_centre < widths(2000)[0][1]


@pytest.mark.parametrize(("n", "s", "nu"), [(20, 0.2, 0.8), (500, 1.0, 5.0), (200, 2.0, 1.0)])
def test_every_band_covers_95_percent(n, s, nu):
    for missed in bands.misses(n, s, nu, 0).values():
        assert bands.running_coverage(missed)[-1] == near(0.95, bands.SAMPLES)


def test_the_bands_miss_in_different_places():
    missed = bands.misses(500, 1.0, 1.0, 0)
    ks, berk_jones, multiscale = (missed[method].mean(axis=0) for method in bands.METHODS)
    assert ks[4] > 10 * ks[0]
    assert berk_jones[0] > 3 * berk_jones[4]
    assert multiscale.max() < 3 * multiscale.min()


def test_the_answer_quotes_the_central_widths():
    small, large, critical = (
        {
            name: ratio[n // 2]
            for name, ratio in bands.relative_widths(bands.bands(n, s, 1.0, 0)).items()
        }
        for n, s in ((200, 1.0), (2000, 1.0), (2000, 2.0))
    )
    text = words("bands", "widths")
    assert f"{small['berk_jones']:.0%} of KS's width to {large['berk_jones']:.0%}" in text
    assert all(f"stays at {each['multiscale']:.0%}" in text for each in (small, large))
    assert min(critical["berk_jones"], critical["multiscale"]) > 2


def test_a_larger_nu_moves_the_misses_to_the_centre():
    usual, raised = (bands.misses(500, 1.0, nu, 0)["multiscale"].mean(axis=0) for nu in (1.0, 5.0))
    assert raised[[0, -1]].sum() < usual[[0, -1]].sum() / 2
    assert raised[3:7].sum() > usual[3:7].sum()
