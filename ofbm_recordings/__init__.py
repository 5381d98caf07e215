"""Read, analyse and report one's own recordings. `analyze` is the way in, and `analyze_many` calls it for several.

`ofbm_core` exports the same names. Submodules are internal, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .analysis.verdict import Exponent, Verdict
    from .many import analyze_many
    from .overview import Analyses
    from .report import Analysis
    from .run import analyze

__all__ = ["Analyses", "Analysis", "Exponent", "Verdict", "analyze", "analyze_many"]
_MODULES = dict(
    zip(__all__, ["overview", "report", "analysis.verdict", "analysis.verdict", "run", "many"], strict=True)
)


def __getattr__(name: str) -> Any:
    """The analysis needs pandas, and a study's jobs, which use only `output`, do without."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
