"""Score the agreement between a clustering and the truth."""

import numpy as np
from numpy.typing import ArrayLike

from ._types import Floats, Ints
from .errors import InputError


def clustering_scores(true_labels: ArrayLike, labels: ArrayLike) -> tuple[float, float | None]:
    """Score a clustering against the truth. Both scores are 1 when the two agree, whatever the groups are called.

    Args:
        true_labels: (M,) true group of each component.
        labels: (M,) group that was found for each.

    Returns:
        The adjusted Rand index (ARI), which is 0 on average for random groups, and the normalised mutual information
        (NMI). The NMI is None when the truth has a single group.

    References:
        The sort and graph papers report both in their Table 2.

    Examples:
        >>> import ofbm_core as ofbm
        >>> ari, nmi = ofbm.clustering_scores([0, 0, 1, 1], [0, 0, 1, 2])
        >>> round(ari, 2), round(nmi, 2)
        (0.57, 0.82)
    """
    truth = _numbered("true_labels", true_labels)
    found = _numbered("labels", labels)
    if len(truth) != len(found):
        raise InputError(f"There are {len(truth)} true labels and {len(found)} labels. Give one of each per component.")
    ari, nmi = scores(truth[None], found[None])
    return float(ari[0]), None if np.isnan(nmi[0]) else float(nmi[0])


def scores(truth: Ints, labels: Ints) -> tuple[Floats, Floats]:
    """Return both scores for each row of labels in 0 … M − 1. The NMI is NaN for one true cluster."""
    m = truth.shape[1]
    sizes = np.array([_sizes(truth), _sizes(labels), _sizes(truth * m + labels)], dtype=float)
    in_truth, in_labels, in_both = (sizes - 1).sum(axis=-1)  # ordered pairs that share a cluster
    expected = in_truth * in_labels / max(m * (m - 1), 1)
    equal = (in_truth == in_both) & (in_labels == in_both)
    most_excess = np.where(equal, 1, (in_truth + in_labels) / 2 - expected)  # equal partitions could give 0 / 0
    ari = np.where(equal, 1.0, (in_both - expected) / most_excess)

    of_truth, of_labels, joint = np.log(m / sizes).mean(axis=-1)  # entropies
    scale = np.sqrt(of_truth * of_labels)
    information = np.maximum(of_truth + of_labels - joint, 0)
    nmi = information / np.where(scale > 0, scale, np.inf)
    return ari, np.where(of_truth > 0, nmi, np.nan)


def n_distinct(values: np.ndarray) -> Ints:
    """Return the number of different values in each row."""
    return 1 + (np.diff(np.sort(values)) != 0).sum(axis=1)


def _sizes(labels: Ints) -> Ints:
    """Return the size of each item's cluster, row by row."""
    distinct = labels + np.arange(len(labels))[:, None] * (labels.max(initial=0) + 1)
    _, index, counts = np.unique(distinct, return_inverse=True, return_counts=True)
    return counts[index].reshape(labels.shape)


def _numbered(name: str, labels: ArrayLike) -> Ints:
    try:
        values = np.asarray(labels)
        if values.ndim == 1 and values.size and (values == values).all():  # NaN is no label
            return np.unique(values, return_inverse=True)[1]
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be a flat list with one label for each component, such as [0, 0, 1].")
