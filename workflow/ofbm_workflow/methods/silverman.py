"""A clustering with one cluster for each mode of the estimates, counted by Silverman's test."""

import numpy as np

from ofbm_core.wavelet.silverman import silverman_labels, silverman_pvalues

from .kinds import Partitions, Replicates, Shape
from .sample import InnerSample
from .seam import BOOTSTRAP, Evidence, provide


def _cut(data: Replicates, alpha: float) -> Partitions:
    labels = [silverman_labels(*replicate, alpha) for replicate in zip(data.hurst, data["pvalues"], strict=True)]
    return Partitions(np.array(labels), data["pvalues"][:, 0])


def _seconds(shape: Shape) -> float:
    return 2e-3 + 2e-6 * shape.m * shape.resamples


@provide.clustering(
    **BOOTSTRAP | {"seconds": _seconds},
    decide=_cut,
    least_pvalue=lambda shape: 1 / (shape.resamples + 1),
)
def silverman(sample: InnerSample) -> Evidence:
    return {"pvalues": silverman_pvalues(sample.fit.hurst, sample.settings.resamples, sample.stream("silverman"))}
