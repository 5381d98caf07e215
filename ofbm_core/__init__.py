"""Multivariate self-similarity: synthesis, Hurst exponents, equality tests and clustering.

The names exported here are the public interface. Submodules are internal, and may change.
"""

from .clustering import Clustering, graph_clustering, sort_clustering
from .equality import PairResult, TestResult, chi2_test, dip_test, pair_test
from .errors import InputError, NumericalError, ReliabilityWarning
from .estimators import HurstFit, estimate_hurst
from .model import MultivariateFBM, random_mixing
from .scores import clustering_scores
from .silverman import silverman_clustering

__version__ = "0.1.0"

__all__ = [
    "Clustering",
    "HurstFit",
    "InputError",
    "MultivariateFBM",
    "NumericalError",
    "PairResult",
    "ReliabilityWarning",
    "TestResult",
    "chi2_test",
    "clustering_scores",
    "dip_test",
    "estimate_hurst",
    "graph_clustering",
    "pair_test",
    "random_mixing",
    "silverman_clustering",
    "sort_clustering",
]
