"""Ways to hold a lesson's words against the numbers behind its figure."""

import math

import pytest

from gofcore.ui.lessons.course import LESSONS


def near(share, samples):
    """A probability, to within four standard errors of its estimate."""
    return pytest.approx(share, abs=4 * math.sqrt(share * (1 - share) / samples))


def words(lesson, step):
    """A step's prose, question and answer, on one line."""
    found = LESSONS[lesson].steps[step]
    return " ".join(f"{found.prose} {found.question} {found.answer}".split())


def readouts(figure):
    """What an animation's slider says at each frame."""
    return [step.label for step in figure.layout.sliders[0].steps]
