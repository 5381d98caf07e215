"""Choose the octaves of the wavelet methods, which allow for neither noise nor aliasing."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ofbm_core.counting.whittle.bands import Fourier
from ofbm_core.errors import InputError, NumericalError
from ofbm_core.series import as_series
from ofbm_core.wavelet.coefficients import coefficient_counts, comfortable_count, samples_for

from .spans import FEWEST_OCTAVES, Span, n_octaves, spans_within
from .survey import Survey

MOST_OCTAVES = 40  # more than any recording has
FIRST_UNBIASED = 3  # below this, sampling bends the log-scale diagram too much for the estimators that fit a line
LEAST_LAST_OCTAVE = FIRST_UNBIASED + FEWEST_OCTAVES - 1  # of a recording in which wavelets have a range to choose
_USUAL_OCTAVES = 7
_LEAST_OCTAVES = 3  # a short recording starts finer to have so many
_MOST_COEFFICIENTS = 2**14  # finer octaves add time and little else


def choose_octaves(y: ArrayLike, *, wavelet: str = "db3") -> Span:
    """Find the widest range of octaves on which every source follows a power law.

    Args:
        y: The (N, M) path, with a row for each sample, or its increments.
        wavelet: A Daubechies wavelet, `dbP` or `symP`.

    Returns:
        The first and the last octave, as the wavelet methods take them. The range has four octaves or more, starts
        at octave 3 or later, and needs no noise term. The model also fits with the next finer one.

    Raises:
        InputError: If there is no such range.

    References:
        This method is the project's own, and is not peer-reviewed.

    Examples:
        >>> import ofbm_core as ofbm
        >>> y = ofbm.MultivariateFBM([0.5, 0.5, 0.8]).sample(2**15, rng=0)
        >>> ofbm.choose_octaves(y)
        (3, 10)
    """
    series = as_series(y)
    n, m = series.shape
    whole = usable_octaves(coefficient_counts(n, wavelet, MOST_OCTAVES), m, wavelet)
    if not whole or n_octaves(whole) < FEWEST_OCTAVES:
        raise InputError(
            f"{n:,} samples of {m} components leave no four octaves to choose from. Use at least "
            f"{samples_for(LEAST_LAST_OCTAVE, m, wavelet):,} samples, or fewer components."
        )
    as_path = Survey(Fourier.of([np.diff(series, axis=0)]))
    as_increments = Survey(Fourier.of([series]))
    for span in spans_within(whole, FEWEST_OCTAVES):
        if as_path.suits_wavelets(span) or as_increments.suits_wavelets(span):
            return span
    raise NumericalError(
        "No power law holds over any four octaves and the next finer one. `analyze` shows where the spectrum bends."
    )


def usable_octaves(counts: Sequence[int], m: int, wavelet: str) -> Span | None:
    """Return all the octaves that the wavelet methods may use. `counts` are the coefficients of octaves 1, 2, …."""
    last = sum(count >= comfortable_count(m, wavelet) for count in counts)
    if last < 2:
        return None
    n_crowded = sum(count > _MOST_COEFFICIENTS for count in counts)
    usual_first, _ = usual_span(last)
    return min(max(FIRST_UNBIASED, n_crowded + 1), usual_first), last


def usual_span(last: int) -> Span:
    """Return the range that a recording's length alone suggests, from its last usable octave."""
    first = max(FIRST_UNBIASED, last - _USUAL_OCTAVES + 1)
    if n_octaves((first, last)) < _LEAST_OCTAVES:
        first = max(1, last - _LEAST_OCTAVES + 1)
    return first, last
