"""Wavelet spectra over stretches of time, in coordinates that do not depend on the mixing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._types import Floats, Ints
from ..errors import NumericalError
from ..wavelets import Coefficients

N_BLOCKS = 32
FEWEST_COEFFICIENTS = 8  # at the last octave
_FILTER_ORDER = 2
_SINGULAR = 1e-13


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
    first = _inverse_root(coefficients.details[0])
    whitened = coefficients.projected(first.T)
    second, scales = _proportional_fit(whitened.spectra(), counts)
    details = [detail @ second.T / np.sqrt(scale) for detail, scale in zip(whitened.details, scales, strict=True)]

    details = _decorrelated(details)
    times = [time[_FILTER_ORDER:] for time in coefficients.times]
    edges = times[0][np.linspace(0, len(times[0]), N_BLOCKS + 1).astype(int)[1:-1]]
    pieces = [np.split(detail, np.searchsorted(time, edges)) for detail, time in zip(details, times, strict=True)]
    sums = np.array([[piece.T @ piece for piece in octave] for octave in pieces]).swapaxes(0, 1)
    sizes = np.array([[len(piece) for piece in octave] for octave in pieces], float).T
    third, rescales = _proportional_fit(sums.sum(axis=0) / sizes.sum(axis=0)[:, None, None], sizes.sum(axis=0))
    sums = third @ sums @ third.T / rescales[:, None, None] / sizes.sum()
    return BlockSpectra(sums, sizes, np.log(scales * rescales), third @ second @ first, coefficients)


def _inverse_root(detail: Floats) -> Floats:
    norms = np.linalg.norm(detail, axis=0)
    if norms.all():
        _, values, axes = np.linalg.svd(np.linalg.qr(detail / norms, mode="r"))
        if values[-1] > _SINGULAR * values[0]:
            return axes / values[:, None] / norms
    raise NumericalError(
        "The wavelet spectrum is singular: a channel is constant, or a combination of others. "
        "Remove it, or use `analyze`, which deals with these cases."
    )


def _proportional_fit(spectra: Floats, counts: Floats | Ints) -> tuple[Floats, Floats]:
    """The likeliest C and c_j with S_j = c_j C, as C^(−1/2) and the c_j."""
    m = spectra.shape[1]
    scales = np.trace(spectra, axis1=1, axis2=2) / m
    if not (scales > 0).all():
        raise NumericalError("The wavelet spectrum vanishes at some octave. Check that the data vary.")
    for _ in range(200):
        common = np.tensordot(counts / counts.sum() / scales, spectra, 1)
        previous, scales = scales, np.sum(np.linalg.inv(common) * spectra, axis=(1, 2)) / m
        if np.abs(scales / previous - 1).max() < 1e-12:
            break
    return np.linalg.inv(np.linalg.cholesky(common)), scales


def _decorrelated(details: list[Floats]) -> list[Floats]:
    """One autoregressive filter for all channels and octaves. It keeps each power law, and adds power."""
    lags = np.arange(_FILTER_ORDER + 1)
    r = np.array([sum(np.vdot(d[k:], d[: len(d) - k]) for d in details) for k in lags])
    weights = np.linalg.solve(r[np.abs(lags[:-1, None] - lags[:-1])], r[1:])
    return [d[_FILTER_ORDER:] - sum(w * d[_FILTER_ORDER - k : -k] for k, w in enumerate(weights, 1)) for d in details]
