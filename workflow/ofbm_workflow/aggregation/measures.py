"""Apply a user's measure to an estimator, with a Monte Carlo error from resampling the replicates."""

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


def keep_for_measure(measure: Call, place: str, *estimators: tuple[Floats, Floats]) -> mc.Kept:
    """Keep an estimator's values and the truth, until all replicates are there to be measured.

    Each estimator is a pair of the two. If a baseline's pair follows, the measure is the difference.
    """
    rows = np.stack([np.stack(pair, axis=1) for pair in estimators], axis=1)
    return mc.Kept(partial(_estimate, measure, place), (rows,))


def _estimate(measure: Call, place: str, rows: Floats) -> mc.Estimate:
    """Return the measure with its error. `rows` is shaped (replicates, estimators, 2, components)."""
    n_replicates = len(rows)
    if not n_replicates:
        return mc.UNKNOWN
    rng = np.random.default_rng(0)
    value = math.nan
    try:
        with calling(measure.callee, place):
            value = _apply(measure, rows)
            if n_replicates == 1:
                return mc.Estimate(value, math.nan)
            resampled = []
            for _ in range(RESAMPLES):
                chosen = rng.integers(n_replicates, size=n_replicates)
                resampled.append(_apply(measure, rows[chosen]))
    except NumericalError as error:
        return mc.Undefined(value, str(error))
    return mc.Estimate(value, float(np.std(resampled, ddof=1)))


def _apply(measure: Call, rows: Floats) -> float:
    values = []
    for estimates, truth in rows.transpose(1, 2, 0, 3):
        returned = measure.callee.function(estimates.copy(), truth.copy(), **measure.parameters)  # it may change them
        values.append(one_number(returned))
    own, *baseline = values
    return own - sum(baseline)
