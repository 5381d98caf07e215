"""Fit one power law to each of many series alone: f_b = c (G_b + r q_b) / |1 − φ e^(iλ)|².

The noise r and the short memory φ are 0 unless they are asked for.
"""

from dataclasses import dataclass

import numpy as np

from .._types import Bools, Floats
from ..errors import NumericalError
from .bands import Bands, Fourier
from .spectra import HIGHEST
from .stretches import stretch_residuals

_TOLERANCE = 1e-4  # on the squared length of the next step, in standard errors
# After the exponent come the log of the factor by which noise lifts the highest band, and the AR(1) coefficient.
_LOWEST, _HIGHEST, _LONGEST_STEP = np.array([[np.nan, -5.0, -0.9], [HIGHEST, 12.0, 0.95], [0.3, 1.5, 0.3]])[:, :, None]


@dataclass(frozen=True, eq=False)
class ChannelFits:
    """The last axis of each array is the series, but for `derivatives`."""

    bands: Bands
    parameters: Floats
    spectra: Floats  # (bands, series), as fitted
    derivatives: Floats  # (series, bands, parameters) of their logarithms, less the means that the scale absorbs
    converged: Bools

    @property
    def hurst(self) -> Floats:
        return self.parameters[0]

    @property
    def influence(self) -> Floats:
        """(bands, series): how far the exponent moves for each band's relative residual."""
        weighted = self.derivatives.mT * self.bands.counts
        return np.linalg.solve(_ridged(weighted @ self.derivatives), weighted)[:, 0].T.astype(float)

    @property
    def gaussian_errors(self) -> Floats:
        """The exponents' standard errors, were the series Gaussian."""
        information = _ridged(self.derivatives.mT * self.bands.counts @ self.derivatives)
        return np.sqrt(2 * np.linalg.inv(information)[:, 0, 0]).astype(float)

    def stretch_influences(self, fourier: Fourier) -> Floats:
        """(stretches, series): each stretch's part of the exponent's error."""
        residuals = stretch_residuals(fourier.whitened(self.spectra), self.bands, crossed=False)
        return residuals.sum_over_bands(self.influence)


def fit_channels(
    variances: Floats, bands: Bands, *, noise: bool, memory: bool = False, iterations: int = 60
) -> ChannelFits:
    """Fisher scoring on all series at once. `variances` is shaped (bands, series). Memory comes with noise."""
    if not (variances > 0).all():
        raise NumericalError("A channel is constant, or has no power at some frequencies. Leave it out.")
    count, centred = 3 if memory else 1 + noise, bands.log_frequencies
    lowest, highest = np.nan_to_num(_LOWEST[:count], nan=bands.table.lowest), _HIGHEST[:count]
    parameters = np.zeros((count, variances.shape[1]))
    parameters[0] = (0.5 - bands.shares * centred @ np.log(variances) / (bands.shares @ centred**2) / 2).clip(0.1, 1.2)
    spectra, derivatives, deviance = _evaluated(parameters, variances, bands)
    share = np.ones(len(deviance))  # of the full step
    for _ in range(iterations):
        weighted = derivatives.mT * bands.counts
        score = np.vecdot(weighted, (variances / spectra - 1).T[:, None]).T
        held = ((parameters <= lowest) & (score < 0)) | ((parameters >= highest) & (score > 0))
        information = _ridged(weighted @ derivatives) * (1 + 1e12 * held.T[:, None] * np.eye(count))
        step = np.linalg.solve(information, score.T[:, :, None])[:, :, 0].T
        if (converged := np.vecdot(step.T, score.T) < 2 * _TOLERANCE).all():
            break
        step /= np.maximum(1, np.abs(step / _LONGEST_STEP[:count]).max(axis=0))
        trial = (parameters + share * step).clip(lowest, highest)
        new_spectra, new_derivatives, new_deviance = _evaluated(trial, variances, bands)
        better = (new_deviance < deviance) & ~converged
        parameters[:, better], spectra[:, better] = trial[:, better], new_spectra[:, better]
        derivatives[better], deviance[better] = new_derivatives[better], new_deviance[better]
        share = np.where(better, np.minimum(2 * share, 1), share / 3)
    return ChannelFits(bands, parameters, spectra, derivatives, converged)


def _evaluated(parameters: Floats, variances: Floats, bands: Bands) -> tuple[Floats, Floats, Floats]:
    """The spectra at their best scales, the derivatives of their logarithms, and the deviances."""
    spectra, slopes = bands.table(parameters[0])
    derivatives = [slopes]
    if len(parameters) > 1:
        # In units of the band in which noise counts most, so that no value of the parameter empties a band.
        ratios, lift = spectra / bands.noise[:, None], np.exp(parameters[1])
        top = ratios.argmin(axis=0), np.arange(len(lift))
        unit = np.outer(bands.noise, ratios[top])
        signal, spectra = spectra, spectra + (lift - 1) * unit
        derivatives = [(signal * slopes + (lift - 1) * unit * slopes[top]) / spectra, lift * unit / spectra]
    if len(parameters) > 2:
        cosines, phi = np.cos(bands.frequencies)[:, None], parameters[2]
        spectra = spectra / (gain := 1 - 2 * phi * cosines + phi**2)
        derivatives.append(2 * (cosines - phi) / gain)
    spectra = spectra * (bands.shares @ (variances / spectra))
    stacked = np.array(derivatives).T
    return spectra, stacked - (bands.shares @ stacked)[:, None], bands.counts @ np.log(spectra)


def _ridged(information: Floats) -> Floats:
    """White noise alone identifies no exponent."""
    return information + 1e-6 * np.eye(information.shape[-1])
