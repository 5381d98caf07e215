"""Warnings about results that the model may not support."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from ..._types import Floats, Ints
from ...estimators import SINGULAR_SHARE, HurstFit, singular_message
from ...invariant.api import InvariantClustering
from ..reading.recording import listed
from .octaves import FIRST_UNBIASED

_BEND = 0.15  # a change of the local exponent that matters
_CHANNEL_BEND = 0.4
_DEPENDENCE = 1.5  # neighbouring coefficients are correlated, which widens every spread by about this much


def result_warnings(
    fits: dict[str, HurstFit], groups: InvariantClustering | None, names: list[str], increments: bool
) -> Iterator[str]:
    fit = fits["eigen_bc"]
    assert fit.octaves is not None and fit.counts is not None and fit.log_spectrum is not None
    if fit.n_singular > SINGULAR_SHARE * (fit.n_singular + len(fit.resamples)):
        yield singular_message(fit)
    if fit.octaves[0] < FIRST_UNBIASED:
        yield f"Octaves below {FIRST_UNBIASED} are biased by the sampling, most of all for small exponents."
    outside = list(_outside_the_model(fit.hurst, increments))
    yield from outside or (_outside_the_model(groups.hurst, increments) if groups else ())
    if len(fit.octaves) == 2:
        yield "With two octaves, nothing can show whether the log-scale diagram is straight."
    else:
        own = fits["univariate"].log_spectrum
        assert own is not None
        yield from _not_straight(fit.octaves, fit.counts, fit.log_spectrum, own, names)


def _outside_the_model(hurst: Floats, increments: bool) -> Iterator[str]:
    if below := int(np.sum(hurst <= 0)):
        advice = (
            "They fall too fast even for increments: the data may be differenced twice, or high-pass filtered."
            if increments
            else "The data were read as a path, like a random walk. If they are noise-like increments, use "
            "--increments, which adds 1. Otherwise noise or a filter flattens this range."
        )
        yield f"{below} of {len(hurst)} estimates lie at or below 0, outside (0, 1). {advice}"
    if above := int(np.sum(hurst >= 1)):
        advice = (
            "The data were read as noise-like increments. If they are a path, like a random walk, leave out "
            "--increments."
            if increments
            else "The data are smoother here than the path of any fBm: they may be filtered, or summed once too often. "
            "Try coarser octaves, or their increments."
        )
        yield f"{above} of {len(hurst)} estimates lie at or above 1, outside (0, 1). {advice}"


def _not_straight(octaves: Ints, counts: Ints, eigen: Floats, own: Floats, names: list[str]) -> Iterator[str]:
    variances = _DEPENDENCE * 2 * np.log2(np.e) ** 2 / counts
    advice = (
        "A power law does not describe this range, so read the exponents and tests with care, or choose other octaves."
    )
    # Single eigenvalues may bend under the model, but their mean, the log determinant, is straight.
    mean, weights = eigen.mean(axis=1), eigen.shape[1] / variances
    residuals = mean - np.polyval(np.polyfit(octaves, mean, 1, w=np.sqrt(weights)), octaves)
    local = np.diff(mean) / 2
    if special.chdtrc(len(octaves) - 2, weights @ residuals**2) < 1e-4 and np.ptp(local) > _BEND:
        yield f"The log-scale diagram is not straight: the local exponent varies by {np.ptp(local):.2f}. {advice}"
        return
    # A mixture of power laws can only steepen with the scale, so a channel that flattens has another cause.
    drops = -np.diff(own, 2, axis=0)
    errors = np.sqrt(variances[:-2] + 4 * variances[1:-1] + variances[2:])[:, None]
    if (bent := ((drops > 2 * _CHANNEL_BEND) & (drops > 5 * errors)).any(axis=0)).any():
        yield f"The log-scale diagram is not straight for {listed([names[k] for k in np.flatnonzero(bent)])}. {advice}"
