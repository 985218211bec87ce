"""The names needed to add a family or a test. docs/architecture.md has an example of each."""

from gofcore.methods.base import Test
from gofcore.methods.placed import Placed
from gofcore.models import summaries
from gofcore.models.family import Family, Parameter
from gofcore.models.location_scale import LocationScale
from gofcore.models.model import Model
from gofcore.models.solver.solved_family import SolvedFamily
from gofcore.recording.batch import Batch

__all__ = [
    "Batch",
    "Family",
    "LocationScale",
    "Model",
    "Parameter",
    "Placed",
    "SolvedFamily",
    "Test",
    "summaries",
]
