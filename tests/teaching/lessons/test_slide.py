"""The frames of a lesson's animation."""

from gofcore.teaching.lessons.slide import Slide, at_frame
from tests.teaching.lessons.claims import readouts


def test_a_frame_replaces_what_the_one_before_drew_and_nothing_else():
    left, right = Slide.pair(("x", "y"), ("x", "y"))
    left.curve([0, 1], 7, "model", "Before")
    for height in (1, 2, 3):
        with left.frame(f"At {height}"):
            left.curve([0, 1], height, "data", "Moving")
            right.bars([0, 1], -height, "data")
    right.curve([0, 1], 9, "model", "After")
    figure = left.captioned("")
    assert readouts(figure) == ["At 1", "At 2", "At 3"]
    assert [each.y[0] for each in figure.data] == [7, 1, -1, 9]
    assert [each.y[0] for each in at_frame(figure, 2).data] == [7, 3, -3, 9]
