"""All tests by name. A new test is one class and one line here."""

from collections.abc import Iterable
from typing import Any

from gofcore import checks, formatting, specs
from gofcore.advice import Advice
from gofcore.arrays import Floats
from gofcore.distributions.model import Model
from gofcore.distributions.shares import Shares
from gofcore.errors import GofError
from gofcore.methods.base import Test
from gofcore.methods.classical import Ad, Cvm, Ks
from gofcore.methods.cluster import Cluster
from gofcore.methods.few_cells import few_cells
from gofcore.methods.hazard import CoxOakes, Gini
from gofcore.methods.identity import Eip, Moran
from gofcore.methods.members import SPECIFIED
from gofcore.methods.multiscale import BerkJones, Multiscale
from gofcore.methods.pearson import Chi2
from gofcore.methods.point_mass import PointMass
from gofcore.methods.quantiles.chi_square import Quantile
from gofcore.methods.shapiro import Shapiro
from gofcore.methods.smooth import Smooth
from gofcore.methods.zhang import Zhang
from gofcore.recording.base import Recording
from gofcore.recording.labels import Labelled

_CLASSES: tuple[type[Test], ...] = (
    Eip,
    Multiscale,
    Smooth,
    Ad,
    Moran,
    Cluster,
    BerkJones,
    Quantile,
    Ks,
    Cvm,
    Shapiro,
    Zhang,
    Chi2,
    PointMass,
    Gini,
    CoxOakes,
)
TESTS = {test.name: test for test in _CLASSES}

_MAX_TESTS = 50


def as_test(test: str | Test) -> Test:
    """Return the test that a string such as ``"multiscale(s=2)"`` names."""
    if isinstance(test, Test):
        return test
    if not isinstance(test, str):
        raise GofError(f"Name a test by a string, such as 'eip'; got {checks.shown(test)}.")
    name, options = specs.parse(test, "multiscale(s=2, nu=1)")
    kind: Any = TESTS[checks.choice("test", name.lower(), TESTS)]
    for option in options:
        if not kind.option_names():
            raise GofError(f"The test {kind.name} has no options. Write just '{kind.name}'.")
        checks.choice(f"{kind.name} option", option, kind.option_names())
    return kind(**options)


def as_tests(
    tests: str | Test | Iterable[str | Test] | None, members: Iterable[str] = SPECIFIED
) -> list[Test]:
    """Return the named tests without repeats.

    "verdict" stands for the verdict's `members`, and None for them and all general tests.
    """
    if tests is None:
        tests = [*(name for name, kind in TESTS.items() if kind.general), "verdict"]
    one = isinstance(tests, str) or not isinstance(tests, Iterable)
    named: list[Any] = [tests] if one else list(tests)  # type: ignore[arg-type]
    if not 0 < len(named) <= _MAX_TESTS:
        raise GofError(f"Name 1 to {_MAX_TESTS} tests, or name none to run them all.")
    found = [
        as_test(member)
        for test in named
        for member in (members if isinstance(test, str) and test == "verdict" else [test])
    ]
    return list({str(test): test for test in found}.values())


def bind_tests(
    tests: list[Test], model: Model, theta: Floats, n: int, recording: Recording, *, strict: bool
) -> tuple[dict[str, Test], dict[str, str]]:
    """Make tests ready for a fit. Return them, and the reasons why the others do not apply.

    With `strict`, a test that does not apply is refused instead.
    """
    if isinstance(model.family, Shares) and not isinstance(recording, Labelled):
        raise GofError(f"{model} is tested only on labels or digits. Choose a family of numbers.")
    bound, skipped, cells = {}, {}, few_cells(model, theta, n, recording)
    for test in tests:
        try:
            _check_needs(test, recording)
            ready = test.bind(model, theta, recording.pit_size(n), recording)
            bound[str(test)] = ready.on_classes(cells.edges) if cells else ready
        except GofError as error:
            if strict:
                raise
            skipped[str(test)] = error.message
    return bound, skipped


def _check_needs(test: Test, recording: Recording) -> None:
    if isinstance(recording, Labelled) and test != Chi2():
        text = (
            f"The {test} test depends on the order of the values, and labels have none. "
            "Pearson's χ² tests their shares."
        )
        raise GofError(Advice(text, {"See that test": {"page": "overview"}}))
    if test.needs and recording.keeps_rows:
        raise GofError(
            f"The {test.name} test is for rows that share one distribution. The other tests allow "
            "for other columns."
        )
    if test.needs and (recording.censors or (recording.hidden and test.needs != "seen values")):
        basis = (
            "gaps between neighbouring values"
            if test.needs == "seen values"
            else "the covariance of a whole sample's quantiles"
        )
        raise GofError(
            f"The {test.name} test rests on {basis}, which values that are "
            f"{formatting.listing(recording.hidden)} do not have. The other tests allow for that."
        )
