"""Agreement between a clustering and the truth."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike


def clustering_scores(true_labels: ArrayLike, labels: ArrayLike) -> tuple[float, float | None]:
    """The adjusted Rand index, and the normalised mutual information, which is None for one true cluster."""
    return _scores(tuple(np.asarray(true_labels).tolist()), tuple(np.asarray(labels).tolist()))


@lru_cache(maxsize=2**16)  # a Monte Carlo study meets the same few partitions again and again
def _scores(truth: tuple[int, ...], labels: tuple[int, ...]) -> tuple[float, float | None]:
    from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score

    ari = float(adjusted_rand_score(truth, labels))
    if len(set(truth)) == 1:
        return ari, None
    return ari, float(normalized_mutual_info_score(truth, labels, average_method="geometric"))
