"""Gaussian quasi-likelihood of S_j = c_j W Δ_j C Δ_j Wᵀ, with exponents tied within groups.

Each octave has a free scale c_j, so the groups are found from how the spectrum's shape changes. An exponent
here is therefore relative; the slope of the scales makes it absolute.
"""

from dataclasses import dataclass, replace

import numpy as np

from .._types import Floats, Ints
from ..partitions import GroupedFit
from .blocks import BlockSpectra

LOG2 = np.log(2)
_MAX_ITERATIONS = 500
RESTARTS = 6
_TOLERANCE = 1e-3  # on the gradient, in steps of about one standard error


@dataclass(frozen=True, eq=False)
class TiedFit(GroupedFit):
    log_scales: Floats  # log c_j


@dataclass(frozen=True, eq=False)
class Likelihood:
    """The deviance n (log det C + M Σ p_j log c_j − 2 log |det B|), with B = W⁻¹ and C profiled out.

    The data hardly tell a wider gap from more correlated groups, and free correlations shrink the gaps by
    fitting noise. So `prior` pseudo-observations of uncorrelated groups are added.
    """

    spectra: Floats  # p_j S_j
    shares: Floats
    offsets: Floats
    n: float
    prior: float
    screening, settling, moves_from_fit, splits_previous = 25, 150, False, True

    @classmethod
    def of(cls, blocks: BlockSpectra, prior_factor: float = 1.0) -> "Likelihood":
        prior = prior_factor * blocks.sums.shape[-1]
        return cls(blocks.sums.sum(axis=0), blocks.shares, blocks.offsets, blocks.counts.sum(), prior)

    def single_group(self) -> TiedFit:
        m = self.spectra.shape[1]
        return TiedFit(np.zeros(m, dtype=int), np.zeros(1), np.eye(m), np.zeros(len(self.shares)))

    def regrouped(self, fit: TiedFit, labels: Ints, exponents: Floats, unmixing: Floats) -> TiedFit:
        return replace(fit, labels=labels, exponents=exponents, unmixing=unmixing)

    def demixers(self, fit: TiedFit) -> Floats:
        """Δ_j⁻¹ B / √c_j, which turns each octave's spectrum into C under the model."""
        return self._rescaling(fit.exponents[fit.labels], fit.log_scales) * fit.unmixing

    def residuals(self, fit: TiedFit) -> Floats:
        demixers = self.demixers(fit)
        return demixers @ self.spectra @ demixers.mT

    def maximise(self, start: TiedFit, rounds: int = RESTARTS) -> TiedFit:
        fit = start
        for _ in range(rounds):  # a fresh start rescales the problem, when the last run has moved far
            fit = self.improve(fit, _MAX_ITERATIONS)
            if fit.converged:
                break
        return fit

    def improve(self, start: TiedFit, iterations: int) -> TiedFit:
        """Some way towards the maximum."""
        return self._normalised(self._descend(self._normalised(start), iterations))

    def own_exponents(self, fit: TiedFit) -> tuple[Floats, Floats]:
        """Rotate each group to the axes of its remaining trend: first-order exponents, and that unmixing."""
        trend = np.tensordot(self.offsets, self.residuals(fit), 1) / (2 * LOG2 * (self.shares @ self.offsets**2))
        exponents, unmixing = fit.exponents[fit.labels], fit.unmixing.copy()
        for group in range(len(fit.exponents)):
            members = fit.labels == group
            values, vectors = np.linalg.eigh(trend[np.ix_(members, members)])
            exponents[members] += values
            unmixing[members] = vectors.T @ fit.unmixing[members]
        return exponents, unmixing

    def _rescaling(self, exponents: Floats, log_scales: Floats) -> Floats:
        logs = LOG2 * np.outer(self.offsets, exponents) + log_scales[:, None] / 2
        return np.exp(-np.clip(logs, -50, 50))[:, :, None]  # only a wild trial step reaches the bounds

    def _normalised(self, fit: TiedFit) -> TiedFit:
        """The same model, with groups in ascending order and each group's block of C the identity."""
        order, common, unmixing = (
            np.argsort(fit.exponents),
            self.residuals(fit).sum(axis=0),
            fit.unmixing.copy(),
        )
        for group in order:
            members = fit.labels == group
            values, vectors = np.linalg.eigh(common[np.ix_(members, members)])
            unmixing[members] = (vectors / np.sqrt(values)) @ vectors.T @ unmixing[members]
        return replace(fit, labels=np.argsort(order)[fit.labels], exponents=fit.exponents[order], unmixing=unmixing)

    def _descend(self, start: TiedFit, iterations: int) -> TiedFit:
        from scipy import optimize  # slow to import, and most jobs never need it

        labels, same, m = start.labels, start.same_group, len(start.labels)
        spectra = start.unmixing @ self.spectra @ start.unmixing.T
        constant = -2 * np.linalg.slogdet(start.unmixing)[1]
        prior, times = self.prior / (self.n + self.prior), LOG2 * self.offsets
        steps, members = _Steps(self, start), np.eye(len(start.exponents))[labels]

        def objective(x: Floats) -> tuple[float, Floats]:
            exponents, log_scales, change = steps.parameters(x)
            rescaling = self._rescaling(exponents[labels], log_scales)
            half = rescaling * change @ spectra
            residuals = half @ (rescaling * change).mT
            common = residuals.sum(axis=0)
            matrices = np.array([common, common * same, change])
            logs, inverses = np.linalg.slogdet(matrices)[1], np.linalg.inv(matrices)
            value = (1 - prior) * logs[0] + prior * logs[1] - 2 * logs[2] + m * self.shares @ log_scales + constant
            weight = (1 - prior) * inverses[0] + prior * inverses[1]
            levels = np.sum(weight * residuals, axis=2)
            gradient = steps.gradient(
                -2 * times @ levels @ members,
                m * self.shares - levels.sum(axis=1),
                2 * np.sum(rescaling * (weight @ half), axis=0) - 2 * inverses[2].T,
            )
            return self.n * value, self.n * gradient

        options = {"maxiter": iterations, "gtol": _TOLERANCE, "ftol": 0.0}
        result = optimize.minimize(objective, np.zeros(steps.size), jac=True, method="L-BFGS-B", options=options)
        exponents, log_scales, change = steps.parameters(result.x)
        converged = bool(np.abs(result.jac).max() < 10 * _TOLERANCE)
        unmixing = change @ start.unmixing
        return TiedFit(labels, exponents, unmixing, log_scales, deviance=float(result.fun), converged=converged)


class _Steps:
    """Coordinates around a fit in which a unit step is about one standard error, whatever its direction."""

    def __init__(self, likelihood: Likelihood, start: TiedFit) -> None:
        self._start, shares, n = start, likelihood.shares, likelihood.n
        self._exponent = 1 / np.sqrt(4 * n * start.sizes * (shares @ (LOG2 * likelihood.offsets) ** 2))
        self._scale = 1 / np.sqrt(n * shares * len(start.labels))
        # The entries (a, b) and (b, a) of B act almost alike, so each such pair is whitened together.
        self._a, self._b = np.nonzero(np.triu(~start.same_group))
        gaps = start.exponents[start.labels[self._b]] - start.exponents[start.labels[self._a]]
        profiles = 2.0 ** np.multiply.outer(np.stack([gaps, -gaps], axis=1), likelihood.offsets)
        profiles -= (profiles @ shares)[..., None]
        values, vectors = np.linalg.eigh(2 * (n * (profiles * shares) @ profiles.mT + likelihood.prior) + np.eye(2))
        self._roots = vectors / np.sqrt(values)[:, None, :]
        self._ends = np.cumsum([len(start.sizes), len(shares), 2 * len(gaps)])
        self.size = int(self._ends[-1])

    def parameters(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """The exponents, the log scales, and the factor on the starting B."""
        first, second = self._ends[:2]
        change = np.eye(len(self._start.labels))
        change[self._a, self._b], change[self._b, self._a] = np.einsum(
            "pij,pj->ip", self._roots, x[second:].reshape(-1, 2)
        )
        exponents = self._start.exponents + self._exponent * x[:first]
        return exponents, self._start.log_scales + self._scale * x[first:second], change

    def gradient(self, by_exponent: Floats, by_scale: Floats, by_change: Floats) -> Floats:
        pairs = np.einsum("pij,ip->pj", self._roots, [by_change[self._a, self._b], by_change[self._b, self._a]])
        return np.concatenate([self._exponent * by_exponent, self._scale * by_scale, pairs.ravel()])
