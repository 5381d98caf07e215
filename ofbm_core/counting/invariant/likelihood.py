"""Fit the Gaussian quasi-likelihood of the wavelet spectra S_j = c_j W Δ_j C Δ_j Wᵀ, with exponents tied in groups.

Δ_j is diagonal, and holds 2^(t_j h) for each source's exponent h. Each octave has a free scale c_j, so the groups are
found from how the spectrum's shape changes. An exponent here is therefore relative, and the slope of the scales makes
it absolute.
"""

from dataclasses import dataclass, replace

import numpy as np

from ofbm_core._types import Floats, Ints

from ..descent import is_out_of_reach
from ..deviance import BandData, sum_over_bands
from ..free_exponents import PowerLaw, fit_free_exponents
from ..partitions import GroupedFit, Sources, group_means
from .blocks import BlockSpectra

LOG2 = np.log(2)
RESTARTS = 6
_MAX_ITERATIONS = 500
_TOLERANCE = 1e-3  # on the gradient, in steps of about one standard error
_LARGEST_LOG = 50  # of a rescaling; only a wild trial step reaches it


@dataclass(frozen=True, eq=False)
class TiedFit(GroupedFit):
    """A fit of the wavelet spectra."""

    log_scales: Floats  # log c_j


@dataclass(frozen=True, eq=False)
class WaveletLikelihood:
    """The deviance n (log det C + M Σ p_j log c_j − 2 log |det B|), with B = W⁻¹ and C profiled out.

    The data hardly tell a wider gap from more correlated groups, and free correlations shrink the gaps by
    fitting noise. So `prior` pseudo-observations of uncorrelated groups are added.
    """

    spectra: Floats  # (octaves, M, M): p_j S_j, which add up to the identity
    shares: Floats  # p_j, each octave's share of the coefficients
    offsets: Floats  # t_j
    n: float
    prior: float

    @classmethod
    def of(cls, blocks: BlockSpectra, prior_factor: float = 1.0) -> "WaveletLikelihood":
        prior = prior_factor * blocks.sums.shape[-1]
        return cls(blocks.sums.sum(axis=0), blocks.shares, blocks.offsets, blocks.counts.sum(), prior)

    def fit_one_group(self) -> TiedFit:
        """Return the fit with one exponent, which is the identity in the coordinates of the spectra."""
        m = self.spectra.shape[1]
        return TiedFit(np.zeros(m, dtype=int), np.zeros(1), np.eye(m), np.zeros(len(self.shares)))

    def fit_free_exponents(self, one_group: TiedFit) -> tuple[Sources, float]:
        """Fit an exponent to each source. Return the sources and the deviance."""
        m = len(one_group.labels)
        data = BandData.without_noise(self.spectra / self.shares[:, None, None], self.n * self.shares)
        law = PowerLaw(self._power_law, free_levels=True)
        sources, deviance = fit_free_exponents(data, law, self.separate_sources(one_group))
        return sources, deviance - self.n * m  # the traces add up to that, and this class leaves them out

    def separate_sources(self, fit: TiedFit) -> Sources:
        """Rotate each group to the axes of its remaining trend, which gives each source an exponent to first order."""
        residuals = self.residuals(fit)
        trend = sum_over_bands(self.offsets, residuals) / (2 * LOG2 * (self.shares @ self.offsets**2))
        exponents = fit.exponents[fit.labels]
        rotation = np.zeros_like(fit.unmixing)
        for group in range(len(fit.exponents)):
            members = fit.labels == group
            values, vectors = np.linalg.eigh(trend[np.ix_(members, members)])
            exponents[members] += values
            rotation[np.ix_(members, members)] = vectors.T
        middle = rotation @ residuals.sum(axis=0) @ rotation.T
        return Sources(exponents, rotation @ fit.unmixing, middle, fit.log_scales)

    def start_from(self, sources: Sources, labels: Ints) -> TiedFit:
        """Return a fit that ties the sources in these groups, each at its mean exponent."""
        start = TiedFit(labels, group_means(sources.exponents, labels), sources.unmixing, sources.nuisance)
        objective = _Objective(self, start)
        deviance, _ = objective(np.zeros(objective.n_parameters))
        return replace(start, deviance=deviance)

    def maximise(self, start: TiedFit, rival: float = np.inf, *, rounds: int = RESTARTS) -> TiedFit:
        """Maximise the likelihood, unless the deviance `rival` proves to be out of reach."""
        fit = start
        for _ in range(rounds):  # a fresh start rescales the problem, when the last run has moved far
            fit = self.improve(fit, _MAX_ITERATIONS, rival)
            if fit.converged or fit.gave_up:
                break
        return fit

    def improve(self, start: TiedFit, iterations: int, rival: float = np.inf) -> TiedFit:
        """Go at most so many iterations of L-BFGS towards the maximum."""
        from scipy import optimize  # slow to import, and most jobs never need it

        objective = _Objective(self, self._normalise(start))

        def stop_if_hopeless(intermediate_result: optimize.OptimizeResult) -> None:
            if is_out_of_reach(intermediate_result.fun, objective.last_promise, rival):
                raise StopIteration

        result = optimize.minimize(
            objective,
            np.zeros(objective.n_parameters),
            jac=True,
            method="L-BFGS-B",
            callback=stop_if_hopeless,
            options={"maxiter": iterations, "gtol": _TOLERANCE, "ftol": 0.0},
        )
        converged = bool(np.abs(result.jac).max() < 10 * _TOLERANCE)
        gave_up = not converged and is_out_of_reach(result.fun, objective.last_promise, rival)
        fit = replace(objective.fit_at(result.x), deviance=float(result.fun), converged=converged, gave_up=gave_up)
        return self._normalise(fit)

    def demixers(self, fit: TiedFit) -> Floats:
        """Return Δ_j⁻¹ B / √c_j, which turns each octave's spectrum into C under the model."""
        return self.rescaling(fit.exponents[fit.labels], fit.log_scales) * fit.unmixing

    def residuals(self, fit: TiedFit) -> Floats:
        """Return each octave's estimate of C, times its share."""
        demixers = self.demixers(fit)
        return demixers @ self.spectra @ demixers.mT

    def rescaling(self, exponents: Floats, log_scales: Floats) -> Floats:
        """Return the diagonals of Δ_j⁻¹ / √c_j as columns, shaped (octaves, M, 1)."""
        logs = LOG2 * np.outer(self.offsets, exponents) + log_scales[:, None] / 2
        return np.exp(-np.clip(logs, -_LARGEST_LOG, _LARGEST_LOG))[:, :, None]

    def _power_law(self, exponents: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        log_slopes = np.multiply.outer(2 * LOG2 * self.offsets, np.ones(exponents.shape))
        return np.exp(log_slopes * exponents), log_slopes

    def _normalise(self, fit: TiedFit) -> TiedFit:
        """Return the same model, with its groups in ascending order and each group's block of C the identity."""
        common = self.residuals(fit).sum(axis=0)
        unmixing = fit.unmixing.copy()
        order = np.argsort(fit.exponents)
        for group in order:
            members = fit.labels == group
            values, vectors = np.linalg.eigh(common[np.ix_(members, members)])
            unmixing[members] = (vectors / np.sqrt(values)) @ vectors.T @ unmixing[members]
        return replace(fit, labels=np.argsort(order)[fit.labels], exponents=fit.exponents[order], unmixing=unmixing)


class _Objective:
    """The deviance around a fit, in coordinates in which a unit step is about one standard error in any direction.

    The coordinates are those of the exponents, of the log scales, and of the entries between groups of a factor on B.
    """

    def __init__(self, likelihood: WaveletLikelihood, start: TiedFit) -> None:
        self._likelihood = likelihood
        self._start = start
        self._spectra = start.unmixing @ likelihood.spectra @ start.unmixing.T
        self._log_jacobian = 2 * np.linalg.slogdet(start.unmixing).logabsdet
        self._members = np.eye(len(start.exponents))[start.labels]
        self.last_promise = np.inf  # what is left to gain, judged by the last gradient

        shares, n = likelihood.shares, likelihood.n
        self._exponent_units = 1 / np.sqrt(4 * n * start.sizes * (shares @ (LOG2 * likelihood.offsets) ** 2))
        self._scale_units = 1 / np.sqrt(n * shares * len(start.labels))

        # The entries (a, b) and (b, a) of B act almost alike, so each such pair is whitened together.
        self._rows, self._columns = np.nonzero(np.triu(~start.same_group))
        gaps = start.exponents[start.labels[self._columns]] - start.exponents[start.labels[self._rows]]
        profiles = 2.0 ** np.multiply.outer(np.stack([gaps, -gaps], axis=1), likelihood.offsets)
        profiles -= (profiles @ shares)[..., None]
        values, vectors = np.linalg.eigh(2 * (n * (profiles * shares) @ profiles.mT + likelihood.prior) + np.eye(2))
        self._pair_roots = vectors / np.sqrt(values)[:, None, :]
        self.n_parameters = len(start.sizes) + len(shares) + 2 * len(gaps)

    def __call__(self, point: Floats) -> tuple[float, Floats]:
        """Return the deviance at a point, and its gradient."""
        likelihood = self._likelihood
        m = len(self._start.labels)
        exponents, log_scales, change = self._parameters_at(point)
        rescaling = likelihood.rescaling(exponents[self._start.labels], log_scales)
        half = rescaling * change @ self._spectra
        residuals = half @ (rescaling * change).mT
        common = residuals.sum(axis=0)

        matrices = np.array([common, common * self._start.same_group, change])
        log_common, log_within, log_change = np.linalg.slogdet(matrices).logabsdet
        inverse_common, inverse_within, inverse_change = np.linalg.inv(matrices)
        prior = likelihood.prior / (likelihood.n + likelihood.prior)
        mean_deviance = (1 - prior) * log_common + prior * log_within + m * likelihood.shares @ log_scales
        mean_deviance -= 2 * log_change + self._log_jacobian

        weight = (1 - prior) * inverse_common + prior * inverse_within
        levels = np.sum(weight * residuals, axis=2)  # (octaves, M)
        by_exponent = -2 * LOG2 * likelihood.offsets @ levels @ self._members
        by_scale = m * likelihood.shares - levels.sum(axis=1)
        by_change = 2 * np.sum(rescaling * (weight @ half), axis=0) - 2 * inverse_change.T
        by_pair = [by_change[self._rows, self._columns], by_change[self._columns, self._rows]]
        by_pair_units = np.einsum("pij,ip->pj", self._pair_roots, by_pair).ravel()
        gradient = likelihood.n * np.concatenate(
            [self._exponent_units * by_exponent, self._scale_units * by_scale, by_pair_units]
        )
        # With correlated groups these units are too short in some directions, so the promise is taken generously.
        self.last_promise = 10 * float(gradient @ gradient)
        return likelihood.n * mean_deviance, gradient

    def fit_at(self, point: Floats) -> TiedFit:
        exponents, log_scales, change = self._parameters_at(point)
        return TiedFit(self._start.labels, exponents, change @ self._start.unmixing, log_scales)

    def _parameters_at(self, point: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the exponents, the log scales, and the factor on the starting B."""
        n_groups = len(self._exponent_units)
        n_octaves = len(self._scale_units)
        exponents = self._start.exponents + self._exponent_units * point[:n_groups]
        log_scales = self._start.log_scales + self._scale_units * point[n_groups : n_groups + n_octaves]
        upper, lower = np.einsum("pij,pj->ip", self._pair_roots, point[n_groups + n_octaves :].reshape(-1, 2))
        change = np.eye(len(self._start.labels))
        change[self._rows, self._columns] = upper
        change[self._columns, self._rows] = lower
        return exponents, log_scales, change
