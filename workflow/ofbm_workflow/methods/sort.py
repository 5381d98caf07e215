"""The clustering by tests of the gaps between sorted estimates."""

import numpy as np

from ofbm_core.wavelet.clustering import gap_scales, sort_labels
from ofbm_core.wavelet.corrections import adjusted_pvalues
from ofbm_core.wavelet.equality import two_sided_pvalues

from .. import montecarlo as mc
from .kinds import Partitions, Replicates
from .sample import Sample
from .seam import BOOTSTRAP, Evidence, provide

_HALF_NORMAL_DEVIATION = np.sqrt(1 - 2 / np.pi)


def _cut(data: Replicates, alpha: float) -> Partitions:
    labels = sort_labels(data.hurst, data["pvalues"], alpha, data.correction)
    return Partitions(labels, adjusted_pvalues(data["pvalues"], data.correction).min(axis=1))


def _gap_scale(data: Replicates) -> list[mc.Sums]:
    return [mc.deviation(gaps / _HALF_NORMAL_DEVIATION) for gaps in data["gaps"].T]


def _gap_variation(data: Replicates) -> list[mc.Sums]:
    return [mc.deviation_ratio(gaps, gaps) for gaps in data["gaps"].T]


def _bootstrap_scale(data: Replicates) -> list[mc.Sums]:
    return [mc.mean(scales) for scales in data["scales"].T]


def _bootstrap_scale_sd(data: Replicates) -> list[mc.Sums]:
    return [mc.deviation(scales) for scales in data["scales"].T]


@provide.clustering(
    **BOOTSTRAP,
    decide=_cut,
    corrected=True,
    diagnostics={
        "gap_scale": _gap_scale,
        "gap_variation": _gap_variation,
        "bootstrap_scale": _bootstrap_scale,
        "bootstrap_scale_sd": _bootstrap_scale_sd,
    },
)
def sort(sample: Sample) -> Evidence:
    return _gaps(sample, "half_normal")


@provide.clustering(
    **BOOTSTRAP | {"seconds": lambda shape: 5e-4 + 3e-7 * shape.m * shape.resamples},
    decide=_cut,
    corrected=True,
    rounding=1e-5,  # the fit is a bisection
)
def sort_folded(sample: Sample) -> Evidence:
    return _gaps(sample, "folded_normal")


def _gaps(sample: Sample, null: str) -> Evidence:
    gaps = np.diff(np.sort(sample.fit.hurst))
    scales = gap_scales(sample.fit, null)
    return {"gaps": gaps, "scales": scales, "pvalues": two_sided_pvalues(gaps, scales)}
