"""Estimate every source's own exponent without knowing the groups, by fitting a free M × M matrix of exponents H.

If H = V diag(h) V⁻¹, the columns of V mix sources with the exponents h, and band b has the spectrum

    Σ_b = V (C̃ ∘ G_b) V*,    where C̃ = V⁻¹ C V⁻*.

G_b[a, c] is the spectrum that the exponent (h_a + h_c) / 2 gives, scaled so that its logarithm has mean zero over the
bands. Every grouping is a special case, so this model is right whenever one of them is.

C is the spectrum in the middle of the range. Where C is the identity, the symmetric part of H gives the spectrum's
slope, and the antisymmetric part gives its curvature. The slope alone would misplace sources that are strongly
correlated. The data tell level, slope and curvature apart, so the minimum is found in a few dozen steps of cost M³.
With V and h as the parameters it takes hundreds, since V is undetermined where two exponents are equal.

Chance may turn two close exponents into a complex pair, for which the formula still holds.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._types import Bools, Complexes, Floats
from .descent import Solver, minimise
from .deviance import BandData, Spectra, log_determinant, sum_of_products, sum_over_bands
from .partitions import ROUGH_TOLERANCE, Sources

# The sparsest bands, up to this share of all values, are left out of the fit. They say little, but their spectra depend
# so steeply on H that they would keep every step short.
_SPARSE_SHARE = 2**-7
_MAX_STEPS = 150
_LEAST_GAP = 0.3  # times the deviation of all slopes; among three sources, equal slopes do not rule out a correlation
_TIE = 1e-7  # between exponents this close, a derivative takes the place of a divided difference
# Two sources of one slope still bend the spectrum through the others. These weights on that gave the fewest steps.
_THROUGH_ANTISYMMETRY, _THROUGH_SLOPES = 4, 0.3


@dataclass(frozen=True, eq=False)
class PowerLaw:
    """The spectrum of one source in each band, as a function of its exponent."""

    spectra: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]  # G and G′ / G, each (bands, *exponents.shape)
    lowest: float = -np.inf
    highest: float = np.inf
    free_levels: bool = False  # whether each band has a scale of its own, so that exponents are only relative


def fit_free_exponents(data: BandData, law: PowerLaw, start: Sources) -> tuple[Sources, float]:
    """Return the fitted sources, and their deviance over all bands. Their `nuisance` is each band's log scale."""
    by_size = np.argsort(data.counts)
    is_dense = np.empty(len(by_size), bool)
    is_dense[by_size] = np.cumsum(data.shares[by_size]) >= _SPARSE_SHARE

    model = _FreeModel(
        data, law, is_dense, start.unmixing, np.diag(start.exponents), start.middle, _stiffness_for(start.exponents)
    )
    with np.errstate(all="ignore"):  # a step that is far too long overflows, and is then shortened
        model = minimise(model, _make_solver, tolerance=ROUGH_TOLERANCE, max_steps=_MAX_STEPS).point
        model = replace(model, is_fitted=np.ones_like(is_dense))
        deviance = model.deviance
    log_scales = np.log(model.levels) if deviance < np.inf else np.zeros(len(is_dense))
    exponents, rows = _real_sources(model)
    return Sources(exponents, rows @ model.unmixing, rows @ model.middle @ rows.T, log_scales), deviance


def _real_sources(model: "_FreeModel") -> tuple[Floats, Floats]:
    """Return real exponents, and the rows that turn the model's series into their sources.

    A complex pair h ± iω is as far from a tie as h ± ω is. So it gets those exponents, on the axes of the steepest and
    the flattest slope in its plane.
    """
    values, vectors = model.eigen.values, model.eigen.vectors
    # The real and imaginary parts of a complex vector span the same plane as the vector and its conjugate do.
    rows = np.linalg.inv(np.where(values.imag < 0, vectors.imag, vectors.real))
    for first in np.flatnonzero(values.imag > 0):  # its conjugate comes next
        pair = rows[first : first + 2]
        slope = pair @ model.exponents @ model.middle @ pair.T
        whitening = np.linalg.inv(np.linalg.cholesky(pair @ model.middle @ pair.T))
        axes = np.linalg.eigh(whitening @ (slope + slope.T) @ whitening.T).eigenvectors
        rows[first : first + 2] = axes.T @ whitening @ pair
    return values.real - values.imag, rows


def _stiffness_for(slopes: Floats) -> Floats:
    """Return the penalty on the antisymmetric part of H, for sources in the order of these slopes.

    Two sources with the correlation ρ give H an antisymmetric entry of ρ / 2 times the gap between their slopes. So
    this penalty is about M ρ², as that of a grouped fit is. Without it, chance would close narrow gaps.
    """
    ordered = np.sort(slopes)
    squared_gaps = (ordered[:, None] - ordered) ** 2 + _LEAST_GAP**2 * ordered.var() + _TIE
    return 2 * len(slopes) / squared_gaps


@dataclass(frozen=True, eq=False)
class _Eigen:
    """H = vectors · diag(values) · inverse."""

    values: Complexes
    vectors: Complexes
    inverse: Complexes

    def divide_by_gaps(self, differences: Complexes, derivatives: Complexes) -> Complexes:
        """Return each difference over the gap h_a − h_c, or its limit, the derivative, where there is no gap."""
        gaps = self.values[:, None] - self.values
        is_tie = np.abs(gaps) < _TIE
        return np.where(is_tie, derivatives, differences / np.where(is_tie, 1, gaps))


@dataclass(frozen=True, eq=False)
class _FreeModel:
    """The model at one value of its parameters. A step or a score holds its part for H, and then that for C."""

    data: BandData
    law: PowerLaw
    is_fitted: Bools  # for each band
    unmixing: Floats  # turns the channels into the series that H and C describe
    exponents: Floats  # H
    middle: Floats  # C
    stiffness: Floats  # (M, M): the penalty on each squared entry of the antisymmetric part, in a normalised model

    @cached_property
    def deviance(self) -> float:
        """The deviance, with a weak penalty on the antisymmetric part of H."""
        is_possible = np.isfinite(self.exponents).all() and log_determinant(self.middle) > -np.inf
        if not is_possible or not np.isfinite(self._unscaled_spectra.deviance):
            return np.inf
        return self.spectra.deviance + float(np.sum(self.stiffness * self.antisymmetric**2))

    @cached_property
    def score(self) -> Floats:
        eigen = self.eigen
        shapes, log_slopes = self._shapes
        scaled = self.spectra.residuals * self.levels[:, None, None]
        residuals = eigen.vectors.T @ scaled @ eigen.vectors.conj()  # (bands, M, M), between the sources
        weighted = residuals * shapes
        by_coherence = weighted.sum(axis=0)

        # The derivative of a function of a matrix holds the function's divided differences between the eigenvalues.
        differences = by_coherence @ self._coherence.T - sum_of_products(residuals, self._source_spectra).conj()
        derivatives = np.sum(weighted * log_slopes, axis=0) @ self._coherence.T / 2
        by_sources = eigen.divide_by_gaps(differences, derivatives)

        of_exponents = (eigen.inverse.T @ by_sources @ eigen.vectors.T).real - self.stiffness * self.antisymmetric
        of_middle = (eigen.inverse.T @ by_coherence @ eigen.inverse.conj()).real / 2
        return np.ravel([of_exponents, of_middle])

    def moved(self, step: Floats) -> "_FreeModel":
        exponents, middle = step.reshape(2, *self.middle.shape)
        return replace(self, exponents=self.exponents + exponents, middle=self.middle + middle)

    def normalised(self) -> "_FreeModel":
        """Return the same model with C the identity, and the symmetric part of H diagonal."""
        root = np.linalg.cholesky(self.middle)
        whitening = np.linalg.inv(root)
        whitened = whitening @ self.exponents @ root
        axes = np.linalg.eigh(whitened + whitened.T).eigenvectors
        return replace(
            self,
            unmixing=axes.T @ whitening @ self.unmixing,
            exponents=axes.T @ whitened @ axes,
            middle=np.eye(len(axes)),
        )

    @property
    def antisymmetric(self) -> Floats:
        return (self.exponents - self.exponents.T) / 2

    @cached_property
    def eigen(self) -> _Eigen:
        values, vectors = np.linalg.eig(self.exponents)
        return _Eigen(values, vectors, np.linalg.inv(vectors))

    @cached_property
    def excess(self) -> Floats:
        """How far each exponent lies beyond the law's limits. Such a source has the spectrum of the limit."""
        real = self.eigen.values.real
        return real - real.clip(self.law.lowest, self.law.highest)

    def law_at(self, exponents: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return G and G′ / G in the bands that are fitted."""
        spectra, log_slopes = self.law.spectra(exponents)
        return spectra[self.is_fitted], log_slopes[self.is_fitted]

    @cached_property
    def levels(self) -> Floats:
        """Each band's scale: the best one if it is free, and otherwise 1."""
        if self.law.free_levels:
            return self._unscaled_spectra.traces / len(self.middle)
        return np.ones(self.is_fitted.sum())

    @cached_property
    def spectra(self) -> Spectra:
        unscaled = self._unscaled_spectra
        if self.law.free_levels:
            return replace(unscaled, signal=unscaled.signal * self.levels[:, None, None])
        return unscaled

    @cached_property
    def _unscaled_spectra(self) -> Spectra:
        vectors = self.eigen.vectors
        signal = np.ascontiguousarray((vectors @ self._source_spectra @ vectors.T.conj()).real)
        return Spectra(self.data.only(self.is_fitted), self.unmixing, signal, noise=np.empty(0))

    @cached_property
    def _shapes(self) -> tuple[Complexes, Complexes]:
        """G_b, and the derivative of its logarithm."""
        limited = self.eigen.values - self.excess
        shapes, log_slopes = self.law_at((limited[:, None] + limited.conj()) / 2)
        return shapes, log_slopes * (self.excess == 0)[:, None]

    @cached_property
    def _coherence(self) -> Complexes:
        """C̃."""
        return self.eigen.inverse @ self.middle @ self.eigen.inverse.T.conj()

    @cached_property
    def _source_spectra(self) -> Complexes:
        return self._coherence * self._shapes[0]


def _make_solver(model: _FreeModel, damping: float) -> Solver:
    """Return an approximate inverse of a normalised model's information, which costs M³.

    Let g_a be the root of source a's spectrum. Entry (a, c) of a change of V⁻¹HV adds source c to source a, by the
    amount (1 − g_c / g_a) / (h_a − h_c) in each band. Regress that amount on the log frequency, and call the two
    coefficients `level` and `tilt`. The whitened spectra then change in three ways, which the data tell apart:

    - in level, through C and the entries times `level`;
    - in slope, through the symmetric part of Z, which is the change of H with its entries times `tilt`;
    - in curvature, through the antisymmetric part of Z, times the gaps between the sources' slopes.
    """
    eigen, data = model.eigen, model.spectra.data
    n_values = data.counts.sum()
    exponents = eigen.values - model.excess
    own, own_slopes = model.law_at(exponents)
    log_roots = np.log(own) / 2
    amounts = -np.expm1(log_roots[:, None, :] - log_roots[:, :, None])
    amounts = eigen.divide_by_gaps(amounts, own_slopes[:, :, None] / 2)

    # Minus the log frequency is what a source's root spectrum gains by a change of its exponent.
    _, mean_slope = model.law_at(np.array(exponents.real.mean()))
    roots = np.sqrt(data.shares)
    basis, triangle = np.linalg.qr(roots[:, None] * np.vander(mean_slope / 2, 3, increasing=True))
    level_weights, tilt_weights = np.linalg.solve(triangle[:2, :2], basis[:, :2].T * roots)
    level = sum_over_bands(level_weights, amounts)
    tilt = sum_over_bands(tilt_weights, amounts)

    of_slope = 2 * n_values * triangle[1, 1] ** 2
    slopes = model.exponents.diagonal()
    antisymmetry = np.sum(model.antisymmetric**2, axis=1)
    squared_gaps = (slopes[:, None] - slopes) ** 2 + _THROUGH_SLOPES * slopes.var()
    squared_gaps += _THROUGH_ANTISYMMETRY * (antisymmetry[:, None] + antisymmetry)
    of_curvature = n_values * triangle[-1, -1] ** 2 * squared_gaps / 2 + model.stiffness

    def solve(score: Floats) -> Floats:
        of_exponents, of_middle = score.reshape(2, *model.middle.shape)
        of_middle = (of_middle + of_middle.T) / 2
        of_entries = eigen.vectors.T @ of_exponents @ eigen.inverse.T
        of_entries -= 2 * level * (eigen.vectors.T @ of_middle @ eigen.inverse.T)
        of_z = (eigen.inverse.T @ (of_entries / tilt) @ eigen.vectors.T).real

        z = (of_z + of_z.T) / (2 * of_slope) + (of_z - of_z.T) / (2 * of_curvature)

        entries = eigen.inverse @ z @ eigen.vectors / tilt
        step_of_exponents = (eigen.vectors @ entries @ eigen.inverse).real
        shift = (eigen.vectors @ (entries * level) @ eigen.inverse).real
        step_of_middle = 2 * of_middle / n_values - shift - shift.T
        return np.ravel([step_of_exponents, step_of_middle]) / (1 + damping)

    return solve
