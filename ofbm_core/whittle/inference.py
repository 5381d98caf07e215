"""What a fit's scores over stretches of time give: the test within its groups, and its exponents' errors."""

from functools import cache, cached_property, partial
from typing import Any

import numpy as np
from scipy import linalg

from .._types import Floats
from ..equality import TestResult
from ..partitions import grow_groups
from ..sign_flips import sign_flip_test
from .likelihood import Likelihood, Model, SpectralFit
from .stretches import N_STRETCHES, inner_stretches, stretch_residuals
from .tangent import factored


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
        inner = inner_stretches(self.likelihood.bands, len(self.fit.labels))
        scores = self.efficient_scores[inner]
        return sign_flip_test(scores @ scores.T, signs[:, inner])

    @cached_property
    def efficient_scores(self) -> Floats:
        """For each stretch, the tested scores without what the fit has absorbed, scaled by their information."""
        if self._is_plain:
            trends, m = self._trends, len(self.fit.labels)
            return (trends - np.multiply.outer(trends.trace(axis1=1, axis2=2) / m, np.eye(m))).reshape(N_STRETCHES, -1)
        fitted, tested = self._scores[0], self.model.layout.tested @ self._scores[1]
        # Without the penalty, so that the bias which it causes is projected out too.
        own, shared, among = self.model.tangent.information(self.model.precision, np.append(self._counts, 0))
        root, lower = factored(own)
        absorbed, explained = (linalg.solve_triangular(root, x, "T", lower) for x in (shared.T, fitted))
        # A shift of a whole group has been fitted, and has no information left.
        root, lower = factored(among - absorbed.T @ absorbed + 1e-7 * np.diag(among.diagonal()))
        return linalg.solve_triangular(root, tested - absorbed.T @ explained, "T", lower).T

    @cached_property
    def standard_errors(self) -> Floats:
        """The spread of the stretches' influences. Where the penalty stands in for data, its width is added."""
        if self._is_plain:
            influences = self._trends.trace(axis1=1, axis2=2) / len(self.fit.labels)
            return np.sqrt([influences @ influences])
        information = self.model.information
        weights = linalg.cho_solve(factored(information), np.eye(len(information), len(self.fit.exponents)))
        end = len(weights) - len(self.fit.noise)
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

    def _residuals(self) -> Floats:
        matrices, fourier = self._whitening @ self.fit.unmixing, self.likelihood.fourier
        whitened = (matrix @ part for matrix, part in zip(matrices, fourier.parts, strict=True))
        return stretch_residuals(whitened, fourier.bands, crossed=True)

    @cached_property
    def _scores(self) -> tuple[Floats, Floats]:
        weighted = self._whitening.mT * self._counts[:, None, None] @ self._residuals() @ self._whitening
        return self.model.tangent.scores(np.pad(weighted, ((0, 0), (0, 1), (0, 0), (0, 0))))

    @cached_property
    def _trends(self) -> Floats:
        """Each stretch's influence on the matrix of exponents."""
        shares, slopes = self.likelihood.bands.shares, self.model.log_slopes[:-1, 0, 0]
        slopes = slopes - shares @ slopes
        return np.tensordot(self._residuals(), shares * slopes / (shares @ slopes**2), (1, 0))
