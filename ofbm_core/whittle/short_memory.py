"""Fit a power law to each of many series alone, and allow for whatever bends its finest scales.

Every series gets the same model of its spectrum in band b:

    f_b = (G_b + r q_b) exp(a_0 + a_1 cos x_b + … + a_5 cos 5x_b).

G_b is the spectrum of fractional Gaussian noise, and r q_b is white noise on the path, or averaging if r is negative.
The cosines stand for short memory and for filters, as in the FEXP estimator (Moulines and Soulier, 1999). Their angle
x_b is the frequency, scaled to reach π at the top of the range. So a coarser range allows for a longer memory.

If all those terms were free, they could imitate another exponent. So each has a *usual size*, which acts as a Gaussian
prior. The standard error comes from the information of the data and the priors together, and so it includes whatever
the data cannot tell apart from the exponent.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from .._types import Bools, Floats
from .bands import Bands
from .channels import HELD, RIDGE, add_noise, check_has_power, first_guess
from .checks import standardised_residuals
from .spectra import HIGHEST, within_limits

# The usual sizes are about the largest that keep the error below 0.03 at N = 4,096.
_USUAL_LOG_LIFT = 0.7  # noise that doubles the highest band, or averaging that halves it
_USUAL_COSINES = [np.inf, 1, 0.25, 0.035, 0.012, 0.004]  # a_0 is the scale; an AR(1) filter of 0.4 has about the rest
_ORDERS = np.arange(len(_USUAL_COSINES))
# The parameters are the exponent, the log of the factor by which noise lifts the highest band, and the a_k.
_HURST, _LOG_LIFT = 0, 1
_COSINES = slice(2, None)
_PRIOR_PRECISION = 1 / np.array([np.inf, _USUAL_LOG_LIFT, *_USUAL_COSINES]) ** 2
_LONGEST_STEP = np.concatenate([[0.3, 1.5], np.full(len(_ORDERS), 3.0)])
_TOLERANCE = 1e-3  # on the squared length of the next step, in standard errors
_MAX_STEPS = 60


@dataclass(frozen=True, eq=False)
class ShortMemoryFits:
    """These are the fits of several series over the same bands."""

    hurst: Floats  # (series,)
    standard_error: Floats
    converged: Bools  # to a maximum within the limits of the exponent
    spectra: Floats  # (series, bands), as fitted
    ratios: Floats  # (series, bands): the observed spectra over the fitted ones
    penalty: Floats  # (series,): the sum of the terms' squares, each in units of its usual size

    def test_fit(self, counts: Floats) -> Floats:
        """Return the p-values of "the terms have their usual sizes, and the bands scatter by chance about the fit".

        Each prior gives back the degree of freedom that its term takes, so only the exponent and the scale count.
        """
        squares = np.sum(standardised_residuals(self.ratios, counts) ** 2, axis=1)
        return special.chdtrc(self.ratios.shape[1] - 2, squares + self.penalty)


def fit_short_memory(
    observed: Floats, counts: Floats, bands: Bands, known_noise: Floats | float = 0.0
) -> ShortMemoryFits:
    """Fit all series at once by Fisher scoring. Each series shortens its own step for as long as that does not help.

    Args:
        observed: (series, bands) mean periodograms.
        counts: (series, bands) numbers of Gaussian values that would make those means as precise as they are.
        bands: The bands.
        known_noise: (series, bands) spectra that are added to the model as they are.
    """
    check_has_power(observed)
    data = _Data(observed, counts, bands, known_noise)
    model = _start(data)
    step_share = np.ones(len(observed))
    for _ in range(_MAX_STEPS):
        if model.is_settled.all():
            break
        excess = np.abs(model.step / _LONGEST_STEP).max(axis=1)
        trial = model.moved(model.step * (step_share / np.maximum(excess, 1))[:, None])
        is_better = (trial.deviance < model.deviance) & ~model.is_settled
        step_share = np.where(is_better, np.minimum(2 * step_share, 1), step_share / 3)
        model = trial if is_better.all() else _Model(data, np.where(is_better[:, None], trial.values, model.values))

    hurst = model.values[:, _HURST]
    return ShortMemoryFits(
        hurst=hurst,
        # Near H = 0 the information is high at the estimate alone, and not across the interval.
        standard_error=np.maximum(model.standard_errors, random_walk_errors(counts, bands)),
        converged=model.is_settled & within_limits(hurst, bands.table.lowest),
        spectra=model.spectra,
        ratios=observed / model.spectra,
        penalty=model.penalty,
    )


def random_walk_errors(counts: Floats, bands: Bands) -> Floats:
    """Return the standard errors that random walks have with these (series, bands) counts. They need no data."""
    values = np.zeros((1, len(_PRIOR_PRECISION)))
    values[:, _HURST] = 0.5
    return _Model(_Data(np.ones_like(counts), counts, bands, 0.0), values).standard_errors


@dataclass(frozen=True, eq=False)
class _Data:
    observed: Floats
    counts: Floats
    bands: Bands
    known_noise: Floats | float

    @cached_property
    def cosines(self) -> Floats:
        """(bands, orders): cos k x_b."""
        top = 2 * np.pi * (self.bands.edges[-1] - 1 / 2) / self.bands.length
        return np.cos(np.outer(np.pi * self.bands.frequencies / top, _ORDERS))


def _start(data: _Data) -> "_Model":
    """Return the plain power law through the bands. Beside a known noise, it starts high, so that it stays positive."""
    hurst = first_guess(data.observed.T, data.bands)
    shapes, _ = data.bands.table(hurst)
    levels = (data.observed - np.minimum(data.known_noise, 0)) / shapes.T
    least_level = np.max(-2 * data.known_noise / shapes.T, axis=1)
    values = np.zeros((len(hurst), len(_PRIOR_PRECISION)))
    values[:, _HURST] = hurst
    values[:, _COSINES.start] = np.log(np.maximum(levels @ data.bands.shares, least_level))
    return _Model(data, values)


class _Model:
    """This is the model of every series, at one (series, parameters) array of values."""

    def __init__(self, data: _Data, values: Floats) -> None:
        self.data = data
        self.values = values
        self.penalty = values**2 @ _PRIOR_PRECISION
        self._law = add_noise(values[:, _HURST], values[:, _LOG_LIFT], data.bands)
        self._signal = self._law.spectra.T * np.exp(values[:, _COSINES] @ data.cosines.T)
        self.spectra = self._signal + data.known_noise

    def moved(self, step: Floats) -> "_Model":
        values = self.values + step
        values[:, _HURST] = values[:, _HURST].clip(self.data.bands.table.lowest, HIGHEST)
        return _Model(self.data, values)

    @cached_property
    def deviance(self) -> Floats:
        """(series,): minus twice the log of the likelihood times the priors. It is infinite where f_b is negative."""
        is_positive = self.spectra > 0
        spectra = np.where(is_positive, self.spectra, 1)
        deviance = np.vecdot(self.data.counts, np.log(spectra) + self.data.observed / spectra) + self.penalty
        return np.where(is_positive.all(axis=1), deviance, np.inf)

    @cached_property
    def _derivatives(self) -> Floats:
        """(series, bands, parameters): the derivatives of log f_b."""
        derivatives = np.empty((*self.spectra.shape, len(_PRIOR_PRECISION)))
        derivatives[..., _HURST] = self._law.by_hurst.T
        derivatives[..., _LOG_LIFT] = self._law.by_log_lift.T
        derivatives[..., _COSINES] = self.data.cosines
        return derivatives * (self._signal / self.spectra)[..., None]

    @cached_property
    def information(self) -> Floats:
        """(series, parameters, parameters): that of the data and of the priors."""
        weighted = self._derivatives.mT * self.data.counts[:, None] / 2
        return weighted @ self._derivatives + np.diag(_PRIOR_PRECISION + RIDGE)

    @property
    def standard_errors(self) -> Floats:
        return np.sqrt(np.linalg.inv(self.information)[:, _HURST, _HURST], dtype=float)

    @cached_property
    def _score(self) -> Floats:
        """(series, parameters): minus half the gradient of the deviance."""
        residuals = self.data.counts / 2 * (self.data.observed / self.spectra - 1)
        return np.vecdot(self._derivatives.mT, residuals[:, None]) - _PRIOR_PRECISION * self.values

    @cached_property
    def step(self) -> np.ndarray:
        """(series, parameters): the step of Fisher scoring. An exponent stays at a limit that it would cross."""
        step = np.linalg.solve(self.information, self._score[..., None])[..., 0]
        hurst = self.values[:, _HURST]
        is_too_low = (hurst <= self.data.bands.table.lowest) & (step[:, _HURST] < 0)
        is_too_high = (hurst >= HIGHEST) & (step[:, _HURST] > 0)
        is_held = is_too_low | is_too_high
        if not is_held.any():
            return step
        information = self.information.copy()
        information[is_held, _HURST, _HURST] *= HELD
        return np.linalg.solve(information, self._score[..., None])[..., 0]

    @cached_property
    def is_settled(self) -> Bools:
        return np.vecdot(self.step, self._score) < _TOLERANCE
