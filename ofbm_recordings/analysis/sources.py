"""The sources that a fit separates, in terms of the channels."""

from dataclasses import dataclass

import numpy as np

from ofbm_core._types import Floats, Ints

from .counting import Count
from .preparation import Prepared
from .wavelet_methods import WaveletResults


@dataclass(frozen=True, eq=False)
class Sources:
    unmixing: Floats  # (sources, channels), by ascending exponent
    labels: Ints
    loadings: Floats  # (channels, groups): shares of variance in the middle of the range, before any correlation


def sources_of(prepared: Prepared, count: Count | None, wavelets: WaveletResults | None) -> Sources | None:
    """The verdict's. Without a count, those of the invariant clustering, which nothing has checked."""
    if count and count.is_complete:
        rows, labels, bands = count.unmixing @ prepared.projection, count.fit.labels, count.fourier.bands
        middle = np.abs(bands.octaves - min(sum(count.span) // 2, count.span[0] + 3)).argmin()
        variances = bands.table(count.fit.exponents[labels])[0][middle]
    elif wavelets and wavelets.invariant.groups:
        groups = wavelets.invariant.groups.decorrelated()
        rows, labels, variances = groups.unmixing / wavelets.scales, np.sort(groups.fit.labels), 1.0
    else:
        return None
    # In units of each channel's deviation. A regression gives the mixing also where there are fewer sources.
    fourier, deviations = prepared.fourier, prepared.deviations
    correlation = np.tensordot(fourier.bands.shares, fourier.matrices, 1) / np.outer(deviations, deviations)
    scaled = rows * deviations
    mixing = (
        np.linalg.inv(scaled)
        if len(rows) == len(deviations)
        else np.linalg.solve(scaled @ correlation @ scaled.T, scaled @ correlation).T
    )
    shares = mixing**2 * variances @ np.eye(labels.max() + 1)[labels]
    # A source's sign and scale are free. It enters the channel that it drives most with the weight 1.
    driven = np.argmax(mixing**2, axis=0)
    weights = mixing[driven, np.arange(len(rows))] * deviations[driven]
    return Sources(weights[:, None] * rows, labels, shares / shares.sum(axis=1, keepdims=True))
