"""The deviance Σ_b n_b (log det F_b + tr F_b⁻¹ S_b) of F_b = W (C ∘ G_b) Wᵀ + q_b D, with exponents tied in groups."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import linalg

from .._types import Floats, Ints
from ..errors import InputError, NumericalError
from ..partitions import GroupedFit
from ..series import inverse_root
from .bands import Fourier
from .spectra import HIGHEST
from .tangent import Layout, Tangent, factored, layout_of

_MAX_ITERATIONS = 300
_TOLERANCE = 1e-3  # on the squared length of the next step, in standard errors
_MEMORY = 15  # steps
_SINGULAR = 1e-10  # the share of a source's power in a band that the other sources leave unexplained


@dataclass(frozen=True, eq=False)
class SpectralFit(GroupedFit):
    """The sources lie in order of their groups."""

    coherence: Floats  # C, with the sources' scales
    noise: Floats  # the diagonal of D, in the units of `noise_axes`; empty without the noise term

    @property
    def layout(self) -> Layout:
        return layout_of(tuple(self.sizes.tolist()))


class Likelihood:
    """The data hardly tell a wider gap from more correlated groups, and free correlations shrink the gaps by fitting
    noise. So the deviance has a weak penalty, −M log det of the coherence between groups. Noise may hide a source
    altogether, and then the signal's own −log det, added once, keeps the fit from taking all its power.
    """

    screening, settling, moves_from_fit = 4, 6, True

    def __init__(self, fourier: Fourier, noise: bool) -> None:
        m = fourier.n_channels
        if fourier.bands.counts.sum() < (needed := 3 * m):
            raise InputError(
                f"{m} channels need {needed} independent values in the chosen octaves, and have "
                f"{fourier.bands.counts.sum():.0f}. Use more samples, finer octaves or fewer channels."
            )
        # Whiten before squaring, so that a badly conditioned mixing costs half as many digits.
        self.whitening = inverse_root(fourier.sample(), "spectrum")
        self.fourier, self.bands = fourier.projected(self.whitening), fourier.bands
        self.noise_axes = (self.whitening / np.linalg.norm(self.whitening, axis=0)).T[: m if noise else 0]
        # With one more band, which stands for C: its spectrum is 1 for any exponent.
        self.shares, self.noise_spectrum = np.append(self.bands.shares, 0), np.append(self.bands.noise, 0)
        self._table = replace(self.bands.table, coefficients=np.pad(self.bands.table.coefficients, ((0, 1), (0, 0))))
        self.splits_previous = noise  # the noise of a fit with one group bends its axes
        self.lowest = self._table.lowest

    def cross_spectra(self, exponents: Floats, labels: Ints) -> tuple[Floats, Floats]:
        """G_b for each pair of sources, and the derivative of its logarithm in their mean exponent."""
        spectra, slopes = self._table((exponents[:, None] + exponents) / 2)
        return spectra.take(labels, 1).take(labels, 2), slopes.take(labels, 1).take(labels, 2)

    def single_group(self) -> SpectralFit:
        from scipy import optimize  # slow to import, and most jobs never need it

        shares, matrices, m = self.bands.shares, self.fourier.matrices, self.fourier.n_channels

        def profiled(hurst: float) -> tuple[float, Floats]:
            spectrum = self.bands.table(np.array(hurst))[0]
            common = (shares / spectrum @ matrices.reshape(len(shares), -1)).reshape(m, m)
            return m * shares @ np.log(spectrum) + np.linalg.slogdet(common)[1], common

        best = optimize.minimize_scalar(
            lambda h: profiled(h)[0], bounds=(self.lowest, HIGHEST), options={"xatol": 1e-6}
        )
        unmixing = np.linalg.inv(np.linalg.cholesky(profiled(best.x)[1]))
        noise, deviance = np.zeros(len(self.noise_axes)), self.bands.counts.sum() * (best.fun + m)
        fit = SpectralFit(np.zeros(m, int), np.array([best.x]), unmixing, np.eye(m), noise, deviance=deviance)
        return self.maximise(fit) if len(noise) else fit

    def own_exponents(self, fit: SpectralFit) -> tuple[Floats, Floats]:
        """Rotate each group to the axes of its remaining trend, and regress each source's log spectrum."""
        model, shares = Model(self, fit), self.bands.shares
        slopes = self.bands.table(fit.exponents)[1]
        slopes -= shares @ slopes
        weighted, total = model.weighted_residuals[:-1], model.total[:-1]
        exponents, unmixing = fit.exponents[fit.labels], fit.unmixing.copy()
        for group, slope in zip(fit.layout.groups, slopes.T, strict=True):
            weights = slope * model.spectra[:-1, group.start, group.start]
            axes = np.linalg.eigh(np.tensordot(weights, weighted[:, group, group], 1))[1].T
            seen, fitted = (np.vecdot(axes @ each[:, group, group], axes) for each in (model.observed, total))
            exponents[group] += shares * slope @ np.log(seen / fitted) / (shares @ slope**2)
            unmixing[group] = axes @ unmixing[group]
        return exponents.clip(self.lowest + 0.01, HIGHEST - 0.01), unmixing

    def regrouped(self, fit: SpectralFit, labels: Ints, exponents: Floats, unmixing: Floats) -> SpectralFit:
        order = np.argsort(labels, kind="stable")
        labels, unmixing = labels[order], unmixing[order]
        change, scales = unmixing @ np.linalg.inv(fit.unmixing), np.sqrt(self.bands.table(exponents[labels])[0])
        signal = change @ Model(self, fit).signal[:-1] @ change.T / (scales[:, :, None] * scales[:, None])
        start = SpectralFit(labels, exponents, unmixing, np.tensordot(self.bands.shares, signal, 1), fit.noise)
        while not np.isfinite(Model(self, start).deviance):  # a negative noise may outweigh the new signal
            start = replace(start, noise=start.noise / 2)
        return start

    def maximise(self, start: SpectralFit) -> SpectralFit:
        return self.improve(start, _MAX_ITERATIONS)

    def improve(self, start: SpectralFit, iterations: int) -> SpectralFit:
        """Fisher scoring with quasi-Newton corrections. The information is renewed when it predicts a step badly."""
        fit, damping = start, 0.0
        while iterations > 0 and damping < 1e3:
            model, steps, gain = _descend(Model(self, _normalised(fit)), iterations, damping)
            converged = bool(gain < _TOLERANCE and damping < 1e-6)
            fit = replace(model.fit, deviance=model.deviance, converged=converged)
            if converged:
                break
            iterations -= max(steps, 1)
            damping = damping / 100 if steps or gain < _TOLERANCE else max(100 * damping, 1e-4)
        return _normalised(fit)


class Model:
    """A fit's spectra, in the coordinates of its sources. As in `Tangent`, arrays end on a band that stands for C."""

    def __init__(self, likelihood: Likelihood, fit: SpectralFit, spectra: tuple[Floats, Floats] | None = None) -> None:
        self.likelihood, self.fit, self.layout = likelihood, fit, fit.layout
        self.spectra, self.log_slopes = spectra or likelihood.cross_spectra(fit.exponents, fit.labels)
        self.noise_axes = likelihood.noise_axes @ fit.unmixing.T
        self.signal = fit.coherence * self.spectra
        self.total = self.signal.copy()
        self.signal[-1] = 0
        self._barrier, self._penalty = (1 if len(fit.noise) else 0), (len(fit.labels) if len(fit.exponents) > 1 else 0)
        self.counts = np.append(likelihood.bands.counts, self._barrier + self._penalty)
        if len(fit.noise):
            self.total += np.multiply.outer(likelihood.noise_spectrum, self.noise_axes.T * fit.noise @ self.noise_axes)

    @cached_property
    def observed(self) -> Floats:
        return self.fit.unmixing @ self.likelihood.fourier.matrices @ self.fit.unmixing.T

    @cached_property
    def precision(self) -> Floats:
        return np.asarray(np.linalg.inv(self.total), float)

    @cached_property
    def weighted_residuals(self) -> Floats:
        """n P (S − Σ) P, which is minus the gradient of the deviance in each band's Σ."""
        weighted = self.precision.copy()
        weighted[:-1] = weighted[:-1] @ self.observed @ weighted[:-1] - weighted[:-1]
        weighted *= self.counts[:, None, None]
        weighted[-1] -= self._penalty * np.linalg.inv(self.fit.coherence * self.layout.same)
        return weighted

    @cached_property
    def deviance(self) -> float:
        """With the penalty. It is infinite where no process has these parameters, or negative noise empties a band.

        A band with fewer values than channels would otherwise reward that without end.
        """
        matrices = np.concatenate([self.total, [self.fit.coherence * self.layout.same]])
        try:
            pivots = np.linalg.cholesky(matrices).diagonal(axis1=1, axis2=2)
        except np.linalg.LinAlgError:
            return np.inf
        if (self.fit.noise < 0).any() and (pivots**2 < _SINGULAR * matrices.diagonal(axis1=1, axis2=2)).any():
            return np.inf
        logs = 2 * np.log(pivots).sum(axis=1)
        traces = np.einsum("bac,bac->b", self.precision[:-1], self.observed)
        jacobian = 2 * np.linalg.slogdet(self.fit.unmixing)[1]
        deviance = self.counts[:-1] @ (logs[:-2] + traces - jacobian) + self._penalty * (logs[-1] - logs[-2])
        return float(deviance - self._barrier * (logs[-2] + self._levels.sum() - jacobian))

    @property
    def _levels(self) -> Floats:
        """The mean of log G_b for each source."""
        return self.likelihood.shares @ np.log(self.spectra.diagonal(axis1=1, axis2=2))

    @cached_property
    def tangent(self) -> Tangent:
        shares, noise = self.likelihood.shares, self.likelihood.noise_spectrum
        return Tangent(self.layout, shares, self.spectra, self.signal, self.log_slopes, noise, self.noise_axes)

    @cached_property
    def score(self) -> Floats:
        """Minus half the gradient of the deviance."""
        score = self.tangent.scores(self.weighted_residuals[None])[0][:, 0]
        if self._barrier:
            slopes = self.likelihood.shares @ self.log_slopes.diagonal(axis1=1, axis2=2)
            score[: len(self.fit.exponents)] += self._barrier / 2 * np.bincount(self.fit.labels, slopes)
        return score

    @property
    def information(self) -> Floats:
        """Of the data and the penalty. A unit prior on the mixing keeps steps short where the data say nothing."""
        information, mixing = self.tangent.information(self.precision, self.counts)[0], self.layout.mixing
        levels = self._levels + np.log(self.fit.coherence.diagonal())
        information[mixing, mixing] += np.exp(levels - levels[:, None])[~self.layout.same]
        return information

    def moved(self, step: Floats) -> "Model":
        """C also takes up the step's effects of second order, which straightens the deviance's valleys."""
        fit, m, end = self.fit, len(self.fit.labels), len(step) - len(self.fit.noise)
        exponents = (fit.exponents + step[: len(fit.exponents)]).clip(self.likelihood.lowest, HIGHEST)
        mixing = np.eye(m)
        mixing[~self.layout.same] = step[self.layout.mixing]
        change, spectra = np.linalg.inv(mixing), self.likelihood.cross_spectra(exponents, fit.labels)
        linear = change @ (self.signal + self.tangent.change(step[:end])) @ change.T / spectra[0]
        coherence = (self.likelihood.shares @ linear.reshape(len(linear), -1)).reshape(m, m)
        moved = SpectralFit(fit.labels, exponents, change @ fit.unmixing, coherence, fit.noise + step[end:])
        return Model(self.likelihood, moved, spectra)


def _descend(model: Model, iterations: int, damping: float) -> tuple[Model, int, float]:
    """L-BFGS, started from the Fisher information. Also gives the steps taken, and what the last one promised."""
    information, exponents = model.information, model.fit.exponents
    pull = model.score[: len(exponents)]
    held = np.flatnonzero(
        ((exponents < model.likelihood.lowest + 1e-4) & (pull < 0)) | ((exponents > HIGHEST - 1e-4) & (pull > 0))
    )
    information[held, held] *= 1e12
    try:
        factor = factored(information, 1e-10 + damping)
    except NumericalError:
        return model, 0, np.inf
    history: list[tuple[Floats, Floats]] = []  # each step, and the fall of the score along it
    patience = len(model.fit.labels) // 4  # shortened steps that cost about as much as a new information matrix
    for taken in range(min(iterations, _MEMORY)):
        step = _quasi_newton(model.score, history, factor)
        if (gain := float(step @ model.score)) < _TOLERANCE:
            return model, taken, gain
        for share in 0.4 ** np.arange(8):
            if (trial := model.moved(share * step)).deviance < model.deviance - 0.1 * share * gain:
                break
            patience -= 1
        else:
            return model, taken, gain
        model, score = trial, model.score
        if patience < 0:
            break
        fall = score - model.score
        fall[held] = 0
        if step @ fall > 0.05 * share * gain:
            history.append((share * step, fall))
    return model, taken + 1, gain


def _quasi_newton(score: Floats, history: list[tuple[Floats, Floats]], factor: tuple[Floats, bool]) -> Floats:
    if not history:
        return linalg.cho_solve(factor, score, check_finite=False)
    step, fall = history[-1]
    along = step @ score / (step @ fall)
    rest = _quasi_newton(score - along * fall, history[:-1], factor)
    return rest + (along - fall @ rest / (step @ fall)) * step


def _normalised(fit: SpectralFit) -> SpectralFit:
    """The same model, with groups in ascending order and each group's block of C the identity."""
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
