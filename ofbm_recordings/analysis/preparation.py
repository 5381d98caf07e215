"""Choose the series whose exponents are counted: the channels, or fewer mixtures that hold their sources."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ofbm_core._types import Floats
from ofbm_core.counting.whittle.bands import Fourier
from ofbm_core.counting.whittle.sensors import SourceSearch, find_sources
from ofbm_core.errors import InputError

from .spectrum import Spectrum, steps_of
from .survey import Survey

SCALE_RATIO = 10  # channels that differ more are rescaled, for the methods that depend on their units


@dataclass(frozen=True, eq=False)
class Prepared(Spectrum):
    """A spectrum that is ready to be counted, since its sources are told from the sensors' noise."""

    search: SourceSearch  # among all the channels
    projection: Floats  # its rows give the series that are counted
    n_sources: int  # in those series
    components: int | None

    @property
    def is_projected(self) -> bool:
        return len(self.projection) < len(self.names)

    @cached_property
    def counted(self) -> Fourier:
        """The transform of the series that are counted."""
        return self.fourier.projected(self.projection) if self.is_projected else self.fourier

    @cached_property
    def survey(self) -> Survey:
        return Survey(self.counted)


def look_for_sources(spectrum: Spectrum, components: int | None) -> Prepared:
    """Search the channels, and with `components` also so many of their leading principal components."""
    m = len(spectrum.names)
    if (components or 0) > m:
        raise InputError(f"There are {m} independent channels, so --components can be at most {m}.")
    finest, _ = spectrum.fourier.bands.span
    first, _ = spectrum.requested or spectrum.fourier.bands.span
    block_size = 2 ** (finest - 1)
    steps = _thin_out(spectrum, block_size)
    of_channels = find_sources(steps, finest=first - finest + 1).before_averaging(block_size)

    rows = np.eye(m)
    found = of_channels
    if components and components < m:
        rows = _find_leading_components(spectrum.fourier)[:components]
        found = find_sources([segment @ rows.T for segment in steps])
    projection = found.reduction.projection @ rows if found.reduction else rows
    return Prepared(
        **vars(spectrum), search=of_channels, projection=projection, n_sources=found.n_sources, components=components
    )


def _find_leading_components(fourier: Fourier) -> Floats:
    deviations = fourier.deviations
    are_unlike = deviations.max() > SCALE_RATIO * deviations.min()
    units = deviations if are_unlike else np.ones(len(deviations))
    # Each frequency has the same weight. Otherwise the leading ones are those that chance has made smoothest.
    weights = fourier.bands.shares / np.sum(fourier.variances / units**2, axis=1)
    covariance = np.tensordot(weights, fourier.matrices, 1) / np.outer(units, units)
    return np.linalg.eigh(covariance).eigenvectors.T[::-1] / units


def _thin_out(spectrum: Spectrum, size: int) -> list[Floats]:
    """Return each segment's (samples, channels) increments, of the path's means over blocks of this size.

    So a long recording is never copied whole, and white noise stays white.
    """
    segments = spectrum.cleaned.segments
    rising = np.arange(size) / size
    columns: list[list[Floats]] = [[] for _ in segments]
    for channel in spectrum.series():
        for own, segment in zip(columns, segments, strict=True):
            steps = steps_of(channel[segment], spectrum.increments)
            blocks = steps[: len(steps) // size * size].reshape(-1, size)
            own.append(blocks[:-1] @ rising + blocks[1:] @ (1 - rising))
    return [np.transpose(own) for own in columns]
