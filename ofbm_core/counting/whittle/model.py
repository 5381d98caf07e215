"""Model the spectra as F_b = W (C ∘ G_b) Wᵀ + q_b D, and give their deviance, score and information.

The deviance has two weak penalties. The data hardly tell a wider gap from more correlated groups, and free
correlations shrink the gaps by fitting noise. So −M log det of the coherence between the groups is added. And noise
may hide a source altogether. So with the noise term, the signal's own −log det in the middle of the range is added
once, which keeps the fit from taking all its power.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ofbm_core._types import Floats
from ofbm_core.errors import NumericalError

from ..deviance import BandData, Spectra, log_determinant, sum_over_bands
from ..partitions import GroupedFit
from .spectra import HIGHEST, SpectrumTable
from .tangent import ParameterLayout, Tangent, layout_of

_AT_LIMIT = 1e-4  # an exponent this near a limit, and pulled beyond it, is held there


@dataclass(frozen=True, eq=False)
class SpectralFit(GroupedFit):
    """A fit of the spectral model. The sources lie in the order of their groups."""

    coherence: Floats  # C, with the sources' scales
    noise: Floats  # the diagonal of D, in the units of `noise_axes`; empty without the noise term
    is_uncorrelated: bool = False  # whether the penalty on the correlation between groups weighs as much as the data

    @cached_property
    def layout(self) -> ParameterLayout:
        return layout_of(tuple(self.sizes.tolist()), len(self.noise))


@dataclass(frozen=True, eq=False)
class Shapes:
    """G_b for each pair of sources, and the derivative of its logarithm in their mean exponent: (bands, M, M) each."""

    spectra: Floats
    log_slopes: Floats

    @classmethod
    def of(cls, table: SpectrumTable, exponents: Floats, labels: np.ndarray) -> "Shapes":
        spectra, log_slopes = table((exponents[:, None] + exponents) / 2)
        return cls(spectra.take(labels, 1).take(labels, 2), log_slopes.take(labels, 1).take(labels, 2))


class Model:
    """A fit's spectra, in the coordinates of its sources."""

    def __init__(self, data: BandData, table: SpectrumTable, fit: SpectralFit, shapes: Shapes | None = None) -> None:
        self.data = data
        self.table = table
        self.fit = fit
        self.layout = fit.layout
        self.shapes = shapes or Shapes.of(table, fit.exponents, fit.labels)
        self.spectra = Spectra(data, fit.unmixing, fit.coherence * self.shapes.spectra, fit.noise)
        self.correlation_penalty: float = 0
        if len(fit.exponents) > 1:
            self.correlation_penalty = data.counts.sum() if fit.is_uncorrelated else len(fit.labels)
        self.signal_penalty = 1 if len(fit.noise) else 0

    @cached_property
    def deviance(self) -> float:
        """The deviance with its penalties. It is infinite where no process has these parameters."""
        log_coherence = log_determinant(self.fit.coherence)
        if log_coherence == -np.inf:
            return np.inf
        deviance = self.spectra.deviance
        deviance += self.correlation_penalty * (log_determinant(self._within_groups) - log_coherence)
        if self.signal_penalty:
            deviance -= log_coherence + self._log_levels.sum() - self.spectra.log_jacobian
        return float(deviance)

    @cached_property
    def tangent(self) -> Tangent:
        return Tangent(
            self.layout,
            self.data.shares,
            self.shapes.spectra,
            self.spectra.signal,
            self.shapes.log_slopes,
            self.data.noise_spectrum,
            self.spectra.noise_axes,
        )

    @cached_property
    def score(self) -> Floats:
        """Minus half the gradient of the deviance, in the fitted parameters."""
        pull = self.penalty_weight * self.inverse_coherence
        pull -= self.correlation_penalty * np.linalg.inv(self._within_groups)
        score = self.tangent.scores(self.spectra.residuals, pull)[: self.layout.n_fitted]
        if self.signal_penalty:
            slopes = self.data.shares @ self.shapes.log_slopes.diagonal(axis1=1, axis2=2)
            score[self.layout.places.exponents] += np.bincount(self.fit.labels, slopes) / 2
        return score

    @property
    def penalty_weight(self) -> float:
        """The penalties weigh as much as this many direct observations of C."""
        return self.correlation_penalty + self.signal_penalty

    @cached_property
    def inverse_coherence(self) -> Floats:
        return np.asarray(np.linalg.inv(self.fit.coherence), float)

    def compute_information(self) -> Floats:
        """Return the information on the fitted parameters, from the data and the penalties."""
        precision = np.concatenate([self.spectra.precision, [self.inverse_coherence]])
        counts = np.append(self.data.counts, self.penalty_weight)
        n_fitted = self.layout.n_fitted
        information = self.tangent.with_coherence_band().information(precision, counts)[:n_fitted, :n_fitted]
        mixing = np.r_[self.layout.places.mixing]
        information[mixing, mixing] += self.mixing_prior[~self.layout.same]
        return information

    def apply_information(self, step: Floats) -> Floats:
        """Return that information times a step, at the cost M³."""
        places, precision = self.layout.places, self.spectra.precision
        change = self.tangent.change(step)
        axes = self.spectra.noise_axes
        spectra = change.signal + np.multiply.outer(self.data.noise_spectrum, axes.T * step[places.noises] @ axes)
        residuals = self.data.counts[:, None, None] * (precision @ spectra @ precision)
        pull = self.penalty_weight * (self.inverse_coherence @ change.coherence @ self.inverse_coherence)
        product = self.tangent.scores(residuals, pull)[: self.layout.n_fitted]
        product[places.mixing] += self.mixing_prior[~self.layout.same] * step[places.mixing]
        return product

    def moved(self, step: Floats) -> "Model":
        """Return the model one step further. C takes up the effects of second order, which straightens the valleys."""
        fit, places = self.fit, self.layout.places
        exponents = (fit.exponents + step[places.exponents]).clip(self.table.lowest, HIGHEST)
        shapes = Shapes.of(self.table, exponents, fit.labels)
        mixing, _ = self.layout.matrices_of(step)
        change = np.linalg.inv(np.eye(len(mixing)) + mixing)
        signal = change @ (self.spectra.signal + self.tangent.change(step).signal) @ change.T
        coherence = sum_over_bands(self.data.shares, signal / shapes.spectra)
        noise = fit.noise + step[places.noises]
        moved = SpectralFit(fit.labels, exponents, change @ fit.unmixing, coherence, noise, fit.is_uncorrelated)
        return Model(self.data, self.table, moved, shapes)

    def normalised(self) -> "Model":
        return Model(self.data, self.table, normalise(self.fit))

    @property
    def _within_groups(self) -> Floats:
        return self.fit.coherence * self.layout.same

    @property
    def _log_levels(self) -> Floats:
        """The mean of log G_b for each source."""
        return self.data.shares @ np.log(self.shapes.spectra.diagonal(axis1=1, axis2=2))

    @cached_property
    def mixing_prior(self) -> Floats:
        """(M, M): a unit prior on the mixing of sources of equal power, which keeps steps short where data are mute."""
        levels = self._log_levels + np.log(self.fit.coherence.diagonal())
        return np.exp(levels - levels[:, None])

    @property
    def is_held(self) -> np.ndarray:
        exponents, pull = self.fit.exponents, self.score[self.layout.places.exponents]
        at_lowest = (exponents < self.table.lowest + _AT_LIMIT) & (pull < 0)
        at_highest = (exponents > HIGHEST - _AT_LIMIT) & (pull > 0)
        return at_lowest | at_highest


def normalise(fit: SpectralFit) -> SpectralFit:
    """Return the same model, with its groups in ascending order and each group's block of C the identity."""
    change = np.zeros_like(fit.coherence)
    for group in fit.layout.groups:
        values, vectors = np.linalg.eigh(fit.coherence[group, group])
        if values[0] <= 0:
            raise NumericalError("The fit left a source without any power. Leave out channels that hold only noise.")
        change[group, group] = vectors / np.sqrt(values) @ vectors.T
    ranks = np.argsort(np.argsort(fit.exponents))[fit.labels]
    change = change[np.argsort(ranks, kind="stable")]
    return replace(
        fit,
        labels=np.sort(ranks),
        exponents=np.sort(fit.exponents),
        unmixing=change @ fit.unmixing,
        coherence=change @ fit.coherence @ change.T,
    )
