"""A user's measure of an estimator, with a Monte Carlo error from resampling the replicates."""

import math
from functools import partial

import numpy as np

from ofbm_core import NumericalError
from ofbm_core._types import Floats

from .. import montecarlo as mc
from ..methods.calls import Call
from ..methods.returns import one_number
from ..plugins.calling import calling

RESAMPLES = 400  # which leave the standard error itself uncertain by 3.5%


def measured(measure: Call, place: str, truth: Floats, estimates: Floats) -> mc.Kept:
    return mc.Kept(partial(_estimate, measure, place), (np.stack([estimates, truth], axis=1),))


def measured_difference(
    measure: Call, place: str, ours: tuple[Floats, Floats], baseline: tuple[Floats, Floats]
) -> mc.Kept:
    """Each is a pair of the estimates and the truth. Both are resampled together."""
    return mc.Kept(partial(_estimate, measure, place), (np.stack([*ours, *baseline], axis=1),))


def _estimate(measure: Call, place: str, rows: Floats) -> mc.Estimate:
    """`rows` is shaped (replicates, 2, M), or has two more columns for the baseline."""

    def value(chosen: Floats) -> float:
        pairs = [(chosen[:, k].copy(), chosen[:, k + 1].copy()) for k in range(0, rows.shape[1], 2)]
        own, *baseline = (one_number(measure.method.function(*pair, **measure.parameters)) for pair in pairs)
        return own - sum(baseline)

    if not (n := len(rows)):
        return mc.UNKNOWN
    rng, estimate = np.random.default_rng(0), math.nan
    try:
        with calling(measure.method, place):
            estimate = value(rows)
            resampled = [value(rows[rng.integers(n, size=n)]) for _ in range(RESAMPLES if n > 1 else 0)]
    except NumericalError as error:
        return mc.Undefined(estimate, str(error))
    return mc.Estimate(estimate, float(np.std(resampled, ddof=1)) if resampled else math.nan)
