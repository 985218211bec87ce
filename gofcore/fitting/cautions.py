"""What to say about a fit that is no ordinary maximum."""

from collections.abc import Iterator

import numpy as np

from gofcore.arrays import Flags, Floats
from gofcore.distributions import summaries
from gofcore.distributions.family import LOWER, Family, quiet
from gofcore.distributions.mixture.family import Mixture, NormalMixture
from gofcore.distributions.mixture.positive import LogMixture
from gofcore.distributions.model import Model
from gofcore.distributions.moving_end import MovingEnd
from gofcore.distributions.wrappers.zero_inflated import ZeroInflated
from gofcore.fitting import endpoints, newton, zero_inflated
from gofcore.fitting.mixture.cautions import component_cautions
from gofcore.fitting.mixture.kernel_batch import KernelBatch
from gofcore.fitting.problem import Problem, is_for
from gofcore.recording.batch import Batch
from gofcore.remarks import Note, Proviso

# From this steepness, the gap beyond exact, incomplete values can be less than a search resolves.
_UNRESOLVED = 2.5


@quiet
def fit_cautions(model: Model, batch: Batch, theta: Floats) -> list[str]:
    """Explain what is unusual about one sample's fit, such as a likelihood with no maximum."""
    found, scale = list[str](), ""
    for problem, at in _layers(Problem(model.family, batch, model.template), theta):
        own = list(problem.family.cautions(problem.batch, problem.fixed, at))
        if is_for(problem, LogMixture):
            scale = "Of the logarithms"
        elif is_for(problem, Mixture):
            own = component_cautions(KernelBatch.of(problem.batch), problem.fixed, at, scale)
        elif not own and is_for(problem, MovingEnd):
            own = list(_pole_cautions(problem, at))
        found = own + found
    return found


def nears_sd_floor(sample: Problem[Family], theta: Floats) -> Flags:
    """Mark the fits of a normal mixture that may rest on the least sd allowed for this sample."""
    if sample.family.components:
        *_, (problem, at) = _layers(sample, theta)
        if is_for(problem, NormalMixture):
            return np.asarray(at[:, 2::3].min(axis=1) < 2 * KernelBatch.of(problem.batch).floors)
    return np.zeros(len(theta), dtype=bool)


def _layers(problem: Problem[Family], theta: Floats) -> Iterator[tuple[Problem[Family], Floats]]:
    """Yield a problem with its estimates, and then those of each family that it is built on."""
    yield problem, theta
    if not problem.free.any():
        return
    if equivalent := problem.family.equivalent(problem.batch, problem.fixed):
        yield from _layers(problem.converted(equivalent), equivalent.forward(theta))
    elif not problem.batch.terms and is_for(problem, ZeroInflated):
        yield from _layers(zero_inflated.without_zeros(problem), theta[:, :-1])


def _pole_cautions(problem: Problem[MovingEnd], theta: Floats) -> Iterator[str]:
    family, batch, fixed = problem.family, problem.batch, problem.fixed
    has_free_end = family.movable(fixed)[list(family.end_parameters)].any()
    if not has_free_end or family.equivalent(batch, fixed):
        return
    if batch.terms:
        yield from _incomplete_cautions(family, batch, theta)
    elif batch.exact:
        reached, status = endpoints.interior(problem)
        if not (status[0] == newton.CONVERGED and family.steepness(reached)[0] <= endpoints.POLE):
            yield Note(
                f"{_no_maximum(family.side(reached)[0])}, and the other parameters were fitted to "
                "the remaining values (Smith 1985). The tests refit in the same way, but AIC and "
                "BIC are only a rough guide here."
            )


def _incomplete_cautions(family: MovingEnd, batch: Batch, theta: Floats) -> Iterator[str]:
    seen, side, steepness = batch.terms[0], int(family.side(theta)[0]), family.steepness(theta)[0]
    values = summaries.occupied(seen).values
    near = values[np.abs(values - family.support(theta)[side]) < np.ptp(batch.values) / batch.n]
    if not seen.exact or steepness <= 1 or not near.size:
        return
    if summaries.extremes(batch)[side][0] in near:
        yield Note(f"{_no_maximum(side)}, so AIC and BIC are only a rough guide.")
    if steepness > _UNRESOLVED:
        yield Proviso(
            "The fitted density rises so steeply at its end that the fit is rough, and the "
            "tests can reject it wrongly."
        )


def _no_maximum(side: int) -> str:
    extreme = "smallest" if side == LOWER else "largest"
    return (
        "The likelihood has no maximum: it keeps rising as the end of the distribution nears the "
        f"{extreme} value. The end was put just beyond that value"
    )
