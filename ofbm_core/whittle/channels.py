"""Fit one power law to each of many series alone: f_b = c (G_b + r q_b), with r = 0 unless there is noise."""

from dataclasses import dataclass

import numpy as np

from .._types import Bools, Floats
from ..errors import NumericalError
from .bands import Bands, Fourier
from .spectra import HIGHEST, LOWEST
from .stretches import stretch_residuals

_MAX_ITERATIONS = 60
_TOLERANCE = 1e-4  # on the squared length of the next step, in standard errors
# The exponent, and the log of the factor by which noise lifts the highest band.
_LIMITS = np.array([[LOWEST, -5.0], [HIGHEST, 12.0]])
_LONGEST_STEP = np.array([0.3, 1.5])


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

    def stretch_influences(self, fourier: Fourier) -> Floats:
        """(stretches, series): each stretch's part of the exponent's error."""
        whitened = (part / np.sqrt(each)[:, None] for part, each in zip(fourier.parts, self.spectra, strict=True))
        return np.einsum("sbk,bk->sk", stretch_residuals(whitened, self.bands, crossed=False), self.influence)


def fit_channels(variances: Floats, bands: Bands, *, noise: bool) -> ChannelFits:
    """Fisher scoring on all series at once. `variances` is shaped (bands, series)."""
    if not (variances > 0).all():
        raise NumericalError("A channel is constant, or has no power at some frequencies. Leave it out.")
    count, (lowest, highest) = 1 + noise, _LIMITS[:, : 1 + noise, None]
    centred = np.log(bands.frequencies) - bands.shares @ np.log(bands.frequencies)
    parameters = np.zeros((count, variances.shape[1]))
    parameters[0] = (0.5 - bands.shares * centred @ np.log(variances) / (bands.shares @ centred**2) / 2).clip(0.1, 1.2)
    spectra, derivatives, deviance = _evaluated(parameters, variances, bands)
    share = np.ones(len(deviance))  # of the full step
    for _ in range(_MAX_ITERATIONS):
        weighted = derivatives.mT * bands.counts
        score = np.vecdot(weighted, (variances / spectra - 1).T[:, None]).T
        held = ((parameters <= lowest) & (score < 0)) | ((parameters >= highest) & (score > 0))
        information = _ridged(weighted @ derivatives) * (1 + 1e12 * held.T[:, None] * np.eye(count))
        step = np.linalg.solve(information, score.T[:, :, None])[:, :, 0].T
        if (converged := np.vecdot(step.T, score.T) < 2 * _TOLERANCE).all():
            break
        step /= np.maximum(1, np.abs(step / _LONGEST_STEP[:count, None]).max(axis=0))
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
        # In units of the highest band, where noise counts most, so that no value of the parameter empties a band.
        top, lift = np.outer(bands.noise / bands.noise[-1], spectra[-1]), np.exp(parameters[1])
        signal, spectra = spectra, spectra + (lift - 1) * top
        derivatives = [(signal * slopes + (lift - 1) * top * slopes[-1]) / spectra, lift * top / spectra]
    spectra = spectra * (bands.shares @ (variances / spectra))
    stacked = np.array(derivatives).T
    return spectra, stacked - (bands.shares @ stacked)[:, None], bands.counts @ np.log(spectra)


def _ridged(information: Floats) -> Floats:
    """White noise alone identifies no exponent."""
    return information + 1e-6 * np.eye(information.shape[-1])
