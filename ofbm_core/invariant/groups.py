"""What a tied fit says about its groups: exponents, their errors, and the channels' loadings."""

import numpy as np

from .._types import Floats
from ..covariance import wavelet_variances
from ..wavelets import lowpass_filter
from .blocks import N_BLOCKS, BlockSpectra
from .likelihood import LOG2, RESTARTS, Likelihood, TiedFit

_JACKKNIFE_PARTS = 16


def group_exponents(blocks: BlockSpectra, fit: TiedFit) -> Floats:
    return fit.exponents + _exponent(blocks, blocks.log_scales + fit.log_scales)


def group_errors(blocks: BlockSpectra, fit: TiedFit) -> tuple[Floats, bool]:
    """The exponents' errors, and whether all refits converged.

    Three parts add in squares: a jackknife over time, the change under half and twice the prior, and the
    bias from sampling.
    """
    parts = [blocks.without(part) for part in np.split(np.arange(N_BLOCKS), _JACKKNIFE_PARTS)]
    cases = [(part, 1.0) for part in parts] + [(blocks, 0.5), (blocks, 2.0)]
    rounds = RESTARTS if fit.converged else 1  # precise errors of an unreliable fit are not worth the wait
    refits = [Likelihood.of(data, factor).maximise(fit, rounds) for data, factor in cases]
    *jackknife, weak, strong = (group_exponents(data, refit) for (data, _), refit in zip(cases, refits, strict=True))
    variance = (len(parts) - 1) * np.var(jackknife, axis=0) + ((strong - weak) / 2) ** 2
    variance += np.square([_sampling_bias(blocks, hurst) for hurst in group_exponents(blocks, fit)])
    return np.sqrt(variance), all(refit.converged for refit in refits)


def loadings(blocks: BlockSpectra, fit: TiedFit) -> Floats:
    """(channels, groups) shares of variance, before the groups' correlation."""
    variances = np.linalg.inv(fit.unmixing @ blocks.unmixing) ** 2 @ np.eye(len(fit.exponents))[fit.labels]
    return variances / variances.sum(axis=1, keepdims=True)


def _exponent(blocks: BlockSpectra, log_variances: Floats) -> float:
    weights = blocks.shares * blocks.offsets / (blocks.shares @ blocks.offsets**2)
    return float(weights @ log_variances / LOG2 / 2 + (0.5 if blocks.source.increments else -0.5))


def _sampling_bias(blocks: BlockSpectra, hurst: float) -> float:
    """The bias that sampled fBm has at these octaves. Recordings are sampled otherwise, so it is not removed."""
    hurst, source = min(max(hurst, 0.05), 0.95), blocks.source
    variances = wavelet_variances(hurst, lowpass_filter(source.wavelet), source.octaves[-1], source.increments)
    return _exponent(blocks, np.log(variances[source.octaves - 1])) - hurst
