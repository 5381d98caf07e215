"""What a fit's scores over stretches of time give: the test within its groups, and its exponents' errors."""

from functools import cache, cached_property, partial
from typing import Any

import numpy as np
from scipy import linalg, special

from .._types import Floats
from ..equality import TestResult
from ..partitions import grow_groups
from ..sign_flips import sign_flip_test
from .likelihood import Likelihood, Model, SpectralFit
from .spectra import within_limits
from .stretches import N_STRETCHES, inner_stretches, stretch_residuals
from .tangent import factored

_POWER = 0.8


def grow(likelihood: Likelihood, alpha: float, signs: Floats, **options: Any) -> tuple[list["Inference"], list[float]]:
    """The fits with more and more groups, until the test accepts one, and their p-values."""
    inference = cache(partial(Inference, likelihood))
    fits, pvalues = grow_groups(likelihood, lambda fit: inference(fit).test(signs), alpha, **options)
    return [inference(fit) for fit in fits], pvalues


class Inference:
    def __init__(self, likelihood: Likelihood, fit: SpectralFit) -> None:
        self.likelihood, self.fit, self.model = likelihood, fit, Model(likelihood, fit)
        self._counts = likelihood.bands.counts
        # One group without noise has closed forms, which cost M² and not M⁶.
        self._is_plain = len(fit.exponents) == 1 and not len(fit.noise)

    def test(self, signs: Floats) -> TestResult:
        """The score test that each group has a single exponent."""
        return self._flipped(self.efficient_scores, signs)

    def curvature_test(self, place: slice, signs: Floats) -> TestResult:
        """Whether any mixture of the sources bends away from the fit over these bands."""
        bands, roots = self.likelihood.bands, np.sqrt(self._counts[place])
        profile = np.linalg.qr(roots[:, None] * np.vander(np.log(bands.frequencies[place]), 3, increasing=True))[0][
            :, -1
        ]
        return self._flipped(
            np.tensordot(self._residuals[:, place], roots * profile, (1, 0)).reshape(N_STRETCHES, -1), signs
        )

    def _flipped(self, scores: Floats, signs: Floats) -> TestResult:
        inner = inner_stretches(self.likelihood.bands, len(self.fit.labels))
        scores = scores[inner]
        return sign_flip_test(scores @ scores.T, signs[:, inner])

    @cached_property
    def efficient_scores(self) -> Floats:
        """For each stretch, the tested scores without what the fit has absorbed, scaled by their information."""
        if self._is_plain:
            trends, m = self._trends, len(self.fit.labels)
            return (trends - np.multiply.outer(trends.trace(axis1=1, axis2=2) / m, np.eye(m))).reshape(N_STRETCHES, -1)
        scores, root = self._efficient
        return linalg.solve_triangular(root, scores, "T").T

    @property
    def standard_errors(self) -> Floats:
        if self._is_plain:
            influences = self._trends.trace(axis1=1, axis2=2) / len(self.fit.labels)
            return np.sqrt([influences @ influences])
        return self._errors[: len(self.fit.exponents)]

    @property
    def converged(self) -> bool:
        """Whether the fit reached a maximum, with no exponent at a limit."""
        return self.fit.converged and bool(within_limits(self.fit.exponents, self.likelihood.lowest).all())

    @property
    def noise_variances(self) -> Floats:
        """In the channels' own units. Only a fit with the noise term has them."""
        return self.fit.noise / np.sum(self.likelihood.whitening**2, axis=0)

    @property
    def noise_errors(self) -> Floats:
        return self._errors[len(self.fit.exponents) :] if len(self.fit.noise) else np.empty(0)

    def smallest_gap(self, alpha: float) -> float | None:
        """How far one source's exponent must lie from its group's for the test to find it four times in five.

        Noise hides some sources more than others, so this is the root mean square over the sources.
        """
        sizes, m = self.fit.sizes, len(self.fit.labels)
        if not (dimension := np.sum(sizes * (sizes + 1) // 2 - 1)):
            return None
        scores = self.efficient_scores[inner_stretches(self.likelihood.bands, m)]
        # Estimating the scores' variance from few stretches makes the statistic's law nearer Fisher's than χ².
        freedom = dimension, dimension * (len(scores) - 1)
        needed = special.ncfdtrinc(*freedom, 1 - _POWER, special.fdtri(*freedom, 1 - alpha))
        variance = scores.var(axis=0, ddof=1).sum() / dimension * N_STRETCHES**2 / len(scores)
        return float(np.sqrt(needed * variance * np.mean(1 / self._squared_shifts())))

    def _squared_shifts(self) -> Floats:
        """Of the efficient scores, when one source's exponent moves by 1."""
        m, layout = len(self.fit.labels), self.model.layout
        if self._is_plain:
            return np.array([1 - 1 / m])
        noise, (a, c) = (
            self.model.noise_axes.T * self.fit.noise @ self.model.noise_axes,
            np.nonzero(np.triu(layout.same)),
        )
        axes = linalg.block_diag(*(np.linalg.eigh(noise[group, group])[1] for group in layout.groups))
        moves = (axes[a] * axes[c] / (1 + (a == c))[:, None])[:, self.fit.sizes[self.fit.labels] > 1]
        return np.sum((np.triu(self._efficient[1]) @ moves) ** 2, axis=0)

    @cached_property
    def _efficient(self) -> tuple[Floats, Floats]:
        """The scores, and the upper Cholesky factor of their information."""
        fitted, tested = self._scores[0], self.model.layout.tested @ self._scores[1]
        # Without the penalty, so that the bias which it causes is projected out too.
        own, shared, among = self.model.tangent.information(self.model.precision, np.append(self._counts, 0))
        root = factored(own)[0]
        absorbed, explained = (linalg.solve_triangular(root, each, "T") for each in (shared.T, fitted))
        # A shift of a whole group has been fitted, and has no information left.
        left = among - absorbed.T @ absorbed + 1e-7 * np.diag(among.diagonal())
        return tested - absorbed.T @ explained, factored(left)[0]

    @cached_property
    def _errors(self) -> Floats:
        """Of the exponents and the noise: the spread of the stretches' influences, and the penalty's own width."""
        information = self.model.information
        end = len(information) - len(self.fit.noise)
        wanted = np.r_[: len(self.fit.exponents), end : len(information)]
        weights = linalg.cho_solve(factored(information), 1.0 * (np.arange(len(information))[:, None] == wanted))
        changes = np.array([self.model.precision[-1] @ self.model.tangent.change(each)[-1] for each in weights[:end].T])
        penalty = self.model.counts[-1] / 2 * np.sum(changes * changes.mT, axis=(1, 2))
        return np.sqrt(np.sum((weights.T @ self._scores[0]) ** 2, axis=1) + penalty)

    @cached_property
    def _whitening(self) -> Floats:
        """Turns each band's sources into white series. It varies smoothly, so that an event stays where it is."""
        scales = np.sqrt(self.model.total[:-1].diagonal(axis1=1, axis2=2))[:, None]
        if self._is_plain:
            return np.eye(len(self.fit.labels)) / scales
        levels = np.exp(np.log(scales) @ (self.model.layout.same / self.fit.sizes[self.fit.labels]))
        values, vectors = np.linalg.eigh(self.model.total[:-1] / levels / levels.mT)
        return vectors / np.sqrt(values)[:, None] @ vectors.mT / levels

    @cached_property
    def _residuals(self) -> Floats:
        matrices, fourier = self._whitening @ self.fit.unmixing, self.likelihood.fourier
        whitened = (matrix @ part for matrix, part in zip(matrices, fourier.parts, strict=True))
        return stretch_residuals(whitened, fourier.bands, crossed=True)

    @cached_property
    def _scores(self) -> tuple[Floats, Floats]:
        weighted = self._whitening.mT * self._counts[:, None, None] @ self._residuals @ self._whitening
        return self.model.tangent.scores(np.pad(weighted, ((0, 0), (0, 1), (0, 0), (0, 0))))

    @cached_property
    def _trends(self) -> Floats:
        """Each stretch's influence on the matrix of exponents."""
        shares, slopes = self.likelihood.bands.shares, self.model.log_slopes[:-1, 0, 0]
        slopes = slopes - shares @ slopes
        return np.tensordot(self._residuals, shares * slopes / (shares @ slopes**2), (1, 0))
