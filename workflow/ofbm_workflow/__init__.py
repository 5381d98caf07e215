"""The logic of the Monte Carlo studies. `load_study` and its result are the public interface."""

from .results import StudyResults, load_study

__all__ = ["StudyResults", "load_study"]
