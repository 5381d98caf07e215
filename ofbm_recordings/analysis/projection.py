"""Choose the series whose exponents are counted: the channels, or fewer mixtures that hold their sources."""

from collections.abc import Iterable

import numpy as np

from ofbm_core._types import Floats
from ofbm_core.counting.whittle.bands import Fourier
from ofbm_core.counting.whittle.sensors import SourceSearch, find_sources

SCALE_RATIO = 10  # channels that differ more are rescaled, for the methods that depend on their units


def choose_projection(
    fourier: Fourier, steps: list[Floats], search: SourceSearch, components: int | None
) -> tuple[Floats, int]:
    """Return the rows that give those series, and the number of sources in them.

    With `components`, the sources are sought within so many leading principal components.
    """
    rows = np.eye(fourier.n_channels)
    if components and components < fourier.n_channels:
        rows = _find_leading_components(fourier)[:components]
        search = find_sources([segment @ rows.T for segment in steps])
    return search.reduction.projection @ rows if search.reduction else rows, search.n_sources


def _find_leading_components(fourier: Fourier) -> Floats:
    deviations = fourier.deviations
    are_unlike = deviations.max() > SCALE_RATIO * deviations.min()
    units = deviations if are_unlike else np.ones(len(deviations))
    # Each frequency has the same weight. Otherwise the leading ones are those that chance has made smoothest.
    weights = fourier.bands.shares / np.sum(fourier.variances / units**2, axis=1)
    covariance = np.tensordot(weights, fourier.matrices, 1) / np.outer(units, units)
    return np.linalg.eigh(covariance).eigenvectors.T[::-1] / units


def steps_of(segment: Floats, increments: bool) -> Floats:
    """Return the increments of a segment, whose first axis is the time."""
    return segment if increments else np.diff(segment, axis=0)


def thin_out(channels: Iterable[Floats], segments: list[slice], increments: bool, finest: int) -> list[Floats]:
    """Return each segment's (samples, channels) increments, of the path's means over blocks that start at `finest`.

    So a long recording is never copied whole, and white noise stays white.
    """
    size = 2 ** (finest - 1)
    rising = np.arange(size) / size
    columns: list[list[Floats]] = [[] for _ in segments]
    for channel in channels:
        for own, segment in zip(columns, segments, strict=True):
            steps = steps_of(channel[segment], increments)
            blocks = steps[: len(steps) // size * size].reshape(-1, size)
            own.append(blocks[:-1] @ rising + blocks[1:] @ (1 - rising))
    return [np.transpose(own) for own in columns]
