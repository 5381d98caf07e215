"""Monte Carlo studies. `register`, `Sample`, `load_study` and its result are the public interface."""

from .methods import Sample, register
from .simulation import models as _models  # noqa: F401 (registers the built-in data models)
from .store.tables import StudyResults, load_study

__all__ = ["Sample", "StudyResults", "load_study", "register"]
