"""What to say about a mixture's fit that is no ordinary maximum."""

import numpy as np

from gofcore import formatting
from gofcore.arrays import Flags, Floats
from gofcore.fitting.mixture import spurious
from gofcore.fitting.mixture.kernel_batch import KernelBatch
from gofcore.recording.batch import Batch
from gofcore.remarks import Note, Proviso

# Components whose means and sds differ by less than this many sds are one.
_TWINS = 0.01
# A component is held by its bound if narrowing it by this factor would raise the likelihood.
_NARROWER = 0.99


def component_cautions(sample: KernelBatch, fixed: Floats, theta: Floats, scale: str) -> list[str]:
    """Name the components that are held at a least sd, that coincide, or that are out of view.

    `scale` opens a sentence whose numbers are not in the data's units.
    """
    free, found = np.isnan(fixed), list[str]()
    on_floor = sample.on_floor(theta, free)[0]
    if on_floor.any():
        found.append(
            f"{_subject(theta, on_floor, scale)} held at the least sd allowed for these data, "
            f"{formatting.number(float(sample.floors[0]))}. Left free, such a component shrinks "
            "onto one value, tied or outlying, and the likelihood has no maximum. Read it as a "
            "point mass; its sd, the AIC and the BIC depend on that floor. Fewer components may do."
        )
    narrower = theta.repeat(len(on_floor), axis=0)
    narrower[:, 2::3] *= np.where(np.eye(len(on_floor)), _NARROWER, 1)
    rises = sample.logliks(narrower) > sample.logliks(theta) + 1e-4
    held = rises & free[2::3] & ~on_floor & (spurious.floors(sample, theta)[0] > 0)
    if held.any():
        found.append(
            Note(
                f"{_subject(theta, held, scale)} kept about half as wide as a typical one. Such a "
                "component rests on a few values, which do not determine its sd, and any sample "
                "has a few that lie together by chance. Fewer components may do; if you expect a "
                "narrow one, fix its sd."
            )
        )
    unseen = _unseen_cautions(sample.source, fixed, theta, scale)
    return [*found, *_twin_cautions(fixed, theta), *unseen]


def _subject(theta: Floats, marked: Flags, scale: str) -> str:
    spread = float(theta[0, 2::3].max())
    means = [formatting.position(float(mean), spread) for mean in theta[0, 1::3][marked]]
    subject = "component at {} is" if len(means) == 1 else "components at {} are"
    return f"{f'{scale}, the' if scale else 'The'} {subject.format(formatting.listing(means))}"


def _twin_cautions(fixed: Floats, theta: Floats) -> list[str]:
    _, means, sds = theta.reshape(-1, 3).T
    fitted = np.isnan(fixed[1::3]) | np.isnan(fixed[2::3])
    apart = np.hypot(means[:, None] - means, sds[:, None] - sds) / sds
    twins = np.argwhere(np.triu((apart < _TWINS) & (fitted[:, None] | fitted), 1)) + 1
    return [
        Note(
            f"Components {first} and {second} are the same, so their weights are not determined. "
            "A separate component would only fit a few values that lie together by chance. Fewer "
            "components say as much; if you expect a narrow one, fix its sd."
        )
        for first, second in twins[:1]
    ]


def _unseen_cautions(batch: Batch, fixed: Floats, theta: Floats, scale: str) -> list[str]:
    if not batch.terms:
        return []
    ends = np.concatenate([end.ravel() for term in batch.terms for end in (term.low, term.high)])
    ends, means = ends[np.isfinite(ends)], theta[0, 1::3]
    unseen = np.isnan(fixed[1::3]) & ((means < ends.min()) | (means > ends.max()))
    if not unseen.any():
        return []
    return [
        Proviso(
            f"{_subject(theta, unseen, scale)} centred beyond every value and limit in the data, "
            "so the fit holds only within their range."
        )
    ]
