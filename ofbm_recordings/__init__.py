"""Read, analyse and report one's own recordings. `analyze` is the way in, and `analyze_many` calls it for several.

`ofbm_core` exports the same names. Submodules are internal, and may change.
"""

from .analysis.answer import Exponent, Verdict
from .analysis.wavelet_range import choose_octaves
from .many import analyze_many
from .overview import Analyses
from .report import Analysis
from .run import analyze

__all__ = ["Analyses", "Analysis", "Exponent", "Verdict", "analyze", "analyze_many", "choose_octaves"]
