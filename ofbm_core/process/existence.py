"""Which correlations and asymmetries a process with given exponents can have.

It exists if its cross spectrum is positive semi-definite. The convention is that of Amblard and Coeurjolly.
"""

import math

import numpy as np

from .._types import Floats
from ..errors import NonexistentProcessError

ROUNDING = 1e-12


def cross_spectrum(hurst: Floats, correlation: Floats, asymmetry: Floats | float = 0.0) -> np.ndarray:
    """Return the Hermitian matrix Γ(s + 1) (ρ sin(πs/2) − i η cos(πs/2)), where s = H_a + H_b.

    At s = 1 the covariance has η h log|h| in place of the vanishing term in η, and π/2 replaces the cosine.
    """
    values, index = np.unique(hurst, return_inverse=True)
    s = values[:, None] + values
    gamma = np.vectorize(math.gamma)(s + 1)
    even = gamma * np.sin(np.pi * s / 2)
    odd = gamma * np.where(np.abs(s - 1) < ROUNDING, np.pi / 2, np.cos(np.pi * s / 2))
    pairs = np.ix_(index, index)
    return correlation * even[pairs] - 1j * asymmetry * odd[pairs]


def largest_shrinkage(hurst: Floats, correlation: Floats) -> float:
    """Return the largest factor on the correlations with which a reversible process exists."""
    coherence = _coherence(hurst, correlation).real
    lowest = np.linalg.eigvalsh(coherence - np.eye(len(hurst)))[0]
    return float(-1 / lowest) if lowest < -ROUNDING else math.inf


def largest_asymmetry_factor(hurst: Floats, correlation: Floats, asymmetry: Floats) -> float:
    """Return the largest factor on a nonzero asymmetry with which the process exists. The correlation must work."""
    coherence = _coherence(hurst, correlation, asymmetry)
    values, vectors = np.linalg.eigh(coherence.real)
    whitening = vectors / np.sqrt(np.maximum(values, 0) + ROUNDING)
    return float(1 / np.linalg.norm(whitening.T @ coherence.imag @ whitening, 2))


def check_correlation_exists(hurst: Floats, correlation: Floats) -> None:
    shrinkage = largest_shrinkage(hurst, correlation)
    if shrinkage < 1 - ROUNDING:
        strongest, limit = _describe_limit(correlation, shrinkage)
        raise NonexistentProcessError(
            f"No process has exponents from {hurst.min():g} to {hurst.max():g} with correlation {strongest:g}. "
            f"The strongest correlation that works is {limit}. Weaken the correlation, or bring the exponents closer."
        )


def check_asymmetry_exists(hurst: Floats, correlation: Floats, asymmetry: Floats) -> None:
    if not asymmetry.any():
        return
    factor = largest_asymmetry_factor(hurst, correlation, asymmetry)
    if factor < 1:
        strongest, limit = _describe_limit(asymmetry, factor)
        raise NonexistentProcessError(
            f"No process has exponents from {hurst.min():g} to {hurst.max():g} with this correlation and asymmetry "
            f"{strongest:g}. The largest asymmetry that works is {limit}. Lower it, or weaken the correlation."
        )


def _coherence(hurst: Floats, correlation: Floats, asymmetry: Floats | float = 0.0) -> np.ndarray:
    spectrum = cross_spectrum(hurst, correlation, asymmetry)
    scale = np.sqrt(spectrum.diagonal().real)
    return spectrum / np.outer(scale, scale)


def _describe_limit(matrix: Floats, factor: float) -> tuple[float, str]:
    """Return the strongest entry above the diagonal, and in words what it may be. That is rounded towards 0."""
    entries = matrix[np.triu_indices_from(matrix, 1)]
    strongest = entries[np.abs(entries).argmax()]
    limit = math.trunc(1e4 * factor * strongest) / 1e4
    others = "" if np.ptp(entries) == 0 else ", with the other entries shrunk in proportion"
    return strongest, f"{limit:g}{others}"
