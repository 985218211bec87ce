"""The names needed to add a family or a test. docs/architecture.md has an example of each."""

from gofcore.distributions import summaries
from gofcore.distributions.family import Family, Parameter
from gofcore.distributions.location_scale import LocationScale
from gofcore.distributions.model import Model
from gofcore.methods.base import Test
from gofcore.methods.transform.pit import Pit
from gofcore.recording.batch import Batch

__all__ = [
    "Batch",
    "Family",
    "LocationScale",
    "Model",
    "Parameter",
    "Pit",
    "Test",
    "summaries",
]
