"""Fit a power law to each of many series alone. This is the one solver behind every exponent of a single series.

A series of increments has this spectrum in band b:

    f_b = c (G_b + r q_b) exp(a_1 cos x_b + … + a_5 cos 5x_b) / |1 − φ exp(i x_b)|² + s λ_b^(1 − 2h).

G_b is the power law, and r q_b is white noise on the path, or averaging if r is negative. The pole φ and the cosines
stand for short memory and for filters, as in the FEXP estimator (Moulines and Soulier, 1999). Their angle x_b is the
frequency λ_b, scaled to reach π at the top of the range. The last term is another power law that is mixed in. With
h = 3/2, it is the spectrum of level shifts (Hou and Perron, 2014).

If all those terms were free, they could imitate any exponent. So a `Prior` says how large each is expected to be. The
*sharp* fit leaves them all out, and `flaws.py` averages over several priors.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ofbm_core._types import Bools, Floats
from ofbm_core.errors import NumericalError

from .bands import Bands, Fourier
from .spectra import HIGHEST
from .stretches import stretch_residuals

_USUAL_COSINES = np.array([1, 0.25, 0.035, 0.012, 0.004])  # about those of an AR(1) filter of 0.4
# The places of the parameters. The noise counts by the log of the factor by which it lifts its band, the pole by its
# inverse tanh, and the other law by the log of its ratio to the series' own in the lowest band.
HURST, _LOG_SCALE, LOG_LIFT, _POLE, _LOG_ADDED, _ADDED_HURST = range(6)
_COSINES = slice(6, None)
_LONGEST_STEP = np.array([0.3, 3, 1.5, 0.5, 2, 0.3, 3, 3, 3, 3, 3])
_LOG_LIFT_LIMITS = (-5.0, 14.0)  # beyond them, the highest band is all but empty, or the signal is lost in every band
_START_LIMITS = (0.1, 1.2)  # of the exponent
_TOLERANCE = 1e-4  # on the squared length of the next step, in standard errors
_MAX_STEPS = 100
_LEAST_GAIN = 0.5  # of its promise; a step that keeps less has overshot, and the next is shortened
_FIXED, _FREE = 1e-8, 1e3  # the sizes of a term that is left out, and of one about which nothing is assumed
_HELD = 1e12  # added to the curvature of a parameter that is held at a limit


class Expected(NamedTuple):
    """The Gaussian prior of one parameter."""

    mean: float
    size: float


class Prior(NamedTuple):
    """How large each term beside the power law is expected to be. By default, none is there."""

    hurst: Expected = Expected(0, _FREE)
    log_lift: Expected = Expected(0, _FIXED)
    pole: Expected = Expected(0, _FIXED)
    log_added: Expected = Expected(-100, _FIXED)
    added_hurst: Expected = Expected(3 / 2, _FIXED)
    cosines: float = _FIXED  # times their usual sizes

    def as_array(self) -> Floats:
        """Return each parameter's mean and size, shaped (2, parameters)."""
        log_scale = Expected(0, _FREE**2)  # so wide that the series' units leave no trace
        cosines = [Expected(0, self.cosines * usual) for usual in _USUAL_COSINES]
        return np.transpose(
            [self.hurst, log_scale, self.log_lift, self.pole, self.log_added, self.added_hurst, *cosines]
        )


@dataclass(frozen=True, eq=False)
class _Problem:
    """Spectra to fit, with a row for each fit."""

    bands: Bands
    observed: Floats  # (fits, bands)
    counts: Floats  # (fits, bands): the numbers of Gaussian values that would make them as precise as they are
    known_noise: Floats  # (fits, bands), which is added to the model as it is
    means: Floats  # (fits, parameters), of the priors
    precisions: Floats

    def only(self, rows: np.ndarray) -> "_Problem":
        arrays = self.observed, self.counts, self.known_noise, self.means, self.precisions
        return _Problem(self.bands, *(array[rows] for array in arrays))


class ChannelFits:
    """The model of several spectra, at one (fits, parameters) array of values."""

    def __init__(self, problem: _Problem, values: Floats) -> None:
        self.problem = problem
        self.values = values
        self.hurst = values[:, HURST]
        self.log_lift = values[:, LOG_LIFT]
        self.power_law, signal, self.derivatives = _evaluate(values, problem.bands)
        self.spectra = signal + problem.known_noise  # (fits, bands)
        self.derivatives /= self.spectra[:, None]  # (fits, parameters, bands), of the log spectra
        self.ratios = problem.observed / self.spectra
        self.penalty = np.vecdot(problem.precisions, (values - problem.means) ** 2)

    @cached_property
    def deviance(self) -> Floats:
        """Minus twice the log of the likelihood times the priors. It is infinite where a spectrum is negative."""
        is_positive = self.ratios > 0
        ratios = np.where(is_positive, self.ratios, 1)
        deviance = np.vecdot(self.problem.counts, ratios - 1 - np.log(ratios)) + self.penalty
        return np.where(is_positive.all(axis=1), deviance, np.inf)

    @cached_property
    def information(self) -> Floats:
        """(fits, parameters, parameters): that of the data and of the priors."""
        return self._curvature(self.problem.counts / 2)

    @cached_property
    def _influence(self) -> Floats:
        """(fits, parameters, bands): the inverse information times the derivatives."""
        return np.linalg.solve(self.information, self.derivatives).astype(float)

    @property
    def variance(self) -> Floats:
        """The exponent's variance. It includes whatever the data cannot tell apart from the exponent."""
        return np.linalg.inv(self.information)[:, HURST, HURST].astype(float)

    @property
    def unbiased_hurst(self) -> Floats:
        """The exponent without its bias of second order (Cordeiro and McCullagh, 1991).

        A band of few values mostly lies below its mean, and pulls the fit down by half its leverage.
        """
        leverages = self.problem.counts / 2 * np.sum(self.derivatives * self._influence, axis=1)
        return self.hurst + np.vecdot(self._influence[:, HURST], leverages) / 2

    @property
    def n_showing(self) -> Floats:
        """The number of values in the bands where the power law makes up most of the spectrum."""
        return np.vecdot(self.problem.counts, self.power_law > self.spectra / 2)

    @property
    def log_evidence(self) -> Floats:
        """The log probability of the data under the prior, by Laplace's approximation and up to a constant."""
        narrowing = np.linalg.slogdet(self.information).logabsdet - np.log(self.problem.precisions).sum(axis=1)
        return -(self.deviance + narrowing) / 2

    @property
    def is_settled(self) -> Bools:
        """Whether each fit is at a maximum, which may lie at a limit."""
        _, promise = self.find_step()
        return promise < _TOLERANCE

    def find_step(self) -> tuple[Floats, Floats]:
        """Return Newton's step, and how far it promises to lower the deviance. A parameter stays at a limit that pulls.

        The curvature is the observed one. The expected one makes the steps swing where the model does not fit.
        """
        problem = self.problem
        residuals = problem.counts / 2 * (self.ratios - 1)
        score = np.vecdot(self.derivatives, residuals[:, None]) - problem.precisions * (self.values - problem.means)
        lowest, highest = _limits(problem.bands)
        is_held = np.where(score < 0, self.values <= lowest, self.values >= highest)
        curvature = self._curvature(problem.counts / 2 * self.ratios, _HELD * is_held)
        step = np.linalg.solve(curvature, score[..., None])[..., 0].astype(float)
        return step, np.vecdot(step, score)

    def compute_errors(self, fourier: Fourier) -> Floats:
        """Return the exponents' standard errors, from the spread of the stretches' influences. See `inference.py`."""
        # (bands, series): how far the exponent moves for each band's relative residual.
        influence = (self._influence[:, HURST] * self.problem.counts / 2).T
        residuals = stretch_residuals(fourier.whitened(self.spectra.T), fourier.bands, crossed=False)
        return np.linalg.norm(residuals.sum_over_bands(influence), axis=0)

    def _curvature(self, weights: Floats, raised: Floats | float = 0.0) -> Floats:
        curvature = self.derivatives * weights[:, None] @ self.derivatives.mT
        diagonal = np.arange(self.values.shape[1])
        curvature[:, diagonal, diagonal] += self.problem.precisions + raised
        return curvature


def fit_sharply(variances: Floats, bands: Bands, *, noise: bool, max_steps: int = _MAX_STEPS) -> ChannelFits:
    """Fit the power law alone to (bands, series) spectra, or with white noise of any size."""
    prior = Prior(log_lift=Expected(0, _FREE)) if noise else Prior()
    return fit_channels(variances.T, bands.counts, bands, [prior], max_steps=max_steps)


def fit_channels(
    observed: Floats,
    counts: Floats,
    bands: Bands,
    priors: Sequence[Prior],
    known_noise: Floats | float = 0.0,
    max_steps: int = _MAX_STEPS,
) -> ChannelFits:
    """Fit each of the (series, bands) spectra under each prior. The fits come prior by prior.

    All fits take their steps side by side, and each shortens its own for as long as that does not help.
    """
    if not (observed > 0).all():
        raise NumericalError("A channel is constant, or has no power at some frequencies. Leave it out.")
    spectra = [np.tile(each, (len(priors), 1)) for each in np.broadcast_arrays(observed, counts, known_noise)]
    means, sizes = np.repeat([prior.as_array() for prior in priors], len(observed), axis=0).swapaxes(0, 1)
    problem = _Problem(bands, spectra[0], spectra[1], spectra[2], means, sizes**-2.0)
    limits = _limits(bands)

    values = _start(problem)
    fits = ChannelFits(problem, values)
    deviance = fits.deviance
    steps, promises = fits.find_step()
    shares = np.ones(len(values))
    for _ in range(max_steps):
        rows = np.flatnonzero(promises >= _TOLERANCE)
        if not len(rows):
            break
        excess = np.abs(steps[rows] / _LONGEST_STEP).max(axis=1)
        taken = shares[rows] / np.maximum(excess, 1)
        trial = ChannelFits(problem.only(rows), (values[rows] + taken[:, None] * steps[rows]).clip(*limits))
        gains = deviance[rows] - trial.deviance
        has_kept_promise = gains > _LEAST_GAIN * taken * promises[rows]
        shares[rows] = np.where(has_kept_promise, np.minimum(2 * shares[rows], 1), shares[rows] / 2)

        is_better = gains > 0
        trial_steps, trial_promises = trial.find_step()
        moved = rows[is_better]
        values[moved] = trial.values[is_better]
        deviance[moved] = trial.deviance[is_better]
        steps[moved] = trial_steps[is_better]
        promises[moved] = trial_promises[is_better]
    return ChannelFits(problem, values)


def _limits(bands: Bands) -> Floats:
    """Return the lowest and the highest value of each parameter."""
    limits = np.outer([-np.inf, np.inf], np.ones(len(_LONGEST_STEP)))
    limits[:, HURST] = bands.table.lowest, HIGHEST
    limits[:, LOG_LIFT] = _LOG_LIFT_LIMITS
    return limits


def _start(problem: _Problem) -> Floats:
    """Return the priors' means, with the exponent and the scale that then suit the spectrum."""
    bands = problem.bands
    values = problem.means.copy()
    values[:, HURST] = 1 / 2
    _, shapes, _ = _evaluate(values, bands)
    centred = bands.log_frequencies
    slopes = np.log(problem.observed / shapes) @ (bands.shares * centred) / (bands.shares @ centred**2)
    values[:, HURST] = (1 / 2 - slopes / 2).clip(*_START_LIMITS)

    _, shapes, _ = _evaluate(values, bands)
    scales = (problem.observed - np.minimum(problem.known_noise, 0)) / shapes @ bands.shares
    least_scales = np.max(-2 * problem.known_noise / shapes, axis=1)  # so that the spectrum stays positive
    values[:, _LOG_SCALE] = np.log(np.maximum(scales, least_scales))
    return values


def _evaluate(values: Floats, bands: Bands) -> tuple[Floats, Floats, Floats]:
    """Return the (fits, bands) filtered power laws and whole spectra, and the spectra's derivatives."""
    law, log_slopes = (each.T for each in bands.table(values[:, HURST]))

    # The noise counts by the band in which it matters most. On that scale, no amount of negative noise empties a band.
    noisiest = np.arange(len(values)), np.argmin(law / bands.noise, axis=1)
    unit_noise = np.outer((law / bands.noise)[noisiest], bands.noise)  # this much would double that band
    lift = np.exp(values[:, LOG_LIFT, None])
    noise = (lift - 1) * unit_noise

    cosines = bands.cosines(len(_USUAL_COSINES))
    pole = np.tanh(values[:, _POLE, None])
    damping = 1 - 2 * pole * cosines[0] + pole**2
    scale = np.exp(values[:, _LOG_SCALE, None])
    gain = scale * np.exp(values[:, _COSINES] @ cosines) / damping
    filtered = gain * (law + noise)

    log_fall = np.log(bands.differencing / bands.differencing[0])
    log_added = values[:, _LOG_ADDED, None] + (1 / 2 - values[:, _ADDED_HURST, None]) * log_fall
    added = scale * law[:, :1] * np.exp(log_added)

    derivatives = np.empty((*values.shape, len(bands.counts)))
    derivatives[:, HURST] = gain * (law * log_slopes + noise * log_slopes[noisiest][:, None])
    derivatives[:, HURST] += added * log_slopes[:, :1]
    derivatives[:, _LOG_SCALE] = filtered + added
    derivatives[:, LOG_LIFT] = gain * lift * unit_noise
    derivatives[:, _POLE] = filtered * 2 * (cosines[0] - pole) * (1 - pole**2) / damping
    derivatives[:, _LOG_ADDED] = added
    derivatives[:, _ADDED_HURST] = -added * log_fall
    derivatives[:, _COSINES] = filtered[:, None] * cosines
    return gain * law, filtered + added, derivatives
