"""One replicate's data and fits, computed once and shared by its methods."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ofbm_core import HurstFit, MultivariateFBM
from ofbm_core._types import Floats
from ofbm_core.estimators import fit_coefficients
from ofbm_core.invariant.api import N_SIGNS
from ofbm_core.invariant.blocks import BlockSpectra, block_spectra
from ofbm_core.invariant.homogeneity import draw_signs
from ofbm_core.model import draw_increments
from ofbm_core.wavelets import Coefficients, transform

from .settings import Settings
from .stress import INNOVATIONS


@dataclass
class Realization:
    settings: Settings
    replicate: int
    model: MultivariateFBM

    def rng(self, purpose: str) -> np.random.Generator:
        return self.settings.rng(self.replicate, purpose)

    @cached_property
    def series(self) -> Floats:
        """The path, or under direct synthesis its approximation just below the first octave."""
        s = self.settings
        steps = draw_increments(
            self.model,
            s.n_samples,
            s.wavelet,
            s.level,
            innovations=INNOVATIONS[s.innovations],
            rng=self.rng("data"),
        )
        series = np.cumsum(steps, axis=0, out=steps)
        if s.noise:
            series += s.noise * self.rng("noise").standard_normal(series.shape)
        return series

    @cached_property
    def coefficients(self) -> Coefficients:
        return transform(self.series, self.settings.octaves, self.settings.wavelet, level=self.settings.level)

    @cached_property
    def fits(self) -> dict[str, HurstFit]:
        """Every estimator's fit, on the same bootstrap draws."""
        s = self.settings
        return {
            name: fit_coefficients(
                self.coefficients,
                estimator=name,
                weights=s.weights,
                n_resamples=s.resamples,
                block_length=s.block_length,
                rng=self.rng("bootstrap"),
            )
            for name in s.estimators
        }

    @cached_property
    def blocks(self) -> BlockSpectra:
        return block_spectra(self.coefficients)

    @cached_property
    def signs(self) -> Floats:
        return draw_signs(N_SIGNS, self.rng("signs"))

    @property
    def fit(self) -> HurstFit:
        """The first estimator's fit, which the methods use."""
        return self.fits[self.settings.estimators[0]]
