"""Work out how the sources' spectra Σ_b = C ∘ G_b + noise change with the parameters: scores and information.

Three M × M matrices describe a small change of the model. E mixes source c into source a of another group. X changes
the matrix of exponents within a group, so that its diagonal moves the sources' own exponents. U is the upper half of a
change of the coherence C. With A_b = C ∘ G_b, they change band b by Y_b + Y_bᵀ, where

    Y_b = centred(E A_b + X (A_b ∘ G′_b / G_b) / 2) + U ∘ G_b.

Centring takes away the change of C that has the same mean over the bands. Without it, E and X would act almost as U
does, and an information matrix would not outlast one step of the fit.

One entry of E, X or U is called a *change*. It fills only row a of Y_b, with a vector v_b that depends on the group of
a and not on a itself. With P = Σ⁻¹, two changes have the information Σ_b n_b (P[a, a′] vᵀPv′ + (Pv′)[a] (Pv)[a′]). Each
term is a matrix product over the bands, so the whole information costs M⁴, and no Jacobian is ever formed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from scipy import linalg, sparse

from ofbm_core._types import Bools, Floats, Ints
from ofbm_core.errors import undetermined_if_singular

from ..deviance import sum_of_products, sum_over_bands

RIDGE = 1e-10  # relative; two groups with nearly one exponent leave some of the mixing unidentified


@dataclass(frozen=True, eq=False)
class ParameterLayout:
    """The parameters of sources that lie in groups of these sizes, one group after another.

    The *fitted* parameters are, in order: the groups' exponents, the entries of E, those of U, and the noises. The
    *tested* ones follow. They are the upper half of a symmetric X, which is zero if each group has one exponent.
    """

    sizes: tuple[int, ...]
    n_noises: int = 0
    has_coherences: bool = True  # whether U is among the parameters

    @cached_property
    def labels(self) -> Ints:
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    @cached_property
    def groups(self) -> list[slice]:
        """The sources of each group."""
        return _slices(self.sizes)

    @cached_property
    def same(self) -> Bools:
        """(M, M): whether two sources share a group."""
        return self.labels[:, None] == self.labels

    @cached_property
    def upper(self) -> Bools:
        """(M, M): the entries of U."""
        return np.triu(np.full_like(self.same, self.has_coherences))

    @cached_property
    def upper_within(self) -> Bools:
        """(M, M): the entries of X that are tested."""
        return np.triu(self.same)

    @cached_property
    def places(self) -> "Places":
        n_mixing, n_coherences, n_tested = np.sum([~self.same, self.upper, self.upper_within], axis=(1, 2))
        return Places(*_slices([len(self.sizes), n_mixing, n_coherences, self.n_noises, n_tested]))

    @property
    def n_fitted(self) -> int:
        return self.places.tested.start

    def matrices_of(self, vector: Floats) -> tuple[Floats, Floats]:
        """Return the matrices E and U of a step, or the same parts of a score."""
        mixing = np.zeros(self.same.shape)
        mixing[~self.same] = vector[self.places.mixing]
        upper = np.zeros(self.same.shape)
        upper[self.upper] = vector[self.places.coherences]
        return mixing, upper

    @cached_property
    def parameter_of_change(self) -> list[Ints]:
        """For each source, the parameter to which each of its changes belongs, or −1 for none.

        The changes of source a are row a of E + X, and then row a of U from the start of its own group on.
        """
        tested = np.zeros(self.same.shape, int)
        tested[self.upper_within] = np.r_[self.places.tested]
        of_mixing = np.maximum(tested, tested.T)
        of_mixing[~self.same] = np.r_[self.places.mixing]
        of_coherence = np.full(self.same.shape, -1)
        of_coherence[self.upper] = np.r_[self.places.coherences]
        starts = [self.first_coherence(self.groups[label]) for label in self.labels]
        return [np.append(of_mixing[a], of_coherence[a, start:]) for a, start in enumerate(starts)]

    def first_coherence(self, group: slice) -> int:
        """Return the column from which this group's rows of U count as changes."""
        return group.start if self.has_coherences else len(self.labels)

    @cached_property
    def own_exponents(self) -> Ints:
        """(M,) the tested parameters on the diagonal of X. Those of a group add up to its exponent."""
        return np.array([parameters[a] for a, parameters in enumerate(self.parameter_of_change)])

    @cached_property
    def sums(self) -> sparse.csr_array:
        """(parameters, changes): adds up the changes that belong to each parameter."""
        parameters = np.concatenate(self.parameter_of_change)
        changes = np.flatnonzero(parameters >= 0)
        shape = self.places.tested.stop, len(parameters)
        return sparse.csr_array((np.ones(len(changes)), (parameters[changes], changes)), shape)


@dataclass(frozen=True)
class Places:
    """Where each kind of parameter lies among all."""

    exponents: slice
    mixing: slice
    coherences: slice
    noises: slice
    tested: slice


layout_of = lru_cache(64)(ParameterLayout)


def _slices(sizes: Sequence[int]) -> list[slice]:
    edges = np.cumsum([0, *sizes]).tolist()
    return [slice(start, stop) for start, stop in pairwise(edges)]


@dataclass(frozen=True, eq=False)
class Change:
    signal: Floats  # (bands, M, M)
    coherence: Floats  # (M, M)


@dataclass(frozen=True, eq=False)
class Tangent:
    """The derivatives of a model's spectra. Each array of the bands is shaped (bands,) or (bands, M, M)."""

    layout: ParameterLayout
    shares: Floats  # of each band in a mean
    spectra: Floats  # G_b
    signal: Floats  # A_b
    log_slopes: Floats  # G′_b / G_b
    noise_spectrum: Floats  # q_b
    noise_axes: Floats  # (noises, M): how each channel's noise enters the sources

    def change(self, step: Floats) -> Change:
        """Return what a step in the fitted parameters does to the signal and to C, to first order."""
        mixing, upper = self.layout.matrices_of(step)
        exponents = step[self.layout.places.exponents][self.layout.labels]
        half = mixing @ self.signal + exponents[:, None] * self._sloped
        upper -= sum_over_bands(self.shares, half / self.spectra)
        half += upper * self.spectra
        return Change(half + half.mT, upper + upper.T)

    def scores(self, residuals: Floats, pull_on_coherence: Floats | float = 0.0) -> Floats:
        """Return the score of each parameter, fitted and tested, from the (bands, M, M) residuals n P (S − Σ) P.

        `pull_on_coherence` is minus the gradient of any penalty in C.
        """
        layout = self.layout
        of_coherence = np.sum(residuals * self.spectra, axis=0) + pull_on_coherence
        centred = residuals - of_coherence * self._centring
        of_mixing = sum_of_products(centred, self.signal)
        of_exponents = np.zeros_like(of_mixing)
        for group in layout.groups:
            of_exponents[group, group] = sum_of_products(centred[..., group], self._sloped[..., group])
        own = of_exponents.diagonal()
        symmetric = of_exponents + of_exponents.T - np.diag(own)
        noisy = sum_over_bands(self.noise_spectrum, residuals)
        return np.concatenate(
            [
                np.bincount(layout.labels, own),
                of_mixing[~layout.same],
                of_coherence[layout.upper],
                np.vecdot(self.noise_axes @ noisy, self.noise_axes) / 2,
                symmetric[layout.upper_within],
            ]
        )

    def information(self, precision: Floats, counts: Floats) -> Floats:
        """Return the Fisher information of all parameters, fitted and tested, for bands of `counts` values."""
        layout = self.layout
        information = self._information_of_changes(precision, counts)

        # A group's exponent is the sum of its sources' own.
        members = np.eye(len(layout.sizes))[layout.labels]
        information[layout.places.exponents] = members.T @ information[layout.own_exponents]
        information[:, layout.places.exponents] = information[:, layout.own_exponents] @ members

        # A parameter's row is the score that its own change of the spectra would give.
        weights = (counts * self.noise_spectrum)[:, None, None]
        for place, axis in enumerate(self.noise_axes, layout.places.noises.start):
            filtered = precision @ axis
            row = self.scores(weights * filtered[:, :, None] * filtered[:, None, :])
            information[place] = information[:, place] = row
        return information

    def with_coherence_band(self) -> "Tangent":
        """Return this tangent with one more band, on which a penalty acts. Its spectrum is C for any exponents."""
        nothing = np.zeros((1, *self.signal.shape[1:]))
        return replace(
            self,
            shares=np.append(self.shares, 0),
            spectra=np.concatenate([self.spectra, nothing + 1]),
            signal=np.concatenate([self.signal, nothing]),
            log_slopes=np.concatenate([self.log_slopes, nothing]),
            noise_spectrum=np.append(self.noise_spectrum, 0),
        )

    def _information_of_changes(self, precision: Floats, counts: Floats) -> Floats:
        """Fill in the entries of E, U and X, one source's rows at a time, so that nothing else is as large."""
        layout = self.layout
        vectors = [self._vectors(group) for group in layout.groups]  # each (bands, v, M)
        filtered = [each @ precision for each in vectors]  # Pv
        weighted = precision * counts[:, None, None]
        n_parameters = layout.places.tested.stop
        information = np.full((n_parameters, n_parameters), 0.0)  # `np.zeros` would map each page twice
        for group, ours in zip(layout.groups, filtered, strict=True):
            inner = [(theirs @ ours.mT).reshape(len(counts), -1) for theirs in vectors]  # each (bands, v′ v)
            ours_by_source = np.ascontiguousarray(ours.transpose(2, 0, 1)) * counts[:, None]  # (a′, bands, v)
            for a in range(group.start, group.stop):
                blocks = []
                for other, theirs, products in zip(layout.groups, filtered, inner, strict=True):
                    block = theirs[:, :, a].T.copy() @ ours_by_source[other]  # (a′, v′, v)
                    block += (weighted[:, a, other].T @ products).reshape(block.shape)
                    blocks.append(block.reshape(-1, block.shape[-1]))
                rows = (layout.sums @ np.concatenate(blocks)).T
                parameters = layout.parameter_of_change[a]
                information[parameters[parameters >= 0]] += rows[parameters >= 0]
        return information

    def _vectors(self, group: slice) -> Floats:
        """Return the vectors v of the changes of any source in this group, shaped (bands, changes, M)."""
        own = self.spectra[:, group.start, None]
        mixing = self.signal.copy()
        mixing[:, group] = self._sloped[:, group]
        mixing -= sum_over_bands(self.shares, mixing / own) * own
        coherence = np.eye(own.shape[-1])[self.layout.first_coherence(group) :] * own
        return np.concatenate([mixing, coherence], axis=1)

    @cached_property
    def _sloped(self) -> Floats:
        return self.signal * self.log_slopes / 2

    @cached_property
    def _centring(self) -> Floats:
        return self.shares[:, None, None] / self.spectra


def factor_in_place(information: Floats, ridge: Floats | float = RIDGE) -> Floats:
    """Return the upper Cholesky factor, with each diagonal entry raised by the share `ridge`.

    The information is overwritten, since it can fill hundreds of megabytes. The factor's lower half is not zeroed.
    """
    information.flat[:: len(information) + 1] *= 1 + ridge
    with undetermined_if_singular():
        return linalg.cho_factor(information.T, overwrite_a=True, check_finite=False)[0]


def solve_factored(factor: Floats, right_side: Floats) -> Floats:
    """Multiply by the inverse of the matrix whose upper Cholesky factor this is."""
    return linalg.cho_solve((factor, False), right_side, check_finite=False)
