"""The methods that a study can run. To add one, write its `measure` function and list it in METHODS."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

import ofbm_core as ofbm
from ofbm_core import clustering, silverman
from ofbm_core.corrections import adjusted_pvalues
from ofbm_core.equality import two_sided_pvalues
from ofbm_core.invariant.api import MAX_CLUSTERED, NOT_CONVERGED
from ofbm_core.invariant.groups import group_errors, group_exponents
from ofbm_core.invariant.homogeneity import one_group_test
from ofbm_core.invariant.search import grow_groups
from ofbm_core.limits import MAX_COMPONENTS, MIN_RESAMPLES

from .example import example
from .realization import Realization

Evidence = Mapping[str, Any]  # numbers and arrays that do not depend on α; arrays are stored flat


@dataclass(frozen=True)
class Decision:
    labels: np.ndarray
    hurst: np.ndarray  # averaged within each cluster
    pvalue: float | None = None  # of "all exponents are equal", if the method has one


@dataclass(frozen=True)
class Method:
    """How to run a method.

    `measure` runs during the simulation. A test returns a `pvalue`, and needs nothing more. A clustering also
    has `cluster`, which later takes the evidence, the estimates, α and the correction to a Decision.
    """

    measure: Callable[[Realization], Evidence]
    cluster: Callable[[Evidence, np.ndarray, float, str], Decision] | None = None
    decides: bool = True
    min_components: int = 2
    max_components: int = MAX_COMPONENTS
    min_resamples: Callable[[int], int] = lambda m: MIN_RESAMPLES
    seconds: Callable[[int, int], float] = lambda m, resamples: 1e-4  # per replicate, roughly


def _test(test: Callable[[ofbm.HurstFit], ofbm.TestResult], realization: Realization) -> Evidence:
    result = test(realization.fit)
    return {"statistic": result.statistic, "pvalue": result.pvalue}


def _pair(realization: Realization) -> Evidence:
    result = ofbm.pair_test(realization.fit)
    extremes = {"difference": result.differences[0, -1], "scale": result.standard_errors[0, -1]}
    return {"pvalue": result.pvalue, "pvalues": result.pvalues, **extremes}


def _gaps(null: str, realization: Realization) -> Evidence:
    gaps, scales = np.diff(np.sort(realization.fit.hurst)), clustering.gap_scales(realization.fit, null)
    return {"gaps": gaps, "scales": scales, "pvalues": two_sided_pvalues(gaps, scales)}


def _cut_gaps(evidence: Evidence, hurst: np.ndarray, alpha: float, correction: str) -> Decision:
    labels = clustering.sort_labels(hurst, evidence["pvalues"], alpha, correction)
    return _decision(hurst, labels, adjusted_pvalues(evidence["pvalues"], correction).min())


def _graph(realization: Realization) -> Evidence:
    return {"pvalues": ofbm.pair_test(realization.fit).pvalues}


def _cut_graph(evidence: Evidence, hurst: np.ndarray, alpha: float, correction: str) -> Decision:
    return _decision(hurst, clustering.graph_labels(evidence["pvalues"].reshape(len(hurst), -1), alpha, correction))


def _modes(realization: Realization) -> Evidence:
    resamples, rng = realization.settings.resamples, realization.rng("silverman")
    return {"pvalues": silverman.silverman_pvalues(realization.fit.hurst, resamples, rng)}


def _cut_modes(evidence: Evidence, hurst: np.ndarray, alpha: float, correction: str) -> Decision:
    return _decision(hurst, silverman.silverman_labels(hurst, evidence["pvalues"], alpha), evidence["pvalues"][0])


def _invariant_test(realization: Realization) -> Evidence:
    result = one_group_test(realization.blocks, realization.signs)
    return {"statistic": result.statistic, "pvalue": result.pvalue}


def _invariant_groups(realization: Realization) -> Evidence:
    """The fit for each number of groups that some α could choose, and the errors of the choice at 0.05."""
    blocks = realization.blocks
    fits, pvalues = grow_groups(blocks, 0.5, realization.signs)
    usual = int(np.argmax(np.array(pvalues) > 0.05))
    errors, converged = group_errors(blocks, fits[usual])
    if not (converged and all(fit.converged for fit, p in zip(fits, pvalues, strict=True) if p > 0.001)):
        raise ofbm.NumericalError(NOT_CONVERGED)
    hurst = np.array([np.repeat(group_exponents(blocks, fit), fit.sizes) for fit in fits])
    usual_errors = np.repeat(errors, fits[usual].sizes)
    return {"pvalues": pvalues, "fits": hurst, "hurst": hurst[usual], "standard_error": usual_errors}


def _choose_groups(evidence: Evidence, hurst: np.ndarray, alpha: float, correction: str) -> Decision:
    chosen = evidence["fits"].reshape(-1, len(hurst))[np.argmax(evidence["pvalues"] > alpha)]
    return _decision(chosen, np.unique(chosen, return_inverse=True)[1], evidence["pvalues"][0])


def _decision(hurst: np.ndarray, labels: np.ndarray, pvalue: float | None = None) -> Decision:
    result = clustering.grouped(hurst, labels, np.empty(0))
    return Decision(result.labels, result.hurst, pvalue)


METHODS: dict[str, Method] = {
    "pair": Method(_pair),
    "chi2": Method(partial(_test, ofbm.chi2_test), min_resamples=lambda m: max(MIN_RESAMPLES, m + 2)),
    "dip": Method(partial(_test, ofbm.dip_test), min_components=4, seconds=lambda m, r: 4e-6 * r),
    "sort": Method(partial(_gaps, "half_normal"), _cut_gaps),
    "sort_folded": Method(partial(_gaps, "folded_normal"), _cut_gaps, seconds=lambda m, r: 5e-4 + 3e-7 * m * r),
    "graph": Method(_graph, _cut_graph),
    "silverman": Method(_modes, _cut_modes, seconds=lambda m, r: 2e-3 + 2e-6 * m * r),
    "invariant_test": Method(_invariant_test, min_resamples=lambda m: 0, seconds=lambda m, r: 3e-3 + 1e-5 * m * m),
    "invariant_clustering": Method(
        _invariant_groups,
        _choose_groups,
        max_components=MAX_CLUSTERED,
        min_resamples=lambda m: 0,
        seconds=lambda m, r: 0.08 + 5e-4 * m * m + 4e-11 * m**6,
    ),
    "example": Method(example, decides=False, min_components=1, seconds=lambda m, r: 0.1),
}
