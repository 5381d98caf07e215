"""Wavelet regression estimators of the Hurst exponents, with their bootstrap."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._types import Floats, Ints, Seed
from ..errors import InputError, NumericalError, ReliabilityWarning, check_choice, check_count, checked_rng
from ..limits import MAX_RESAMPLES, MIN_RESAMPLES
from ..series import as_series
from . import bootstrap
from .coefficients import Coefficients, check_enough_coefficients, checked_octaves, lowpass_filter, transform

ESTIMATORS = ("univariate", "eigen", "eigen_bc")
WEIGHTS = ("counts", "uniform")
SINGULAR_SHARE = 0.03  # of the resamples; above it, the last octave is too high


@dataclass(frozen=True, eq=False)
class HurstFit:
    """Estimated exponents and their bootstrap, as `estimate_hurst` returns them and the papers' methods take them.

    Attributes:
        hurst: (M,) estimates. They follow the rank of the eigenvalues, or for `univariate` the channels, and need
            not ascend.
        resamples: (R, M) estimates from the bootstrap's resamples, without the singular ones.
        n_singular: How many resamples were left out, because a covariance matrix in them was singular.
        octaves: (J,) octaves of the regression.
        counts: (J,) number of wavelet coefficients at each octave.
        log_spectrum: (J, M) values that were regressed on the octave: the log-scale diagram.
        cross_hurst: For `univariate`, the (M, M) exponents of the absolute covariances between channels.

    Examples:
        >>> import ofbm_core as ofbm
        >>> y = ofbm.MultivariateFBM([0.5, 0.5, 0.8]).sample(2**15, rng=0)
        >>> fit = ofbm.estimate_hurst(y, octaves=(5, 8), rng=0)
        >>> fit.resamples.shape, fit.log_spectrum.shape
        ((500, 3), (4, 3))
        >>> fit.standard_error.round(3)
        array([0.024, 0.027, 0.027])
    """

    hurst: Floats
    resamples: Floats
    n_singular: int = 0
    octaves: Ints | None = None
    counts: Ints | None = None
    log_spectrum: Floats | None = None
    cross_hurst: Floats | None = None

    @property
    def standard_error(self) -> Floats | None:
        """(M,) bootstrap standard deviations, or None without a bootstrap."""
        return self.resamples.std(axis=0, ddof=1) if len(self.resamples) else None


def estimate_hurst(
    y: ArrayLike,
    octaves: Sequence[int],
    *,
    wavelet: str = "db3",
    estimator: str = "eigen_bc",
    weights: str = "counts",
    increments: bool = False,
    n_resamples: int = 500,
    block_length: int | None = None,
    threads: int = 1,
    rng: Seed = None,
) -> HurstFit:
    """Estimate the M Hurst exponents from how the wavelet spectrum grows with the scale, and bootstrap them.

    The wavelet spectrum S(2^j) is the covariance matrix of the wavelet coefficients at octave j. Each estimate is half
    the slope of log2 λ against j, minus ½, where `estimator` says what λ is.

    Args:
        y: The (N, M) path, with a row for each sample, or its increments if `increments` is set.
        octaves: The first and the last octave of the regression. `choose_octaves` finds a range.
        wavelet: A Daubechies wavelet, `dbP` or `symP`, with P vanishing moments.
        estimator: With `univariate`, λ is one channel's variance. With `eigen`, it is an eigenvalue of S(2^j). With
            `eigen_bc`, it is that eigenvalue's geometric mean over windows as long as the last octave, which corrects
            the bias that eigenvalues of few coefficients have.
        weights: The regression's weights for the octaves: their `counts` of coefficients, or `uniform` ones.
        increments: Whether `y` is noise-like and not a path. This adds 1 to each estimate.
        n_resamples: The number R of bootstrap resamples, or 0 for none.
        block_length: The number of consecutive coefficients that are resampled together; by default 2P.
        threads: The number of threads for the bootstrap. The result does not depend on it.
        rng: A seed or a NumPy generator for the bootstrap.

    Returns:
        The estimates and their resamples.

    Raises:
        InputError: If the series is too short for the last octave. The message says what would work.

    References:
        The bivariate paper (Wendt et al., SSP 2018), Eq. 3, for `eigen`. The equality paper (Lucas et al.,
        EUSIPCO 2021), Eqs. 6 and 7, for `eigen_bc`. The graph paper (Lucas, Wendt, Abry and Didier), Eq. 15, for
        the bootstrap.

    Examples:
        >>> import ofbm_core as ofbm
        >>> y = ofbm.MultivariateFBM([0.5, 0.5, 0.8]).sample(2**15, rng=0)
        >>> fit = ofbm.estimate_hurst(y, octaves=(5, 8), rng=0)
        >>> fit.hurst.round(2)
        array([0.47, 0.47, 0.83])
    """
    series = as_series(y)
    span = checked_octaves(octaves)
    check_choice("estimator", estimator, ESTIMATORS)
    block = checked_block_length(block_length, wavelet)
    needed = coefficients_needed(series.shape[1], estimator, block if n_resamples else 0)
    check_enough_coefficients(len(series), series.shape[1], wavelet, span, needed)
    fit = fit_coefficients(
        transform(series, span, wavelet, increments=increments),
        estimator=estimator,
        weights=weights,
        n_resamples=n_resamples,
        block_length=block,
        threads=threads,
        rng=rng,
    )
    if fit.n_singular > SINGULAR_SHARE * n_resamples:
        warnings.warn(singular_message(fit), ReliabilityWarning, stacklevel=2)
    return fit


def fit_coefficients(
    coefficients: Coefficients,
    *,
    estimator: str = "eigen_bc",
    weights: str = "counts",
    n_resamples: int = 500,
    block_length: int | None = None,
    threads: int = 1,
    rng: Seed = None,
    progress: Callable[[float], object] | None = None,
) -> HurstFit:
    """Do what `estimate_hurst` does after the transform. `progress` is told each share of the bootstrap when done."""
    check_resamples(n_resamples)
    threads = check_count("threads", threads, 1)
    block = checked_block_length(block_length, coefficients.wavelet)
    logs = log_spectrum(coefficients, estimator)
    cross = None
    if estimator == "univariate":
        spectra = np.abs(coefficients.spectra())
        cross = regress(np.log2(spectra), coefficients, weights) if spectra.all() else None
    resampled = resampled_log_spectra(coefficients, estimator, n_resamples, block, threads, rng, progress)
    return HurstFit(
        hurst=regress(logs, coefficients, weights),
        resamples=regress(resampled, coefficients, weights),
        n_singular=n_resamples - resampled.shape[1],
        octaves=coefficients.octaves,
        counts=coefficients.counts,
        log_spectrum=logs,
        cross_hurst=cross,
    )


def regression_weights(octaves: Ints, counts: Ints, weights: str) -> Floats:
    """Return v with Σ v_j = 0 and Σ j v_j = 1."""
    check_choice("weights", weights, WEIGHTS)
    mass = counts if weights == "counts" else np.ones(len(counts))
    centred = octaves - np.average(octaves, weights=mass)
    return mass * centred / np.sum(mass * centred**2)


def regress(logs: Floats, coefficients: Coefficients, weights: str) -> Floats:
    """Return exponents from log2 spectra whose first axis is the octave."""
    slope = np.tensordot(regression_weights(coefficients.octaves, coefficients.counts, weights), logs, 1)
    return slope / 2 + (0.5 if coefficients.increments else -0.5)


def log_spectrum(coefficients: Coefficients, estimator: str) -> Floats:
    """Return the regressed quantity, shaped (octaves, M)."""
    rows = []
    for octave, detail in zip(coefficients.octaves, coefficients.details, strict=True):
        parts, window = _parts(detail, estimator, coefficients)
        results = [bootstrap.log_eigenvalues(part, window) for part in parts]
        if not all(regular for _, regular in results):
            raise NumericalError(
                f"The wavelet spectrum is singular at octave {octave}. A channel is constant, flat for a "
                "stretch, a combination of others, or far smaller than the others. Remove or rescale it, "
                "or use `analyze`, which deals with these cases."
            )
        rows.append(np.concatenate([logs for logs, _ in results]))
    return np.array(rows)


def resampled_log_spectra(
    coefficients: Coefficients,
    estimator: str,
    n_resamples: int,
    block: int,
    threads: int = 1,
    rng: Seed = None,
    progress: Callable[[float], object] | None = None,
) -> Floats:
    """Return `log_spectrum` of each resample that is not singular, shaped (octaves, resamples, M)."""
    logs = np.empty((len(coefficients.octaves), n_resamples, coefficients.n_components))
    generator = checked_rng(rng)
    if not n_resamples:
        return logs
    regular = np.ones(n_resamples, dtype=bool)
    for row, detail in zip(logs, coefficients.details, strict=True):
        parts, window = _parts(detail, estimator, coefficients)
        state = generator.bit_generator.state
        for part, columns in zip(parts, np.split(row, len(parts), axis=1), strict=True):
            generator.bit_generator.state = state  # every part sees the same draws, with one table in memory
            solve = bootstrap.resampler(part, block, window, threads)
            done = 0
            for starts in bootstrap.draw_starts(len(detail), block, n_resamples, generator):
                batch = slice(done, done + len(starts))
                done += len(starts)
                columns[batch], exists = solve(starts)
                regular[batch] &= exists
                if progress:
                    progress(len(starts) / n_resamples / len(parts) * len(detail) / coefficients.counts.sum())
    if regular.sum() < max(MIN_RESAMPLES, n_resamples / 2):
        raise NumericalError(
            f"{np.sum(~regular)} of {n_resamples} resamples were singular: octave {coefficients.octaves[-1]} "
            f"has too few coefficients for {coefficients.n_components} components. Lower the last octave."
        )
    return logs[:, regular]


def _parts(detail: Floats, estimator: str, coefficients: Coefficients) -> tuple[list[Floats], int]:
    """Return the series whose eigenvalues an estimator takes, all together or each alone, and its window's length."""
    parts = list(detail.T[:, :, None]) if estimator == "univariate" else [detail]
    return parts, len(coefficients.details[-1] if estimator == "eigen_bc" else detail)


def coefficients_needed(m: int, estimator: str, block: int) -> int:
    """Return the fewest coefficients at the last octave. `block` is 0 without a bootstrap."""
    rank = 1 if estimator == "univariate" else m
    # A resample holds about 63% of the distinct coefficients, and it takes two blocks to vary at all.
    return max(2 * rank, 2 * block) if block else rank + 1


def checked_block_length(block_length: int | None, wavelet: str) -> int:
    default = len(lowpass_filter(wavelet))  # also refuses an unknown wavelet
    return default if block_length is None else check_count("block_length", block_length, 1)


def check_resamples(n_resamples: int) -> None:
    if 0 < check_count("The number of resamples", n_resamples, 0, MAX_RESAMPLES) < MIN_RESAMPLES:
        raise InputError(f"{n_resamples} resamples are too few. Use at least {MIN_RESAMPLES}; 500 is usual.")


def singular_message(fit: HurstFit) -> str:
    return (
        f"{fit.n_singular} of {fit.n_singular + len(fit.resamples)} resamples were singular and left out. "
        "The last octave is too high for this many components: lower it."
    )
