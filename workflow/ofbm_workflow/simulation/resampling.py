"""Run a user's estimator on the resamples that the built-in estimators see."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ofbm_core import HurstFit, NumericalError
from ofbm_core._types import Floats
from ofbm_core.limits import MIN_RESAMPLES
from ofbm_core.wavelet import bootstrap
from ofbm_core.wavelet.coefficients import Coefficients


def bootstrap_estimator(
    estimate: Callable[[Coefficients], Floats],
    data: Coefficients,
    n_resamples: int,
    block: int,
    rng: np.random.Generator,
) -> HurstFit:
    """Return the estimate and its resamples. One that has no answer is left out and counted, as a singular one is."""
    hurst = estimate(data)
    resamples = []
    for resampled in _resample(data, n_resamples, block, rng):
        with suppress(NumericalError):
            resamples.append(estimate(resampled))
    n_failed = n_resamples - len(resamples)
    if n_resamples and len(resamples) < max(MIN_RESAMPLES, n_resamples / 2):
        raise NumericalError(f"{n_failed} of {n_resamples} resamples had no answer.")
    return HurstFit(hurst, np.reshape(resamples, (-1, len(hurst))), n_failed, data.octaves, data.counts)


def _resample(data: Coefficients, n_resamples: int, block: int, rng: np.random.Generator) -> Iterator[Coefficients]:
    if not n_resamples:
        return
    # All of an octave's blocks are drawn before the next octave's, as the built-in estimators draw them.
    all_starts = []
    for detail in data.details:
        batches = list(bootstrap.draw_starts(len(detail), block, n_resamples, rng))
        all_starts.append(np.concatenate(batches))
    for number in range(n_resamples):
        details = []
        for detail, starts in zip(data.details, all_starts, strict=True):
            rows = bootstrap.resampled_indices(starts[number], len(detail), block)
            details.append(detail[rows])
        yield replace(data, details=tuple(details))
