"""Multiply by the inverse of a grouped model's information: by its Cholesky factor, or by conjugate gradients.

The factor costs M⁶. A round of conjugate gradients costs M³, and takes some dozens of products.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.sparse import linalg as sparse_linalg

from ofbm_core._types import Floats

from ..descent import Solver
from ..deviance import BandData, sum_over_bands
from .model import Model
from .tangent import RIDGE, factor_in_place, solve_factored

MOST_FACTORED = 32  # channels, from which on conjugate gradients are faster
_HELD = 1e12  # the factor on the information of an exponent that is held at a limit
_STEP_ACCURACY = 0.2  # relative; the next step makes up for what this one misses
_ERROR_ACCURACY = 0.01
_THINNED_BANDS = 12


def make_step_solver(model: Model, damping: float) -> Solver:
    """Return the solver for a descent, which keeps in place an exponent that is pulled beyond a limit."""
    raised = np.full(model.layout.n_fitted, RIDGE + damping)
    raised[np.flatnonzero(model.is_held)] = _HELD
    if not _is_factored(model):
        model = _thin_bands(model)
    return _make_solver(model, raised, _STEP_ACCURACY)


def make_error_solver(model: Model) -> Solver:
    """Return the solver for standard errors."""
    return _make_solver(model, np.full(model.layout.n_fitted, RIDGE), _ERROR_ACCURACY)


def _is_factored(model: Model) -> bool:
    return len(model.fit.labels) <= MOST_FACTORED or len(model.fit.noise) > 0


def _thin_bands(model: Model) -> Model:
    """Return the model on every few bands, each with its neighbours' counts. Its information is nearly the same."""
    data, table = model.data, model.table
    runs = np.array_split(np.arange(len(data.counts)), min(len(data.counts), _THINNED_BANDS))
    kept = [round(np.average(run, weights=data.counts[run])) for run in runs]
    counts = np.array([data.counts[run].sum() for run in runs])
    thinned = BandData(data.matrices[kept], counts, data.noise_spectrum[kept], data.noise_axes)
    return Model(thinned, replace(table, coefficients=table.coefficients[kept]), model.fit)


def _make_solver(model: Model, raised: Floats, accuracy: float) -> Solver:
    """Return a solver for the information, with each entry on its diagonal raised by its share in `raised`."""
    if _is_factored(model):
        return partial(solve_factored, factor_in_place(model.compute_information(), raised))

    # In these coordinates the information is near the identity, and a residual is measured in standard errors.
    pairs = _PairBlocks(model, raised)

    def multiply(vector: Floats) -> Floats:
        step = pairs.to_step(vector)
        return pairs.from_score(model.apply_information(step) + raised * pairs.diagonal * step)

    information = sparse_linalg.LinearOperator((len(raised), len(raised)), multiply, dtype=float)

    def solve(score: Floats) -> Floats:
        solution, _ = sparse_linalg.cg(information, pairs.from_score(score), rtol=accuracy)
        return pairs.to_step(solution)

    return solve


class _PairBlocks:
    """The information as it would be with uncorrelated sources, and a root of its inverse.

    Each entry (a, c) of the spectra then has three parameters of its own: E[a, c], E[c, a] and U[a, c]. So the
    information falls into a 3 × 3 block for each pair of sources, and a number for each exponent.
    """

    def __init__(self, model: Model, raised: Floats) -> None:
        layout, data = model.layout, model.data
        rows, columns = np.nonzero(layout.upper)
        is_between = ~layout.same[rows, columns]
        shapes = model.shapes.spectra[:, rows, columns]  # (bands, pairs)
        variances = model.spectra.variances

        # What each of a pair's parameters adds to C, and to its entry in each band: (pairs, 3) and (bands, pairs, 3).
        entering = np.stack([variances[:, columns], variances[:, rows], 0 * shapes], axis=-1) * is_between[:, None]
        on_coherence = [0, 0, 1] - sum_over_bands(data.shares, entering / shapes[..., None])
        profiles = (entering + on_coherence * shapes[..., None]).transpose(1, 2, 0)
        precisions = model.spectra.precision.diagonal(axis1=1, axis2=2)
        weights = data.counts * (precisions[:, rows] * precisions[:, columns]).T
        blocks = profiles * weights[:, None] @ profiles.mT
        blocks += model.penalty_weight * on_coherence[:, :, None] * on_coherence[:, None, :]
        blocks[:, 0, 0] += model.mixing_prior[rows, columns]
        blocks[:, 1, 1] += model.mixing_prior[columns, rows]
        blocks[rows == columns] *= 2  # U counts twice on the diagonal

        slopes = model.shapes.log_slopes.diagonal(axis1=1, axis2=2)
        slopes = slopes - data.shares @ slopes
        of_exponents = np.bincount(layout.labels, data.counts @ slopes**2 / 2)

        # The blocks' places among the parameters. Within a group, E has none, and gets a place beyond the end.
        places = np.full(layout.same.shape, layout.n_fitted)
        places[~layout.same] = np.r_[layout.places.mixing]
        self._places = np.stack([places[rows, columns], places[columns, rows], np.r_[layout.places.coherences]], axis=1)
        self._n_groups = len(of_exponents)
        self.diagonal = self._gather(of_exponents, blocks.diagonal(axis1=1, axis2=2))
        blocks *= 1 + np.append(raised, 0)[self._places][:, None] * np.eye(3)
        self._roots = np.linalg.inv(np.linalg.cholesky(blocks))
        self._exponent_roots = 1 / np.sqrt(of_exponents * (1 + raised[: self._n_groups]))

    def from_score(self, score: Floats) -> Floats:
        return self._multiply(self._roots, score)

    def to_step(self, vector: Floats) -> Floats:
        return self._multiply(self._roots.mT, vector)

    def _multiply(self, blocks: Floats, vector: Floats) -> Floats:
        of_pairs = np.vecdot(blocks, np.append(vector, 0)[self._places][:, None])
        return self._gather(self._exponent_roots * vector[: self._n_groups], of_pairs)

    def _gather(self, of_exponents: np.ndarray, of_pairs: Floats) -> Floats:
        vector = np.empty(self._places.max() + 1)
        vector[: self._n_groups] = of_exponents
        vector[self._places] = of_pairs
        return vector[:-1]
