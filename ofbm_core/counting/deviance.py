"""Compute the Gaussian deviance Σ_b n_b (log det F_b + tr F_b⁻¹ S_b) of a model F_b for the observed spectra S_b.

A band b is a range of Fourier frequencies, or an octave of wavelet coefficients.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._types import Floats

_SINGULAR = 1e-10  # the share of a series' power in a band that the other series leave unexplained


@dataclass(frozen=True, eq=False)
class BandData:
    """The observed spectra, and what white noise on each channel would add to them."""

    matrices: Floats  # (bands, M, M): S_b
    counts: Floats  # n_b
    noise_spectrum: Floats  # q_b
    noise_axes: Floats  # (noises, M): the direction of each channel's noise; empty without the noise term

    @classmethod
    def without_noise(cls, matrices: Floats, counts: Floats) -> "BandData":
        return cls(matrices, counts, np.zeros(len(counts)), np.empty((0, matrices.shape[-1])))

    @cached_property
    def shares(self) -> Floats:
        return self.counts / self.counts.sum()

    def only(self, bands: np.ndarray) -> "BandData":
        """Return the bands that an array of indices or of booleans selects."""
        return BandData(self.matrices[bands], self.counts[bands], self.noise_spectrum[bands], self.noise_axes)


@dataclass(frozen=True, eq=False)
class Spectra:
    """A model's spectra Σ_b = signal + noise of the series `unmixing` · y, beside the observed ones."""

    data: BandData
    unmixing: Floats
    signal: Floats  # (bands, M, M)
    noise: Floats  # each channel's variance

    @cached_property
    def noise_axes(self) -> Floats:
        """(noises, M): how each channel's noise enters the series."""
        return self.data.noise_axes @ self.unmixing.T

    @cached_property
    def noise_covariance(self) -> Floats:
        return self.noise_axes.T * self.noise @ self.noise_axes

    @cached_property
    def total(self) -> Floats:
        if not len(self.noise):
            return self.signal
        return self.signal + np.multiply.outer(self.data.noise_spectrum, self.noise_covariance)

    @property
    def variances(self) -> Floats:
        """(bands, M): the diagonals of Σ_b."""
        return self.total.diagonal(axis1=1, axis2=2)

    @cached_property
    def observed(self) -> Floats:
        return self.unmixing @ self.data.matrices @ self.unmixing.T

    @cached_property
    def precision(self) -> Floats:
        return np.asarray(np.linalg.inv(self.total), float)

    @cached_property
    def traces(self) -> Floats:
        """tr Σ_b⁻¹ S_b, which is M where the model has the right level."""
        return np.einsum("bac,bac->b", self.precision, self.observed)

    @cached_property
    def log_jacobian(self) -> float:
        """What the unmixing adds to the log determinant of a spectrum."""
        return 2 * float(np.linalg.slogdet(self.unmixing).logabsdet)

    @cached_property
    def deviance(self) -> float:
        """The deviance, which is infinite where no process has these spectra, or negative noise empties a band.

        A band with fewer values than channels would otherwise reward that without end.
        """
        try:
            pivots = np.linalg.cholesky(self.total).diagonal(axis1=1, axis2=2)
            traces = self.traces
        except np.linalg.LinAlgError:
            return np.inf
        if (self.noise < 0).any() and (pivots**2 < _SINGULAR * self.variances).any():
            return np.inf
        log_determinants = 2 * np.log(pivots).sum(axis=1) - self.log_jacobian
        return float(self.data.counts @ (log_determinants + traces))

    @cached_property
    def residuals(self) -> Floats:
        """n_b P (S − Σ) P with P = Σ⁻¹, which is minus the gradient of the deviance in each band's Σ."""
        residuals = self.precision @ self.observed @ self.precision - self.precision
        return residuals * self.data.counts[:, None, None]


def sum_over_bands(weights: Floats, matrices: np.ndarray) -> np.ndarray:
    """Return Σ_b weights[b] matrices[b]. For small matrices this is several times faster than `np.tensordot`."""
    return (weights @ matrices.reshape(len(matrices), -1)).reshape(matrices.shape[1:])


def sum_of_products(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return Σ_b left[b]ᵀ right[b], as a single matrix product."""
    return left.reshape(-1, left.shape[-1]).T @ right.reshape(-1, right.shape[-1])


def log_determinant(matrix: Floats) -> float:
    """Return the log determinant of a symmetric matrix, or −∞ if it is not positive definite."""
    try:
        return 2 * float(np.log(np.linalg.cholesky(matrix).diagonal()).sum())
    except np.linalg.LinAlgError:
        return -np.inf
