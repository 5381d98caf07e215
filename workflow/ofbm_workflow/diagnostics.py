"""Summaries that belong to one method, and show whether its assumptions hold."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from ofbm_core.clustering import node_rejections

from . import montecarlo as mc
from .settings import Settings

Quantity = tuple[str, int | None, mc.Estimate]  # a name, an index such as a component, and the estimate
_HALF_NORMAL_DEVIATION = np.sqrt(1 - 2 / np.pi)


@dataclass(frozen=True)
class Replicates:
    """One cell's replicates in which a method did not fail."""

    evidence: pd.DataFrame
    hurst: np.ndarray
    truth: np.ndarray
    correction: str

    def __getitem__(self, field: str) -> np.ndarray:
        return np.stack(self.evidence[field])


def model_facts(settings: Settings) -> Iterator[Quantity]:
    if settings.n_components == 2 and not settings.draw:
        model = settings.model(0)
        (first, shared), (_, second) = model.mixing @ model.correlation @ model.mixing.T
        yield "channel_correlation", None, (shared / np.sqrt(first * second), 0.0)


def _nodes(data: Replicates, alpha: float) -> Iterator[Quantity]:
    m = data.truth.shape[1]
    rejected = node_rejections(data["graph.pvalues"].reshape(-1, m, m), alpha, data.correction)
    for k, pairs in enumerate(rejected.swapaxes(0, 1)):
        yield "isolated_rate", k, mc.proportion(pairs.all(axis=1))
        yield "any_pair_rate", k, mc.proportion(pairs.any(axis=1))


def _difference(data: Replicates) -> Iterator[Quantity]:
    differences = data["pair.difference"]
    yield "difference_bias", None, mc.mean(differences - (data.truth[:, -1] - data.truth[:, 0]))
    yield "difference_sd", None, mc.deviation(differences)
    yield "difference_sd_ratio", None, mc.deviation_ratio(differences, data["pair.scale"])


def _known_deviation(data: Replicates, alpha: float) -> Iterator[Quantity]:
    """What `pair` would do if the bootstrap gave the true standard deviation."""
    if len(differences := data["pair.difference"]) > 1:
        threshold = special.ndtri(1 - alpha / 2) * differences.std(ddof=1)
        yield "known_sd_rejection_rate", None, mc.proportion(np.abs(differences) > threshold)


def _known_statistics(data: Replicates) -> np.ndarray:
    """The statistics of `chi2` if the bootstrap gave the true covariance; none from too few replicates."""
    n, m = data.hurst.shape
    if n <= 10 * m:
        return np.empty(0)
    deviations = data.hurst - data.hurst.mean(axis=1, keepdims=True)
    return np.sum(deviations * np.linalg.solve(np.cov(data.hurst.T), deviations.T).T, axis=1)


def _statistic(data: Replicates) -> Iterator[Quantity]:
    degrees = data.truth.shape[1] - 1
    yield "statistic_per_degree", None, mc.mean(data["chi2.statistic"] / degrees)
    if len(known := _known_statistics(data)):
        yield "known_covariance_statistic_per_degree", None, mc.mean(known / degrees)


def _known_covariance(data: Replicates, alpha: float) -> Iterator[Quantity]:
    if len(known := _known_statistics(data)):
        rejected = special.chdtrc(data.truth.shape[1] - 1, known) <= alpha
        yield "known_covariance_rejection_rate", None, mc.proportion(rejected)


def _gaps(data: Replicates) -> Iterator[Quantity]:
    for k, (gaps, scales) in enumerate(zip(data["sort.gaps"].T, data["sort.scales"].T, strict=True)):
        yield "gap_scale", k, mc.deviation(gaps / _HALF_NORMAL_DEVIATION)
        yield "gap_variation", k, mc.deviation_ratio(gaps, gaps)
        yield "bootstrap_scale", k, mc.mean(scales)
        yield "bootstrap_scale_sd", k, mc.deviation(scales)


def _coverage(data: Replicates) -> Iterator[Quantity]:
    hurst, errors = data["invariant_clustering.hurst"], data["invariant_clustering.standard_error"]
    covered = (np.abs(hurst - data.truth) <= mc.Z95 * errors).mean(axis=1)
    yield "coverage", None, mc.mean(covered)
    if (right := ((np.diff(hurst) > 0) == (np.diff(data.truth) > 0)).all(axis=1)).any():
        yield "coverage_when_right", None, mc.mean(covered[right])


ONCE: dict[str, Callable[[Replicates], Iterator[Quantity]]] = {
    "pair": _difference,
    "sort": _gaps,
    "chi2": _statistic,
    "invariant_clustering": _coverage,
}
AT_EACH_LEVEL: dict[str, Callable[[Replicates, float], Iterator[Quantity]]] = {
    "pair": _known_deviation,
    "chi2": _known_covariance,
    "graph": _nodes,
}
