"""Do samples share one distribution? All tests on one set of permutations, and their verdict."""

from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

from gofcore import checks
from gofcore.analysis.two_samples import samples
from gofcore.analysis.two_samples.designs import NothingToCompareError
from gofcore.analysis.two_samples.groups import GroupComparison
from gofcore.analysis.two_samples.result import SampleComparison
from gofcore.analysis.two_samples.verdict import Plan
from gofcore.arrays import Seed
from gofcore.calibration.running import Progress, checked_progress, share
from gofcore.errors import GofError
from gofcore.recording.observed import DEPENDENCES

_LARGEST_POWER = 1000


def compare_samples(
    x: Any,
    y: Any = None,
    *,
    reference: Any = None,
    paired: bool = False,
    alpha: float = 0.05,
    p: float = 1,
    resolution: str | float = "auto",
    dependence: str = "auto",
    replicates: int | None = None,
    seed: Seed = 0,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> SampleComparison | GroupComparison:
    """Test whether samples share one distribution, say where they differ, and bound by how much.

    The verdict combines several tests of the pooled ranks. It is calibrated by permutation, so it
    needs no model, and is exact with ties and rounding.

    Parameters
    ----------
    x : array_like, Sample, or a dict of them
        Numbers, which may be right-censored, or labels. A dict, such as `read_groups` returns,
        holds all the samples by name.
    y : array_like or Sample, optional
        The reference.
    reference : str, optional
        The reference in a dict. By default one with a name such as "control", or else the first.
    paired : bool
        Each row of one sample belongs to the same row of the others, as before and after do.
        pandas objects are paired by their index.
    alpha : float
        The level of the verdict, the band and ε*.
    p : float
        At least 1. With 1 the distance is the area between the CDFs; more gives the tails less say.
    resolution : "auto" or float
        The step in which the values were recorded. By default, samples with different steps are
        put on the coarsest; 0 compares the values as they are.
    dependence : {"auto", "independent", "serial"}
        Whether to allow for dependence from row to row; by default, where the rows show it.
    replicates : int, optional
        By default 9,999, and fewer where they would take long.
    seed : int, Generator or None
        With the data and the options, it alone decides the result.
    progress : callable, optional
        Called with the fraction done.
    executor : concurrent.futures.Executor, optional
        Where the replicates run. By default, on this machine's cores.

    Returns
    -------
    SampleComparison, or GroupComparison for more than two samples

    Raises
    ------
    GofError
        For bad input, and for rows that are truncated, left-censored, known only by an interval,
        or given other columns.

    Examples
    --------
    >>> import gofcore as gof
    >>> petals = gof.read_groups(gof.demo_file("iris"), "petal_length_cm", by="species")
    >>> result = gof.compare_samples(petals["virginica"], petals["versicolor"], replicates=999)
    >>> result.pvalue, round(result.distance, 2), result.within(2).shown
    (0.001, 1.29, True)
    """
    if paired not in (True, False):
        raise GofError(f"paired must be True or False; got {checks.shown(paired)}.")
    plan = Plan(
        checks.probability("alpha", alpha),
        bool(paired),
        checks.number("p", p, 1, _LARGEST_POWER),
        resolution,
        checks.choice("dependence", dependence, DEPENDENCES),
        None if replicates is None else checks.replicates(replicates),
        seed=checks.seed(seed),
    )
    progress = checked_progress(progress)
    named, warnings = samples.without_the_short(samples.named(x, y, reference))
    members = samples.as_members(named, resolution, dependence, paired=plan.paired)
    if members[0].labels and p != 1:
        raise GofError("Labels have one distance, the share of rows that differ. Leave p at 1.")
    pair = partial(SampleComparison.of, plan=plan, executor=executor)
    if len(members) == 2:
        return pair(members, said=warnings, progress=progress)
    # The verdict on all the groups costs about as much as all the pairs.
    half = share(progress, 0, 0.5)
    whole = GroupComparison.of(members, plan, warnings, progress=half, executor=executor)
    count, pairs, warnings = len(members) - 1, {}, list(whole.warnings)
    for i, member in enumerate(members[:-1]):
        part = share(progress, (1 + i / count) / 2, (1 + (i + 1) / count) / 2)
        try:
            pairs[member.name] = pair([member, members[-1]], pairs=count, progress=part)
        except NothingToCompareError as error:
            if i == count - 1 and not pairs:
                raise
            warnings.append(f"Left out against the reference: {member.title}. {error}")
    return replace(whole, pairs=pairs, warnings=tuple(warnings))
