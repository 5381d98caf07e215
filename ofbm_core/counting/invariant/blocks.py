"""Wavelet spectra over stretches of time, in coordinates that do not depend on the mixing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ofbm_core._types import Floats, Ints
from ofbm_core.errors import NumericalError
from ofbm_core.series import inverse_root
from ofbm_core.wavelet.coefficients import Coefficients

N_BLOCKS = 32
FEWEST_COEFFICIENTS = 8  # at the last octave
_FILTER_ORDER = 2
_CHUNK = 2**15  # coefficients


@dataclass(frozen=True, eq=False)
class BlockSpectra:
    """`sums[b, j]` is Σ z zᵀ over the coefficients z of octave j in stretch b, over the total count.

    A coefficient is z = `unmixing` · d / exp(`log_scales[j]` / 2), after a filter that all channels share.
    In these coordinates the octaves' average spectrum is the identity.
    """

    sums: Floats  # (blocks, octaves, M, M)
    counts: Floats  # (blocks, octaves)
    log_scales: Floats
    unmixing: Floats
    source: Coefficients

    @property
    def shares(self) -> Floats:
        """p_j = n_j / Σ n."""
        return self.counts.sum(axis=0) / self.counts.sum()

    @property
    def offsets(self) -> Floats:
        """t_j = j − Σ p_j j."""
        octaves = np.arange(self.counts.shape[1])
        return octaves - self.shares @ octaves

    def without(self, left_out: Ints) -> "BlockSpectra":
        counts = np.delete(self.counts, left_out, axis=0)
        sums = np.delete(self.sums, left_out, axis=0) * self.counts.sum() / counts.sum()
        return replace(self, sums=sums, counts=counts)


def check_counts(counts: Sequence[int], m: int) -> None:
    needed = 4 * max(m, N_BLOCKS)
    if sum(counts) < needed or min(counts) < FEWEST_COEFFICIENTS:
        raise NumericalError(
            f"The invariant methods need {needed} coefficients in all and {FEWEST_COEFFICIENTS} at the last "
            f"octave, and have {sum(counts)} and {min(counts)}. Use finer octaves, or more samples."
        )


def block_spectra(coefficients: Coefficients) -> BlockSpectra:
    counts = coefficients.counts
    check_counts(counts.tolist(), coefficients.n_components)
    # Whiten before squaring, so that a badly conditioned mixing costs half as many digits.
    first = inverse_root(coefficients.details[0][:: 1 + counts[0] // _CHUNK])
    lagged = np.array([_lagged_sums(detail, first) for detail in coefficients.details])
    second, scales = _proportional_fit(lagged[:, 0] / counts[:, None, None], counts)
    taps = _decorrelating_filter(np.sum(second @ lagged * second, axis=(2, 3)).T @ (1 / scales))

    cuts = stretch_cuts([time[_FILTER_ORDER:] for time in coefficients.times])
    sizes = np.diff(cuts).T.astype(float)
    sums = np.empty((*sizes.shape, *first.shape))
    for j, detail in enumerate(coefficients.details):
        whitening = (second @ first).T / np.sqrt(scales[j])
        for b, (start, stop) in enumerate(pairwise(cuts[j])):  # stretch by stretch, so that nothing large is copied
            white = detail[start : stop + _FILTER_ORDER] @ whitening
            z = np.tensordot(taps, [white[k : k + stop - start] for k in range(len(taps))], 1)
            sums[b, j] = z.T @ z
    third, rescales = _proportional_fit(sums.sum(axis=0) / sizes.sum(axis=0)[:, None, None], sizes.sum(axis=0))
    sums = third @ sums @ third.T / rescales[:, None, None] / sizes.sum()
    return BlockSpectra(sums, sizes, np.log(scales * rescales), third @ second @ first, coefficients)


def stretch_cuts(times: Sequence[Floats]) -> Ints:
    """Return (octaves, N_BLOCKS + 1) indices that cut each octave at the same times, and the finest evenly."""
    edges = times[0][np.linspace(0, len(times[0]), N_BLOCKS + 1).astype(int)[1:-1]]
    return np.array([[0, *np.searchsorted(time, edges), len(time)] for time in times])


def _proportional_fit(spectra: Floats, counts: Floats | Ints) -> tuple[Floats, Floats]:
    """Return the likeliest C and c_j with S_j = c_j C, as C^(−1/2) and the c_j."""
    m = spectra.shape[1]
    scales = np.trace(spectra, axis1=1, axis2=2) / m
    if not (scales > 0).all():
        raise NumericalError("The wavelet spectrum vanishes at some octave. Check that the data vary.")
    for _ in range(200):
        common = np.tensordot(counts / counts.sum() / scales, spectra, 1)
        previous = scales
        scales = np.sum(np.linalg.inv(common) * spectra, axis=(1, 2)) / m
        if np.abs(scales / previous - 1).max() < 1e-12:
            break
    return np.linalg.inv(np.linalg.cholesky(common)), scales


def _lagged_sums(detail: Floats, whitening: Floats) -> Floats:
    """Return Σ z_k z_(k+lag)ᵀ of the whitened coefficients, for lags 0 … _FILTER_ORDER."""
    sums = np.zeros((_FILTER_ORDER + 1, *whitening.shape))
    for start in range(0, len(detail), _CHUNK):
        z = detail[start : start + _CHUNK + _FILTER_ORDER] @ whitening.T
        for lag, total in enumerate(sums):
            later = z[lag : lag + _CHUNK]
            total += z[: len(later)].T @ later
    return sums


def _decorrelating_filter(autocovariance: Floats) -> Floats:
    """Return one autoregressive filter for all channels and octaves, oldest tap first. It keeps each power law."""
    lags = np.arange(_FILTER_ORDER)
    weights = np.linalg.solve(autocovariance[np.abs(lags[:, None] - lags)], autocovariance[1:])
    return np.append(-weights[::-1], 1.0)
