"""Multivariate self-similarity: synthesis, Hurst exponents, equality tests and clustering.

The names exported here, and `ofbm_core.plots`, are the public interface. Other submodules are internal, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._version import __version__ as __version__
from .counting.invariant.api import InvariantClustering, invariant_clustering, invariant_test
from .counting.whittle.api import WhittleClustering, WhittleHurst, whittle_clustering, whittle_hurst, whittle_test
from .counting.whittle.bound import cramer_rao_bound
from .equality import TestResult
from .errors import InputError, NumericalError, ReliabilityWarning
from .process.model import MultivariateFBM, random_mixing
from .scores import clustering_scores
from .wavelet.clustering import Clustering, graph_clustering, sort_clustering
from .wavelet.equality import PairResult, chi2_test, dip_test, pair_test
from .wavelet.estimators import HurstFit, estimate_hurst
from .wavelet.silverman import silverman_clustering

if TYPE_CHECKING:
    from ofbm_recordings import Analyses, Analysis, Exponent, Verdict, analyze, analyze_many, choose_octaves

__all__ = [
    "Analyses",
    "Analysis",
    "Clustering",
    "Exponent",
    "HurstFit",
    "InputError",
    "InvariantClustering",
    "MultivariateFBM",
    "NumericalError",
    "PairResult",
    "ReliabilityWarning",
    "TestResult",
    "Verdict",
    "WhittleClustering",
    "WhittleHurst",
    "analyze",
    "analyze_many",
    "chi2_test",
    "choose_octaves",
    "clustering_scores",
    "cramer_rao_bound",
    "dip_test",
    "estimate_hurst",
    "graph_clustering",
    "invariant_clustering",
    "invariant_test",
    "pair_test",
    "random_mixing",
    "silverman_clustering",
    "sort_clustering",
    "whittle_clustering",
    "whittle_hurst",
    "whittle_test",
]


def __getattr__(name: str) -> Any:
    """Forward a name to the analysis of recordings, which has its own package and builds on this one."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("ofbm_recordings"), name)
