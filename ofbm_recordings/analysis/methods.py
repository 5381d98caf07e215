"""Run each test and clustering that suits the data. One that cannot run becomes a warning."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ofbm_core.clustering import graph_clustering, sort_clustering
from ofbm_core.equality import chi2_test, dip_test, pair_test
from ofbm_core.errors import InputError
from ofbm_core.estimators import HurstFit
from ofbm_core.invariant.api import NOT_CONVERGED, InvariantClustering, clustering_of
from ofbm_core.invariant.homogeneity import one_group_test
from ofbm_core.partitions import check_clustering

from .counting import Count

_FEWEST_FOR_DIP = 16  # the smallest dimension in which it was studied


def run_methods(count: Count, fit: HurstFit, warnings: list[str]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The tests and the clusterings by name, each with the one to trust most first."""
    m, alpha, seed = len(fit.hurst), count.alpha, count.seed
    if m == 1:
        return {}, {}

    def invariant_clustering() -> InvariantClustering:
        check_clustering(m, alpha, count.signs)
        return clustering_of(count.groups, count.pvalues)

    tests: dict[str, Callable[[], Any]] = {"invariant": lambda: one_group_test(count.blocks, count.signs)}
    clusterings: dict[str, Callable[[], Any]] = {"invariant": invariant_clustering}
    if len(fit.resamples):
        tests |= {"chi2": lambda: chi2_test(fit), "pair": lambda: pair_test(fit)}
        tests |= {"dip": lambda: dip_test(fit)} if m >= _FEWEST_FOR_DIP else {}
        clusterings["graph"] = lambda: graph_clustering(fit, alpha=alpha, rng=seed)
        clusterings["sort"] = lambda: sort_clustering(fit, alpha=alpha)

    def attempted(methods: dict[str, Callable[[], Any]], noun: str) -> dict[str, Any]:
        results = {}
        for name, method in methods.items():
            try:
                results[name] = method()
            except (InputError, np.linalg.LinAlgError) as error:
                warnings.append(f"The {name} {noun} was not run. {error}")
        return results

    results = attempted(tests, "test"), attempted(clusterings, "clustering")
    if "invariant" in results[1] and not results[1]["invariant"].converged:
        warnings.append(NOT_CONVERGED)
        results[1]["invariant"] = results[1].pop("invariant")  # so that it does not give the answer
    return results
