"""Work out what a tied fit says about its groups: exponents, their errors, and the channels' loadings."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ofbm_core._types import Floats
from ofbm_core.process.covariance import wavelet_variances
from ofbm_core.wavelet.coefficients import lowpass_filter

from .blocks import N_BLOCKS, BlockSpectra
from .likelihood import LOG2, RESTARTS, TiedFit, WaveletLikelihood

JACKKNIFE_PARTS = 16
_NOISE_LIKE = -0.3  # sampling cannot lower the exponent of a path this far


@dataclass(frozen=True, eq=False)
class Groups:
    blocks: BlockSpectra
    fit: TiedFit

    @property
    def exponents(self) -> Floats:
        return self.fit.exponents + self._exponent(self.blocks.log_scales + self.fit.log_scales)

    @property
    def unmixing(self) -> Floats:
        """Rows that turn the channels into the sources, by ascending exponent."""
        return (self.fit.unmixing @ self.blocks.unmixing)[np.argsort(self.fit.labels, kind="stable")]

    @property
    def loadings(self) -> Floats:
        """(channels, groups) shares of variance, before the groups' correlation."""
        variances = np.linalg.inv(self.unmixing) ** 2 @ np.eye(len(self.fit.sizes))[np.sort(self.fit.labels)]
        return variances / variances.sum(axis=1, keepdims=True)

    @property
    def converged(self) -> bool:
        """Whether the fit, and the refits behind its errors, did."""
        return all(groups.fit.converged for groups in (self, *self._refits))

    @property
    def spreads(self) -> Floats:
        """A jackknife over time and the change under half and twice the prior, added in squares."""
        *jackknife, weak, strong = (groups.exponents for groups in self._refits)
        return np.sqrt((len(jackknife) - 1) * np.var(jackknife, axis=0) + ((strong - weak) / 2) ** 2)

    @property
    def standard_errors(self) -> Floats:
        """The spreads, with the bias that sampled fBm has at these octaves: it is allowed for, and not removed."""
        return np.hypot(self.spreads, [self._sampling_bias(hurst) for hurst in self.exponents])

    @cached_property
    def _refits(self) -> list["Groups"]:
        parts = [self.blocks.without(part) for part in np.split(np.arange(N_BLOCKS), JACKKNIFE_PARTS)]
        cases = [(part, 1.0) for part in parts] + [(self.blocks, 0.5), (self.blocks, 2.0)]
        rounds = RESTARTS if self.fit.converged else 1  # precise errors of an unreliable fit are not worth the wait
        refits = []
        for blocks, prior_factor in cases:
            likelihood = WaveletLikelihood.of(blocks, prior_factor)
            refits.append(Groups(blocks, likelihood.maximise(self.fit, rounds=rounds)))
        return refits

    def _exponent(self, log_variances: Floats) -> float:
        shares, offsets = self.blocks.shares, self.blocks.offsets
        slope = (shares * offsets / (shares @ offsets**2)) @ log_variances / LOG2
        return float(slope / 2 + (0.5 if self.blocks.source.increments else -0.5))

    def _sampling_bias(self, hurst: float) -> float:
        if hurst < _NOISE_LIKE:
            return 0.0
        hurst = min(max(hurst, 0.05), 0.95)
        source = self.blocks.source
        variances = wavelet_variances(hurst, lowpass_filter(source.wavelet), source.octaves[-1], source.increments)
        return self._exponent(np.log(variances[source.octaves - 1])) - hurst
