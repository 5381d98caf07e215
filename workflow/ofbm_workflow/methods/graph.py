"""The spectral clustering of the graph of pairwise p-values."""

import numpy as np

from ofbm_core import pair_test
from ofbm_core._types import Bools, Floats
from ofbm_core.wavelet.clustering import graph_labels, node_rejections

from .. import montecarlo as mc
from .kinds import Partitions, Replicates
from .sample import Sample
from .seam import BOOTSTRAP, Evidence, provide


def _pvalues(data: Replicates) -> Floats:
    return data["pvalues"].reshape(*data.truth.shape, -1)


def _rejected(data: Replicates, alpha: float) -> Bools:
    """Return the rejections, shaped (nodes, replicates, other nodes)."""
    return node_rejections(_pvalues(data), alpha, data.correction).swapaxes(0, 1)


def _cluster(data: Replicates, alpha: float) -> Partitions:
    return Partitions(graph_labels(_pvalues(data), alpha, data.correction))


def _isolated_rates(data: Replicates, alpha: float) -> list[mc.Moments]:
    return [mc.proportion(np.all(node, axis=1)) for node in _rejected(data, alpha)]


def _any_pair_rates(data: Replicates, alpha: float) -> list[mc.Moments]:
    return [mc.proportion(np.any(node, axis=1)) for node in _rejected(data, alpha)]


@provide.clustering(
    **BOOTSTRAP,
    decide=_cluster,
    has_pvalue=False,
    corrected=True,
    diagnostics_at={"isolated_rate": _isolated_rates, "any_pair_rate": _any_pair_rates},
    stored_values=lambda shape: shape.m**2,
)
def graph(sample: Sample) -> Evidence:
    return {"pvalues": pair_test(sample.fit).pvalues}
