"""The public functions of the spectral likelihood."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ofbm_core._types import Bools, Floats, Seed
from ofbm_core.equality import TestResult
from ofbm_core.errors import InputError, NumericalError, ReliabilityWarning, check_alpha, check_count
from ofbm_core.limits import MAX_COMPONENTS
from ofbm_core.series import as_series
from ofbm_core.wavelet.coefficients import checked_octaves

from ..partitions import MAX_CLUSTERED, Clusters, check_clustering
from ..sign_flips import N_SIGNS, draw_signs, signs_for
from .bands import Fourier
from .channels import fit_sharply
from .flaws import fit_each_channel
from .inference import Inference, count_groups
from .likelihood import SpectralLikelihood
from .sensors import NO_SOURCE, Reduction, find_sources
from .spectra import HIGHEST, LOWEST, variance_scale, within_limits
from .stretches import N_STRETCHES

Data = ArrayLike | Sequence[ArrayLike]


@dataclass(frozen=True, eq=False)
class WhittleClustering(Clusters):
    """K groups of sources that share an exponent, in ascending order, and the rest of the fit.

    The M channels hold S sources. With the noise term, S may be less than M.

    Attributes:
        sizes: (K,) number of sources in each group.
        exponents: (K,) Hurst exponent of each group.
        standard_errors: (K,) their errors, given that the groups are right.
        mixing: (M, S) matrix W, for sources whose increments have unit variance. Only the space that a group's columns
            span is identified, so its sources are chosen to be uncorrelated.
        correlation: (S, S) correlation between the sources' increments. An exponent of 1 or more has no variance, and
            then this is the coherence at low frequencies.
        noise: (M,) variance of the white noise on each channel's path. A negative value means averaging before
            sampling. It is None without the noise term.
        pvalues: (K,) p-values of "one group is enough", "two groups are enough", and so on.
        converged: Whether the fit reached a maximum, with its exponents between 0.01 and 1.4.

    Examples:
        >>> import ofbm_core as ofbm
        >>> y = ofbm.MultivariateFBM([0.5, 0.5, 0.8]).sample(2**11, rng=0)
        >>> groups = ofbm.whittle_clustering(y)
        >>> groups.n_clusters, groups.labels
        (2, array([0, 0, 1]))
    """

    mixing: Floats
    correlation: Floats
    noise: Floats | None
    pvalues: Floats
    converged: bool


@dataclass(frozen=True, eq=False)
class WhittleHurst:
    """Each channel's own exponent.

    Attributes:
        hurst: (M,) estimates, in the order of the channels.
        standard_error: (M,) their standard errors.
        converged: (M,) whether each fit reached a maximum, with its exponent between 0.01 and 1.4.

    Examples:
        >>> import ofbm_core as ofbm
        >>> fit = ofbm.whittle_hurst(ofbm.MultivariateFBM([0.8, 0.1]).sample(2**11, rng=0))
        >>> fit.standard_error.round(2), fit.converged
        (array([0.01, 0.01]), array([ True,  True]))
    """

    hurst: Floats
    standard_error: Floats
    converged: Bools


def whittle_clustering(
    y: Data,
    *,
    octaves: Sequence[int] | None = None,
    increments: bool = False,
    noise: bool = False,
    alpha: float = 0.05,
    rng: Seed = 0,
) -> WhittleClustering:
    """Fit the whole model to the spectrum, with the fewest groups of equal exponents that a test accepts.

    Without the noise term, no mixing of the channels changes the answer. The fit trusts the finest scales: where a
    filter or short memory may bend them, choose `octaves`, or use `analyze`, which checks.

    Args:
        y: The (N, M) path, with a row for each sample, or a list of independent segments. A row with a NaN is
            missing. It may hold up to 64 sources.
        octaves: The first and the last octave to use. Octave j holds the periods from 2^j to 2^(j + 1) samples. By
            default all frequencies are used.
        increments: Whether `y` holds the path's increments, as returns do.
        noise: Whether each channel's path may also have white measurement noise, or have been averaged. The sources
            that stand above that noise are then found first, under up to 512 channels.
        alpha: The level of the tests, at most 0.5.
        rng: A seed or a NumPy generator for the tests' random signs.

    Returns:
        The groups with their exponents and errors, the mixing and the correlation.

    References:
        The likelihood is Whittle's (1953). The counting is the project's own, and is not peer-reviewed.
        docs/whittle.md describes both.

    Examples:
        >>> import ofbm_core as ofbm
        >>> y = ofbm.MultivariateFBM([0.5, 0.5, 0.8], 0.4, [[1, 2, 1], [0, 1, 3], [1, 0, 1]]).sample(2**11, rng=0)
        >>> groups = ofbm.whittle_clustering(y)
        >>> groups.sizes, groups.exponents.round(2)
        (array([2, 1]), array([0.5, 0.8]))
    """
    check_alpha(alpha)
    likelihood, reduction = likelihood_of(segments_of(y, increments), octaves, noise)
    signs = draw_signs(signs_for(alpha), N_STRETCHES, rng)
    check_clustering(likelihood.fourier.n_channels, alpha, signs, fewest=1)
    count = count_groups(likelihood, alpha, signs)
    _warn(failure(count.last.fit.exponents, count.last.fit.converged, increments))
    return clustering_of(count.last, count.pvalues, reduction)


def whittle_test(
    y: Data, *, octaves: Sequence[int] | None = None, increments: bool = False, noise: bool = False, rng: Seed = 0
) -> TestResult:
    """Test that all exponents are equal, from the spectrum. It allows heavy tails and changing volatility.

    Args:
        y: The (N, M) path, with a row for each sample, or a list of independent segments. A row with a NaN is
            missing.
        octaves: The first and the last octave to use. By default all frequencies are used.
        increments: Whether `y` holds the path's increments, as returns do.
        noise: Whether each channel's path may also have white measurement noise, or have been averaged. The test
            is then of the sources above that noise, of which there may be 64. Without it, no mixing of the channels
            changes the answer.
        rng: A seed or a NumPy generator for the 999 random sign flips behind the p-value.

    Returns:
        The statistic, its p-value, and its values under the random signs.

    References:
        The likelihood is Whittle's (1953). The test is the project's own, and is not peer-reviewed.
        docs/whittle.md describes both.

    Examples:
        >>> import ofbm_core as ofbm
        >>> ofbm.whittle_test(ofbm.MultivariateFBM([0.5, 0.5, 0.6]).sample(2**11, rng=0)).pvalue
        0.001
    """
    inference = one_group(segments_of(y, increments), octaves, noise)
    _warn(failure(inference.fit.exponents, inference.fit.converged, increments))
    return inference.test(draw_signs(N_SIGNS, N_STRETCHES, rng))


def whittle_hurst(
    y: Data,
    *,
    octaves: Sequence[int] | None = None,
    increments: bool = False,
    noise: bool = False,
    short_memory: bool = False,
) -> WhittleHurst:
    """Estimate each channel's own exponent from its spectrum, without bias at small H.

    A channel that mixes sources gets a value between their exponents, unless they are strongly correlated.

    Args:
        y: The (N, M) path, with a row for each sample, or a list of independent segments. A NaN is missing in its own
            channel alone.
        octaves: The first and the last octave to use. By default all frequencies are used.
        increments: Whether `y` holds the path's increments, as returns do.
        noise: Whether each channel's path may also have white measurement noise, or have been averaged.
        short_memory: Whether to take out a trend, and to average over the flaws that the data cannot rule out: short
            memory, a filter, noise and level shifts, with or without `noise`. The exponent may then lie below 0, and
            its error is about three times as large. Over the same octaves, `analyze` gives each channel this estimate.

    Returns:
        The exponents and their standard errors.

    References:
        Whittle's estimator (1953), with the expected periodogram in place of the spectrum. See docs/whittle.md.

    Examples:
        >>> import ofbm_core as ofbm
        >>> ofbm.whittle_hurst(ofbm.MultivariateFBM([0.8, 0.1]).sample(2**11, rng=0)).hurst.round(2)
        array([0.8 , 0.09])
    """
    result = hurst_of(segments_of(y, increments), octaves, noise, short_memory)
    failed = np.flatnonzero(~result.converged)
    if failed.size:
        why = failure(result.hurst[failed], False, increments)
        _warn(f"In {len(failed)} of {len(result.hurst)} channels, starting with column {failed[0]}: {why}")
    return result


def segments_of(y: Data, increments: bool) -> list[Floats]:
    """Return the increments of each segment."""
    given = _as_segments(y)
    segments = [as_series(each, holes=True, is_segment=len(given) > 1) for each in given]
    widths = {segment.shape[1] for segment in segments}
    if len(widths) > 1:
        raise InputError(f"The segments have from {min(widths)} to {max(widths)} channels. Give each the same ones.")
    return segments if increments else [np.diff(segment, axis=0) for segment in segments]


def _as_segments(y: Any) -> Sequence[ArrayLike]:
    """Return a list of tables, or of series of unequal lengths, as it is. Anything else is a single segment."""
    if not isinstance(y, list | tuple) or not y:
        return [y]
    are_tables = np.ndim(y[0]) == 2
    are_unequal_series = np.ndim(y[0]) == 1 and len({np.size(each) for each in y}) > 1
    return y if are_tables or are_unequal_series else [y]


def fourier_of(segments: Sequence[Floats], octaves: Sequence[int] | None) -> Fourier:
    return _restrict(Fourier.of(segments), octaves)


def _restrict(fourier: Fourier, octaves: Sequence[int] | None) -> Fourier:
    return fourier if octaves is None else fourier.between(*checked_octaves(octaves))


def likelihood_of(
    segments: Sequence[Floats], octaves: Sequence[int] | None, noise: bool
) -> tuple[SpectralLikelihood, Reduction | None]:
    """Return the likelihood of the sources that stand above the channels' noise, and the reduction to them if any."""
    finest = 1 if octaves is None else min(checked_octaves(octaves))
    search = find_sources(segments, finest)
    reduction = search.reduction
    if reduction and not noise:
        raise NumericalError(
            f"Of these {len(reduction.noise)} channels, only {search.n_sources} mixtures stand above white noise. "
            "Set noise=True, which takes those for the sources."
        )
    if noise and not search.n_sources:
        raise NumericalError(f"{NO_SOURCE} If the data are noise-like and no path, set increments=True.")
    if noise:
        check_count("With the noise term, the number of sources", search.n_sources, 1, MAX_CLUSTERED)
    if not reduction:
        return SpectralLikelihood(fourier_of(segments, octaves), noise), None
    projected = [segment @ reduction.projection.T for segment in segments]
    return SpectralLikelihood(fourier_of(projected, octaves), noise, reduction.projection), reduction


def one_group(segments: Sequence[Floats], octaves: Sequence[int] | None, noise: bool) -> Inference:
    check_count("The number of components", segments[0].shape[1], 2, MAX_COMPONENTS)
    likelihood, _ = likelihood_of(segments, octaves, noise)
    return Inference(likelihood, likelihood.fit_one_group())


def hurst_of(
    segments: Sequence[Floats], octaves: Sequence[int] | None, noise: bool, short_memory: bool
) -> WhittleHurst:
    """Fit each channel alone. Those with the same holes share their bands, and are fitted side by side."""
    is_missing = np.concatenate([np.isnan(segment) for segment in segments])
    by_holes: dict[bytes, list[int]] = {}
    for channel, holes in enumerate(is_missing.T):
        by_holes.setdefault(holes.tobytes(), []).append(channel)
    m = is_missing.shape[1]
    result = WhittleHurst(np.empty(m), np.empty(m), np.empty(m, bool))
    for channels in by_holes.values():
        own = [segment[:, channels] for segment in segments]
        fits = _fit_with_flaws(own, octaves) if short_memory else _fit_sharply(own, octaves, noise)
        result.hurst[channels] = fits.hurst
        result.standard_error[channels] = fits.standard_error
        result.converged[channels] = fits.converged
    return result


def _fit_sharply(segments: Sequence[Floats], octaves: Sequence[int] | None, noise: bool) -> WhittleHurst:
    fourier = fourier_of(segments, octaves)
    fits = fit_sharply(fourier.variances, fourier.bands, noise=noise)
    return WhittleHurst(fits.hurst, fits.compute_errors(fourier), fits.is_settled & within_limits(fits.hurst))


def _fit_with_flaws(segments: Sequence[Floats], octaves: Sequence[int] | None) -> WhittleHurst:
    whole = Fourier.of(segments, tapered=True).detrended()
    fits = fit_each_channel(_restrict(whole, octaves), whole)
    return WhittleHurst(fits.hurst, fits.standard_error, fits.converged)


def clustering_of(inference: Inference, pvalues: Sequence[float], reduction: Reduction | None) -> WhittleClustering:
    fit, whitening = inference.fit, inference.likelihood.whitening
    own = fit.exponents[fit.labels]
    covariance = fit.coherence
    if own.min() > 0 and own.max() < 1:  # only then do the increments have a variance
        covariance = covariance / variance_scale((own[:, None] + own) / 2)
    deviations = np.sqrt(covariance.diagonal())
    mixing = np.linalg.inv(fit.unmixing @ whitening) * deviations
    noise = inference.noise_variances if len(fit.noise) else None
    return WhittleClustering(
        sizes=fit.sizes,
        exponents=inference.exponents,
        standard_errors=inference.standard_errors,
        mixing=reduction.loadings @ mixing if reduction else mixing,
        correlation=covariance / np.outer(deviations, deviations),
        noise=reduction.noise if reduction else noise,
        pvalues=np.array(pvalues),
        converged=inference.converged,
    )


def failure(exponents: Floats, converged: bool, increments: bool) -> str | None:
    """Return why a fit cannot be relied on and what to try, or None if it can."""
    stopped = exponents[~within_limits(exponents)]
    if (stopped < 1).any():
        advice = "Try other octaves" if increments else "If the data are noise-like and no path, set increments=True"
        return f"An exponent stopped at {LOWEST:g}, the least that the spectral fit allows. {advice}."
    if len(stopped):
        advice = "If the data are a path, leave out increments=True" if increments else "Try coarser octaves"
        return f"An exponent stopped at {HIGHEST:g}, the most that the spectral fit allows. {advice}."
    return None if converged else "The spectral fit did not converge, so it is unreliable. Try other octaves."


def _warn(message: str | None) -> None:
    if message:
        warnings.warn(message, ReliabilityWarning, stacklevel=3)
