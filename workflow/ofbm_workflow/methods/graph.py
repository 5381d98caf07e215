"""Spectral clustering of the graph of pairwise p-values."""

import numpy as np

from ofbm_core import pair_test
from ofbm_core._types import Bools, Floats
from ofbm_core.clustering import graph_labels, node_rejections

from .. import montecarlo as mc
from .seam import BOOTSTRAP, Evidence, Partitions, Replicates, Sample, provide


def _pvalues(data: Replicates) -> Floats:
    return data["pvalues"].reshape(*data.truth.shape, -1)


def _rejected(data: Replicates, alpha: float) -> Bools:
    """Shaped (nodes, replicates, other nodes)."""
    return node_rejections(_pvalues(data), alpha, data.correction).swapaxes(0, 1)


@provide.clustering(
    **BOOTSTRAP,
    decide=lambda data, alpha: Partitions(graph_labels(_pvalues(data), alpha, data.correction)),
    has_pvalue=False,
    corrected=True,
    diagnostics_at={
        "isolated_rate": lambda data, alpha: [mc.proportion(np.all(node, axis=1)) for node in _rejected(data, alpha)],
        "any_pair_rate": lambda data, alpha: [mc.proportion(np.any(node, axis=1)) for node in _rejected(data, alpha)],
    },
    decide_seconds=lambda shape: 2e-5 + 1e-6 * shape.m**2,
    stored_values=lambda shape: shape.m**2,
    colour=1,
)
def graph(sample: Sample) -> Evidence:
    return {"pvalues": pair_test(sample.fit).pvalues}
