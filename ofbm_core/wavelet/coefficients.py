"""Compute wavelet coefficients that are free of border effects."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import pywt

from .._types import Floats, Ints
from ..errors import InputError, check_count

_CHUNK_BYTES = 2**22
_NAMES = frozenset(pywt.wavelist("db") + pywt.wavelist("sym"))
_filters = cache(pywt.Wavelet)


@dataclass(frozen=True, eq=False)
class Coefficients:
    """The detail coefficients of consecutive octaves.

    `details[i]` is shaped (n_j, components), and `times[i]` holds the sample at the centre of each one.
    """

    octaves: Ints
    details: tuple[Floats, ...]
    times: tuple[Floats, ...]
    wavelet: str
    increments: bool = False

    @property
    def counts(self) -> Ints:
        return np.array([len(detail) for detail in self.details])

    @property
    def span(self) -> tuple[int, int]:
        return int(self.octaves[0]), int(self.octaves[-1])

    @property
    def n_components(self) -> int:
        return self.details[0].shape[1]

    def spectra(self) -> Floats:
        """Return S(2^j) for each octave, shaped (octaves, components, components)."""
        return np.stack([detail.T @ detail / len(detail) for detail in self.details])

    def between(self, first: int, last: int) -> "Coefficients":
        part = slice(first - self.octaves[0], last - self.octaves[0] + 1)
        return Coefficients(self.octaves[part], self.details[part], self.times[part], self.wavelet, self.increments)

    def projected(self, matrix: Floats) -> "Coefficients":
        """Return the coefficients of `y @ matrix`."""
        details = tuple(detail @ matrix for detail in self.details)
        return Coefficients(self.octaves, details, self.times, self.wavelet, self.increments)


def lowpass_filter(wavelet: str) -> Floats:
    """Return the reconstruction low-pass filter, of length 2p for p vanishing moments."""
    return np.array(_wavelet(wavelet).rec_lo)


def coefficient_counts(n_samples: int, wavelet: str, last_octave: int) -> list[int]:
    """Return n_j = ⌊n_{j−1} / 2⌋ − p + 1 for j = 1 … last_octave."""
    moments = _wavelet(wavelet).rec_len // 2
    counts = [n_samples]
    for _ in range(last_octave):
        counts.append(max(0, counts[-1] // 2 - moments + 1))
    return counts[1:]


def checked_octaves(octaves: Sequence[int]) -> tuple[int, int]:
    if np.shape(np.array(octaves, dtype=object)) != (2,):
        raise InputError(f"octaves must be a pair (first, last), such as (3, 8), not {octaves!r}.")
    first, last = (check_count("An octave", octave, 1, 40) for octave in octaves)
    if last <= first:
        raise InputError(f"A slope needs two octaves or more: the last ({last}) must exceed the first ({first}).")
    return first, last


def check_enough_coefficients(n_samples: int, m: int, wavelet: str, octaves: tuple[int, int], needed: int) -> None:
    """Refuse a last octave with fewer than `needed` coefficients, and say what would work."""
    first, last = octaves
    counts = coefficient_counts(n_samples, wavelet, last)
    if counts[-1] >= needed:
        return
    border = _wavelet(wavelet).rec_len - 2
    remedy = f"at least {((needed + border) << last) - border:,} samples"
    highest = sum(count >= needed for count in counts)
    if highest >= 2:
        remedy = f"octaves {min(first, highest - 1)} to {highest}, or {remedy}"
    raise InputError(
        f"{n_samples:,} samples leave {counts[-1]} coefficients at octave {last}, "
        f"and {m} component{'s need' if m > 1 else ' needs'} at least {needed}. Use {remedy}."
    )


def comfortable_count(m: int, wavelet: str) -> int:
    """Return a number of coefficients at the last octave with which resamples are hardly ever singular."""
    return max(3 * m, 4 * _wavelet(wavelet).rec_len)


def samples_for(last_octave: int, m: int, wavelet: str) -> int:
    return (comfortable_count(m, wavelet) + _wavelet(wavelet).rec_len - 2) << last_octave


def transform(
    series: Floats, octaves: tuple[int, int], wavelet: str, *, level: int = 0, increments: bool = False
) -> Coefficients:
    """Return the fully supported coefficients of `series`, itself the approximation at octave `level`.

    Coefficients that touch a NaN in any component are left out.
    """
    first, last = octaves
    filters = _wavelet(wavelet)
    n, m = series.shape
    counts = coefficient_counts(n, wavelet, last - level)[first - level - 1 :]
    details = [np.empty((count, m)) for count in counts]
    step = max(1, _CHUNK_BYTES // (8 * n))
    for start in range(0, m, step):
        columns = slice(start, start + step)
        approximation = np.array(series[:, columns].T, order="C")
        # The filters cancel a constant only to rounding, so take any offset out first.
        known = np.isfinite(approximation).argmax(axis=1)
        approximation -= approximation[np.arange(len(known)), known][:, None]
        for octave in range(level + 1, last + 1):
            supported = slice(filters.rec_len // 2 - 1, approximation.shape[1] // 2)
            approximation, detail = pywt.dwt(approximation, filters, "zero")
            approximation = approximation[:, supported]
            if octave >= first:
                details[octave - first][:, columns] = detail[:, supported].T
    times = []
    for i, octave in enumerate(range(first, last + 1)):
        centres = np.arange(counts[i]) * 2.0**octave + (2**octave - 1) * (filters.rec_len - 1) / 2
        whole = np.isfinite(details[i]).all(axis=1)
        times.append(centres[whole])
        if not whole.all():
            details[i] = details[i][whole]
    return Coefficients(np.arange(first, last + 1), tuple(details), tuple(times), wavelet, increments)


def _wavelet(name: str) -> pywt.Wavelet:
    if not isinstance(name, str) or name not in _NAMES:
        raise InputError(f"Unknown wavelet {name!r}. Use a Daubechies wavelet, such as 'db2', 'db3' or 'sym4'.")
    return _filters(name)
