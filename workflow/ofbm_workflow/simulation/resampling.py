"""Run a user's estimator on the resamples that the built-in estimators see."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ofbm_core import HurstFit, NumericalError, bootstrap
from ofbm_core._types import Floats
from ofbm_core.limits import MIN_RESAMPLES
from ofbm_core.wavelets import Coefficients


def bootstrapped(
    estimate: Callable[[Coefficients], Floats],
    data: Coefficients,
    n_resamples: int,
    block: int,
    rng: np.random.Generator,
) -> HurstFit:
    """A resample that has no answer is left out and counted, as a singular one is."""
    hurst, resamples = estimate(data), []
    draws = [list(bootstrap.draw_starts(len(detail), block, n_resamples, rng)) for detail in data.details]
    for starts in zip(*(np.concatenate(each) for each in draws if each), strict=True):
        rows = [bootstrap.resampled_indices(own, len(d), block) for own, d in zip(starts, data.details, strict=True)]
        with suppress(NumericalError):
            details = tuple(detail[own] for detail, own in zip(data.details, rows, strict=True))
            resamples.append(estimate(replace(data, details=details)))
    if n_resamples and len(resamples) < max(MIN_RESAMPLES, n_resamples / 2):
        raise NumericalError(f"{n_resamples - len(resamples)} of {n_resamples} resamples had no answer.")
    shaped = np.reshape(resamples, (-1, len(hurst)))
    return HurstFit(hurst, shaped, n_resamples - len(resamples), data.octaves, data.counts)
