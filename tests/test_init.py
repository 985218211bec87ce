"""The public names, and their examples."""

import doctest
import inspect

import pytest

import gofcore as gof
from gofcore import extend

FUNCTIONS = [name for name in gof.__all__ if inspect.isfunction(getattr(gof, name))]


@pytest.mark.slow
@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_public_function_has_an_example_that_runs(name):
    (example,) = doctest.DocTestFinder().find(getattr(gof, name), name, globs={})
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert any(step.want for step in example.examples)
    assert not outcome.failed


def test_extend_has_what_a_family_and_a_test_need():
    assert {"LocationScale", "Family", "Parameter", "Model", "Test"} <= set(extend.__all__)
    assert all(getattr(extend, name).__doc__ for name in extend.__all__)
