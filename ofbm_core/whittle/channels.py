"""Fit one power law to each of many series alone, and trust it up to the finest scale: f_b = c (G_b + r q_b).

The white noise r is 0 unless it is asked for. `short_memory.py` has the fit that allows for more.
"""

from dataclasses import dataclass

import numpy as np

from .._types import Bools, Floats
from ..errors import NumericalError
from .bands import Bands, Fourier
from .spectra import HIGHEST
from .stretches import stretch_residuals

# The parameters are the exponent and, with noise, the log of the factor by which that lifts the highest band.
_HURST, _LOG_LIFT = 0, 1
_LOG_LIFT_LIMITS = (-5.0, 12.0)  # beyond them, the highest band is all but empty, or the signal is lost in every band
_LONGEST_STEP = np.array([0.3, 1.5])
_START_LIMITS = (0.1, 1.2)  # of the exponent
_TOLERANCE = 2e-4  # on twice the squared length of the next step, in standard errors
HELD = 1e12  # the factor on the information of a parameter that is held at a limit
RIDGE = 1e-6  # white noise alone says nothing about an exponent


@dataclass(frozen=True, eq=False)
class ChannelFits:
    """These are the fits of several series over the same bands."""

    bands: Bands
    parameters: Floats  # (parameters, series)
    spectra: Floats  # (bands, series), as fitted
    derivatives: Floats  # (series, bands, parameters) of their logarithms, less the means that the scale absorbs
    converged: Bools

    @property
    def hurst(self) -> Floats:
        return self.parameters[_HURST]

    @property
    def log_lift(self) -> Floats:
        return self.parameters[_LOG_LIFT] if len(self.parameters) > 1 else np.zeros_like(self.hurst)

    def compute_errors(self, fourier: Fourier) -> Floats:
        """Return the exponents' standard errors, from the spread of the stretches' influences. See `inference.py`."""
        weighted = self.derivatives.mT * self.bands.counts
        # (bands, series): how far the exponent moves for each band's relative residual.
        influence = np.linalg.solve(_add_ridge(weighted @ self.derivatives), weighted)[:, _HURST].T.astype(float)
        residuals = stretch_residuals(fourier.whitened(self.spectra), self.bands, crossed=False)
        return np.linalg.norm(residuals.sum_over_bands(influence), axis=0)


@dataclass(frozen=True, eq=False)
class NoisyLaw:
    """These are the spectra G_b + r q_b, and the derivatives of their logarithms. Each is shaped (bands, series)."""

    spectra: Floats
    by_hurst: Floats
    by_log_lift: Floats


def add_noise(hurst: Floats, log_lift: Floats, bands: Bands) -> NoisyLaw:
    """Return the power laws with as much white noise as lifts the band in which it counts most by exp(`log_lift`).

    On that scale, no amount of negative noise empties a band.
    """
    signal, slopes = bands.table(hurst)
    signal_to_noise = signal / bands.noise[:, None]
    noisiest = signal_to_noise.argmin(axis=0), np.arange(len(hurst))
    unit_noise = np.outer(bands.noise, signal_to_noise[noisiest])  # this much would double that band
    lift = np.exp(log_lift)
    spectra = signal + (lift - 1) * unit_noise
    by_hurst = (signal * slopes + (lift - 1) * unit_noise * slopes[noisiest]) / spectra
    return NoisyLaw(spectra, by_hurst, lift * unit_noise / spectra)


def check_has_power(variances: Floats) -> None:
    if not (variances > 0).all():
        raise NumericalError("A channel is constant, or has no power at some frequencies. Leave it out.")


def first_guess(variances: Floats, bands: Bands) -> Floats:
    """Return the exponents that the slopes of the (bands, series) log spectra suggest, well within the limits."""
    slopes = bands.shares * bands.log_frequencies @ np.log(variances) / (bands.shares @ bands.log_frequencies**2)
    return (1 / 2 - slopes / 2).clip(*_START_LIMITS)


def fit_channels(variances: Floats, bands: Bands, *, noise: bool, max_steps: int = 60) -> ChannelFits:
    """Fit the (bands, series) spectra all at once, by Fisher scoring. Each series shortens its own step if need be."""
    check_has_power(variances)
    n_parameters = 2 if noise else 1
    limits = np.array([(bands.table.lowest, HIGHEST), _LOG_LIFT_LIMITS])[:n_parameters]
    lowest, highest = limits.T[:, :, None]
    parameters = np.zeros((n_parameters, variances.shape[1]))
    parameters[_HURST] = first_guess(variances, bands)
    spectra, derivatives, deviance = _evaluate(parameters, variances, bands)
    step_share = np.ones(len(deviance))
    for _ in range(max_steps):
        weighted = derivatives.mT * bands.counts
        score = np.vecdot(weighted, (variances / spectra - 1).T[:, None]).T  # (parameters, series)
        is_held = ((parameters <= lowest) & (score < 0)) | ((parameters >= highest) & (score > 0))
        information = _add_ridge(weighted @ derivatives) * (1 + HELD * is_held.T[:, None] * np.eye(n_parameters))
        step = np.linalg.solve(information, score.T[:, :, None])[:, :, 0].T
        converged = np.vecdot(step.T, score.T) < _TOLERANCE
        if converged.all():
            break
        step /= np.maximum(1, np.abs(step / _LONGEST_STEP[:n_parameters, None]).max(axis=0))
        trial = (parameters + step_share * step).clip(lowest, highest)
        trial_spectra, trial_derivatives, trial_deviance = _evaluate(trial, variances, bands)
        is_better = (trial_deviance < deviance) & ~converged
        parameters[:, is_better] = trial[:, is_better]
        spectra[:, is_better] = trial_spectra[:, is_better]
        derivatives[is_better] = trial_derivatives[is_better]
        deviance[is_better] = trial_deviance[is_better]
        step_share = np.where(is_better, np.minimum(2 * step_share, 1), step_share / 3)
    return ChannelFits(bands, parameters, spectra, derivatives, converged)


def _evaluate(parameters: Floats, variances: Floats, bands: Bands) -> tuple[Floats, Floats, Floats]:
    """Return the spectra at their best scales, the centred derivatives of their logarithms, and the deviances."""
    if len(parameters) > 1:
        law = add_noise(parameters[_HURST], parameters[_LOG_LIFT], bands)
        shapes = law.spectra
        derivatives = np.array([law.by_hurst, law.by_log_lift]).T
    else:
        shapes, by_hurst = bands.table(parameters[_HURST])
        derivatives = np.array([by_hurst]).T
    spectra = shapes * (bands.shares @ (variances / shapes))
    centred = derivatives - (bands.shares @ derivatives)[:, None]
    return spectra, centred, bands.counts @ np.log(spectra)


def _add_ridge(information: Floats) -> Floats:
    return information + RIDGE * np.eye(information.shape[-1])
