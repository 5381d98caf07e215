"""Run Monte Carlo studies. `register`, `Sample`, `load_study` and its result are the public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .methods import Sample, register
    from .study_results import StudyResults, load_study

__all__ = ["Sample", "StudyResults", "load_study", "register"]


def __getattr__(name: str) -> Any:
    """Import a name on first use, so that the `ofbm` command can catch a Ctrl-C while the libraries load."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(".methods" if name in ("Sample", "register") else ".study_results", __name__), name)
