"""Cut a sample of angles open opposite its mean, so that pictures and places have one answer."""

from dataclasses import replace

import numpy as np

from gofcore import formatting
from gofcore.advice import Advice
from gofcore.errors import GofError
from gofcore.models.families.von_mises import VonMises
from gofcore.models.model import Model
from gofcore.recording.observed import Observed, observe
from gofcore.recording.sample import Sample

_USUAL_PERIODS = {24: "hours", 360: "degrees"}


def cut_open(model: Model, observed: Observed) -> Observed:
    """Return the sample within half a turn of the model's mean; any other model's as it is."""
    family = model.family
    if not isinstance(family, VonMises):
        return observed
    observed.require_complete(
        "von_mises", "a limit means nothing on a circle. Give even sectors by their midpoints."
    )
    if (span := float(np.ptp(observed.values))) > 1.01 * family.turn + observed.resolution:
        periods = {period: unit for period, unit in _USUAL_PERIODS.items() if span <= period}
        hints = [f"von_mises(period={period}) for {unit}" for period, unit in periods.items()]
        remedies = {
            f"They are {unit}": {"model": f"von_mises(period={p})"} for p, unit in periods.items()
        }
        text = (
            f"The values span {formatting.number(span, 4)}, which is more than the full turn of "
            f"{formatting.number(family.turn, 4)} that {model} has. Give the length of a turn, as "
            f"in {' or '.join(hints) or 'von_mises(period=365.25) for days of the year'}."
        )
        raise GofError(Advice(text, remedies))
    theta = model.estimate(observed.batch())
    sample = observed.sample or Sample(observed.values, observed.name, rows=observed.rows)
    values = np.empty(observed.n)
    values[observed.order if observed.sample else slice(None)] = observed.values
    moved = family.wrapped(values[None], theta)[0]
    if not (count := np.count_nonzero(moved != values)) or np.isnan(moved).any():
        return observed
    cut = formatting.position(theta[0, 0] - family.turn / 2, family.turn)
    note = (
        f"The circle is cut at {cut}, opposite the mean, so {count:,} values are shown a full "
        "turn from where they were recorded. No test depends on where the data's own zero lies."
    )
    found = observe(replace(sample, values=moved, recorded=None), observed.recording)
    own = [each for each in observed.concerns if each.kind in ("heaping", "point mass", "ties")]
    return replace(found, notes=(*observed.notes, note), concerns=(*own, *found.concerns))
