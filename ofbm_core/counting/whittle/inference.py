"""Test a fit's groups, and give its exponents' errors, from its scores over stretches of time.

`stretches.py` shares the residual spectra among stretches of time, so that the parts are uncorrelated. A score is
linear in the residuals, so each stretch has its own part of every score.

**The errors.** A fit moves its parameters by I⁻¹ · score, where I is the information. So a stretch's *influence* is I⁻¹
times its part of the score, and the variance of an estimate is the sum of the squared influences.

**The test.** The tested parameters t would give the sources of one group different exponents. Fitting the others, f,
has absorbed a part of their score. What is left is the *efficient score*, with its own information:

    e = score_t − I_tf I_ff⁻¹ score_f,        J = I_tt − I_tf I_ff⁻¹ I_ft.

If RᵀR is the Cholesky factorisation of the whole information, with f first, then the last block of R is the factor of
J, and the last part of R⁻ᵀ · score is e, scaled to have the identity as its information. If each group has one
exponent, every stretch's part of it has mean zero, which `sign_flips.py` tests.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import linalg, special

from ofbm_core._types import Floats
from ofbm_core.equality import TestResult

from ..search import Grouping, grow_groups
from ..sign_flips import sign_flip_test
from .gaps import GapCorrection, correct_gaps
from .likelihood import SpectralLikelihood
from .model import SpectralFit
from .solvers import make_error_solver
from .spectra import within_limits
from .stretches import N_STRETCHES, StretchResiduals, inner_stretches, stretch_residuals
from .tangent import RIDGE, Tangent, factor_in_place, layout_of

_POWER = 0.8
_TESTED_RIDGE = 1e-7  # a shift of a whole group has been fitted, and has no information left


@dataclass(frozen=True, eq=False)
class SpectralCount:
    """The fits with 1, 2, … groups, each with its test, and the inference on the last of them."""

    groupings: list[Grouping[SpectralFit]]
    last: "Inference"

    @property
    def pvalues(self) -> list[float]:
        return [each.pvalue for each in self.groupings]


def count_groups(
    likelihood: SpectralLikelihood,
    alpha: float,
    signs: Floats,
    on_fit: Callable[[], object] = lambda: None,
    most: int | None = None,
) -> SpectralCount:
    """Add groups until the test accepts them at level `alpha`, or until there are `most`."""
    latest: Inference | None = None  # the only one that is kept, since each can hold a hundred megabytes

    def test(fit: SpectralFit) -> TestResult:
        nonlocal latest
        latest = Inference(likelihood, fit)
        return latest.cautious_test(signs) if fit.gave_up else latest.test(signs)

    groupings = grow_groups(likelihood, test, alpha, on_fit, most)
    if latest is None or latest.fit is not groupings[-1].fit:
        latest = Inference(likelihood, groupings[-1].fit)
    return SpectralCount(groupings, latest)


@dataclass(frozen=True, eq=False)
class _EfficientScores:
    scores: Floats  # (stretches, tested), scaled to have the identity as their information
    root: Floats | None  # the upper Cholesky factor of J, where it has no closed form


class Inference:
    """The tests and the errors of one fit."""

    def __init__(self, likelihood: SpectralLikelihood, fit: SpectralFit) -> None:
        self.likelihood = likelihood
        self.fit = fit
        self.model = likelihood.model_of(fit)
        self._m = len(fit.labels)
        # One group without noise has closed forms, which cost M² and not M⁶.
        self._is_plain = len(fit.exponents) == 1 and not len(fit.noise)

    def test(self, signs: Floats) -> TestResult:
        """Test that each group has a single exponent, which is certain of a single source."""
        if self._m == 1:
            return TestResult(0.0, 1.0)
        return self._flip_signs(self._efficient.scores, signs)

    def cautious_test(self, signs: Floats) -> TestResult:
        """Test the same five times faster, without taking out what fitting the coherences has absorbed.

        That is little, since the other parameters are centred. It only makes the test reject less often.
        """
        layout = self.fit.layout
        scores = np.delete(self._scores, layout.places.coherences, axis=1)
        tangent = replace(self.model.tangent, layout=layout_of(layout.sizes, layout.n_noises, has_coherences=False))
        return self._flip_signs(self._make_efficient(scores, tangent).scores, signs)

    def curvature_test(self, place: slice, signs: Floats) -> TestResult:
        """Test that no mixture of the sources bends away from the fit over these bands."""
        bands = self.likelihood.bands
        roots = np.sqrt(bands.counts[place])
        powers = np.vander(np.log(bands.frequencies[place]), 3, increasing=True)
        bend = np.linalg.qr(roots[:, None] * powers).Q[:, -1]  # the square of log frequency, without level and slope
        weights = np.zeros(len(bands.counts))
        weights[place] = roots * bend
        scores = self._residuals.sum_over_bands(weights)
        return self._flip_signs(scores.reshape(N_STRETCHES, -1), signs)

    @property
    def converged(self) -> bool:
        """Whether the fit reached a maximum, with no exponent at a limit."""
        return self.fit.converged and bool(within_limits(self.fit.exponents, self.likelihood.table.lowest).all())

    @cached_property
    def correction(self) -> GapCorrection:
        return correct_gaps(self.model)

    @property
    def exponents(self) -> Floats:
        """(K,) the groups' exponents, without what chance has put into their gaps."""
        return self.fit.exponents + self.correction.shifts

    @property
    def standard_errors(self) -> Floats:
        """(K,) the errors of those."""
        if self._is_plain:
            return np.sqrt([self._mean_trends @ self._mean_trends])
        return np.hypot(self._errors[: len(self.fit.exponents)], self.correction.doubts)

    @property
    def noise_variances(self) -> Floats:
        """Each channel's noise, in the channel's own units. Only a fit with the noise term has them."""
        return self.fit.noise / self.likelihood.noise_scales

    @property
    def noise_errors(self) -> Floats:
        """The errors of `fit.noise`."""
        return self._errors[len(self.fit.exponents) :] if len(self.fit.noise) else np.empty(0)

    def smallest_gap(self, alpha: float) -> float | None:
        """Return how far one source's exponent must lie from its group's for the test to find it four times in five.

        Noise hides some sources more than others, so this holds for the one that it hides most.
        """
        sizes = self.fit.sizes
        dimension = np.sum(sizes * (sizes + 1) // 2 - 1)
        if not dimension:
            return None
        scores = self._efficient.scores[inner_stretches(self.likelihood.bands, self._m)]
        # Estimating the scores' variance from few stretches makes the statistic's law nearer Fisher's than χ².
        freedom = dimension, dimension * (len(scores) - 1)
        noncentrality = special.ncfdtrinc(*freedom, 1 - _POWER, special.fdtri(*freedom, 1 - alpha))
        variance = scores.var(axis=0, ddof=1).sum() / dimension * N_STRETCHES**2 / len(scores)
        return float(np.sqrt(noncentrality * variance / self._squared_shifts().min()))

    def _squared_shifts(self) -> Floats:
        """Return the squared length by which the efficient scores move, when one source's exponent moves by 1."""
        root, layout = self._efficient.root, self.fit.layout
        if root is None:
            return np.array([1 - 1 / self._m])
        # Within a group, the sources are taken along the axes of the most and the least noise.
        noise = self.model.spectra.noise_covariance
        axes = linalg.block_diag(*[np.linalg.eigh(noise[group, group]).eigenvectors for group in layout.groups])
        rows, columns = np.nonzero(layout.upper_within)
        moves = axes[rows] * axes[columns]  # (tested, sources)
        has_company = self.fit.sizes[self.fit.labels] > 1
        return np.sum((root @ moves[:, has_company]) ** 2, axis=0)

    def _flip_signs(self, scores: Floats, signs: Floats) -> TestResult:
        inner = inner_stretches(self.likelihood.bands, self._m)
        return sign_flip_test(scores[inner] @ scores[inner].T, signs[:, inner])

    @cached_property
    def _efficient(self) -> _EfficientScores:
        if self._is_plain:
            traceless = self._trends - np.multiply.outer(self._mean_trends, np.eye(self._m))
            return _EfficientScores(traceless.reshape(N_STRETCHES, -1), None)
        return self._make_efficient(self._scores, self.model.tangent)

    def _make_efficient(self, scores: Floats, tangent: Tangent) -> _EfficientScores:
        tested = tangent.layout.places.tested
        # The penalty is left out, so that the bias which it causes is projected out too.
        information = tangent.information(self.model.spectra.precision, self.likelihood.bands.counts)
        ridge = np.full(len(information), RIDGE)
        ridge[tested] = _TESTED_RIDGE
        root = factor_in_place(information, ridge)
        scaled = linalg.solve_triangular(root, scores.T, trans="T", check_finite=False)
        return _EfficientScores(scaled[tested].T, np.triu(root[tested, tested]))

    @cached_property
    def _errors(self) -> Floats:
        """The errors of the exponents and then of the noises: the influences' spread, and the penalty's own width."""
        model, layout = self.model, self.fit.layout
        solve = make_error_solver(model)
        errors = []
        for place in np.r_[layout.places.exponents, layout.places.noises]:
            weights = solve(np.eye(1, layout.n_fitted, place)[0])
            influences = self._scores[:, : layout.n_fitted] @ weights
            # The penalty counts as so many observations of C, whose chance errors the data do not show.
            relative = model.inverse_coherence @ model.tangent.change(weights).coherence
            of_penalty = model.penalty_weight / 2 * np.sum(relative * relative.T)
            errors.append(np.sqrt(influences @ influences + of_penalty))
        return np.array(errors)

    @cached_property
    def _whitening(self) -> Floats:
        """(bands, M, M): turns each band's sources into white series.

        It varies smoothly from band to band, so that an event stays where it is in time.
        """
        spectra = self.model.spectra
        scales = np.sqrt(spectra.variances)[:, None]
        if self._is_plain:
            return np.eye(self._m) / scales
        averaging = self.fit.same_group / self.fit.sizes[self.fit.labels]
        levels = np.exp(np.log(scales) @ averaging)  # one for each group, so that rotating a group changes nothing
        values, vectors = np.linalg.eigh(spectra.total / levels / levels.mT)
        inverse_roots = vectors / np.sqrt(values)[:, None] @ vectors.mT
        return inverse_roots / levels

    @cached_property
    def _residuals(self) -> StretchResiduals:
        fourier = self.likelihood.fourier
        matrices = self._whitening @ self.fit.unmixing
        whitened = (matrix @ part for matrix, part in zip(matrices, fourier.parts, strict=True))
        return stretch_residuals(whitened, fourier.bands, crossed=True)

    @cached_property
    def _scores(self) -> Floats:
        """(stretches, parameters): each stretch's part of every score, fitted and tested."""
        weighting = self._whitening.mT * self.likelihood.bands.counts[:, None, None]
        scores = []
        for stretch in range(N_STRETCHES):
            residuals = weighting @ self._residuals.of_stretch(stretch) @ self._whitening
            scores.append(self.model.tangent.scores(residuals))
        return np.array(scores)

    @cached_property
    def _trends(self) -> Floats:
        """(stretches, M, M): each stretch's influence on the matrix of exponents, if there is one group."""
        shares = self.likelihood.bands.shares
        slopes = self.model.shapes.log_slopes[:, 0, 0]
        slopes = slopes - shares @ slopes
        return self._residuals.sum_over_bands(shares * slopes / (shares @ slopes**2))

    @property
    def _mean_trends(self) -> Floats:
        return self._trends.trace(axis1=1, axis2=2) / self._m
