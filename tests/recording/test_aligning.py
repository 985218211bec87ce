"""make_sample pairs pandas objects by their index."""

import numpy as np
import pandas as pd
import pytest

import gofcore as gof

RNG = np.random.default_rng(0)
FRAME = pd.DataFrame({"x": RNG.uniform(5, 9, 30), "dose": RNG.random(30), "entry": RNG.random(30)})
FRAME = FRAME.assign(top=FRAME.x + 1, seen=RNG.random(30) < 0.7, count=RNG.integers(1, 4, 30))
SHUFFLED = FRAME.sample(frac=1, random_state=0)


@pytest.mark.parametrize(
    "arguments",
    [
        lambda rows: {"values": FRAME.x, "event": rows.seen, "counts": rows["count"]},
        lambda rows: {"values": FRAME.x, "truncated": (rows.entry, rows.top)},
        lambda rows: {"values": FRAME.x, "truncated": (rows.entry, 20)},
        lambda rows: {"lower": FRAME.x, "upper": rows.top},
        lambda rows: {"values": FRAME.x, "given": rows.dose},
        lambda rows: {"values": FRAME.x, "given": rows[["dose", "seen"]]},
        lambda rows: {"values": FRAME.x, "given": {"a": FRAME.entry, "b": rows.dose, "row": None}},
    ],
)
def test_the_order_of_an_index_changes_nothing(arguments):
    plain, shuffled = (gof.fit(gof.make_sample(**arguments(rows))) for rows in (FRAME, SHUFFLED))
    assert shuffled.params == plain.params


@pytest.mark.parametrize(
    ("values", "more", "fault"),
    [
        (FRAME.x, {"event": FRAME.seen.set_axis(FRAME.index + 1)}, "only one of them has"),
        (FRAME.x, {"event": FRAME.seen[:20]}, "only one of them has"),
        (FRAME.x.set_axis(FRAME.index // 2), {"event": FRAME.seen}, "labels repeat"),
        (FRAME.x, {"event": SHUFFLED.seen, "counts": [1] * 30}, "counts has no index"),
        (FRAME.x.to_numpy(), {"given": {"a": FRAME.dose, "b": SHUFFLED.entry}}, "has no index"),
    ],
)
def test_rows_that_cannot_be_paired_are_refused(values, more, fault):
    with pytest.raises(gof.GofError, match=fault):
        gof.make_sample(values, **more)


def test_equal_indexes_and_arrays_pair_by_position():
    rows = SHUFFLED.set_axis([0] * 30)
    for event in (rows.seen, rows.seen.to_numpy()):
        assert (np.isfinite(gof.make_sample(rows.x, event).upper) == rows.seen).all()
