"""Read, analyse and report one's own recordings. `analyze` is the way in, and `analyze_many` calls it for several."""

from .analysis.verdict import Exponent, Verdict
from .many import analyze_many
from .overview import Analyses
from .report import Analysis
from .run import analyze

__all__ = ["Analyses", "Analysis", "Exponent", "Verdict", "analyze", "analyze_many"]
