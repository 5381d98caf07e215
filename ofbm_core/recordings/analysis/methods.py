"""Run each test and clustering that suits the data. One that cannot run becomes a warning."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ...clustering import graph_clustering, sort_clustering
from ...equality import chi2_test, dip_test, pair_test
from ...errors import InputError
from ...estimators import HurstFit
from ...invariant.api import N_SIGNS, NOT_CONVERGED, cluster_blocks
from ...invariant.blocks import block_spectra
from ...invariant.homogeneity import draw_signs, one_group_test
from ...wavelets import Coefficients

_FEWEST_FOR_DIP = 16  # the smallest dimension in which it was studied


def run_methods(
    coefficients: Coefficients,
    fit: HurstFit,
    alpha: float,
    seed: int,
    warnings: list[str],
    on_fit: Callable[[], object],
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The tests and the clusterings by name, each with the one to trust most first."""
    m = coefficients.n_components
    if m == 1:
        return {}, {}
    blocks = cache(lambda: block_spectra(coefficients))
    signs = draw_signs(max(N_SIGNS, min(int(10 / alpha), 10**5)), np.random.default_rng(seed))
    tests: dict[str, Callable[[], Any]] = {"invariant": lambda: one_group_test(blocks(), signs)}
    clusterings: dict[str, Callable[[], Any]] = {
        "invariant": lambda: cluster_blocks(blocks(), alpha, signs, on_fit=on_fit)
    }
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
