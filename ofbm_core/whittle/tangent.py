"""How the sources' spectra Σ_b = C ∘ G_b + noise change with the parameters: scores and Fisher information.

Every change but the noise's has the form X + Xᵀ, where row a of X is a vector v_b and the other rows are zero. A
source's vectors depend on its group alone, and there are two kinds:

- For each source c, v is row c of C ∘ G if c lies in another group, which mixes c into a. Otherwise it is row c of
  C ∘ G′ / 2, which changes entry (a, c) of the matrix of exponents.
- For each source c of this or a later group, v is G[a, c] at place c, which changes the coherence C[a, c].

The first kind comes with the change of C that cancels its mean over the bands. Without that, the kinds act almost
alike, and an information matrix would not outlast one step of the fit.

With P = Σ⁻¹, two changes have the information Σ_b n_b (P[a, a′] vᵀPv′ + (Pv′)[a] (Pv)[a′]). Each term is a matrix
product over the bands, so the whole matrix costs M⁴, and no Jacobian is ever formed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations_with_replacement, pairwise

import numpy as np
from scipy import linalg, sparse

from .._types import Bools, Floats, Ints
from ..errors import NumericalError

_CHUNK = 2**18  # entries of the information


@dataclass(frozen=True, eq=False)
class Layout:
    """The parameters of sources that lie in groups of these sizes, one group after another.

    The fitted ones are, in order: the exponents, the mixing between groups, the coherences, and any noise.
    """

    sizes: tuple[int, ...]

    @cached_property
    def labels(self) -> Ints:
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    @cached_property
    def groups(self) -> list[slice]:
        return _slices(self.sizes)

    @cached_property
    def same(self) -> Bools:
        return self.labels[:, None] == self.labels

    @cached_property
    def changes(self) -> list[slice]:
        """Where each group's changes lie among all, source after source."""
        return _slices([(group.stop - group.start) * (2 * len(self.labels) - group.start) for group in self.groups])

    @cached_property
    def mixing(self) -> Ints:
        return len(self.sizes) + np.arange((~self.same).sum())

    @cached_property
    def fitted(self) -> sparse.csr_array:
        """Adds up the changes that make each fitted parameter but the noise."""
        first, second = self._places
        columns = np.concatenate([first.diagonal(), first[~self.same], second[np.triu_indices_from(second)]])
        return self._sums(np.append(self.labels, len(self.sizes) + np.arange(len(columns) - len(first))), columns)

    @cached_property
    def spread(self) -> sparse.csr_array:
        """The changes that a step in those parameters makes."""
        return self.fitted.T.tocsr()

    @cached_property
    def tested(self) -> sparse.csr_array:
        """Adds up the symmetric changes of the exponents within each group, which a test asks about."""
        first, pairs = self._places[0], np.triu(self.same)
        return self._sums(np.tile(np.arange(pairs.sum()), 2), np.concatenate([first[pairs], first.T[pairs]]))

    @cached_property
    def _places(self) -> list[Ints]:
        """Of the change (a, c) of each kind."""
        present = np.hstack([np.ones_like(self.same), self.labels[:, None] <= self.labels])
        return np.hsplit(present.cumsum().reshape(present.shape) - 1, 2)

    def _sums(self, rows: Ints, columns: Ints) -> sparse.csr_array:
        return sparse.csr_array((np.ones(len(rows)), (rows, columns)), (rows.max() + 1, self.changes[-1].stop))


layout_of = lru_cache(256)(Layout)


def _slices(sizes: Sequence[int]) -> list[slice]:
    return [slice(start, stop) for start, stop in pairwise(np.cumsum([0, *sizes]).tolist())]


@dataclass(frozen=True, eq=False)
class Tangent:
    """A fit adds a last band that stands for C itself, on which it has a penalty."""

    layout: Layout
    shares: Floats  # of each band in the mean; 0 for the last
    spectra: Floats  # G_b; ones for the last band
    signal: Floats  # C ∘ G_b; zeros for the last band
    log_slopes: Floats  # G′_b / G_b
    noise_spectrum: Floats  # q_b
    noise_axes: Floats  # (channels with noise, M): how each one's noise enters the sources

    def change(self, step: Floats) -> Floats:
        """What a step in the fitted parameters but the noise does to each band, to first order."""
        amounts, (bands, m, _) = self.layout.spread @ step, self.signal.shape
        rows = [
            amounts[place].reshape(-1, len(vectors)) @ vectors.reshape(len(vectors), -1)
            for place, vectors in zip(self.layout.changes, self._vectors, strict=True)
        ]
        half = np.concatenate(rows).reshape(m, bands, m).swapaxes(0, 1)
        return half + half.mT

    def scores(self, weighted: Floats) -> tuple[Floats, Floats]:
        """Of the fitted and of the tested parameters, for each n P (S − Σ) P in `weighted`, shaped (k, bands, M, M)."""
        k, bands, m, _ = weighted.shape
        rows = weighted.swapaxes(1, 2)
        parts = [
            (rows[:, group].reshape(-1, bands * m) @ vectors.reshape(-1, bands * m).T).reshape(k, -1)
            for group, vectors in zip(self.layout.groups, self._vectors, strict=True)
        ]
        changes = np.concatenate(parts, axis=1).T
        fitted = self.layout.fitted @ changes
        if len(self.noise_axes):
            noisy = (self.noise_spectrum @ weighted.reshape(k, bands, -1)).reshape(k, m, m)
            fitted = np.concatenate([fitted, np.vecdot(self.noise_axes @ noisy, self.noise_axes).T / 2])
        return fitted, changes

    def information(self, precision: Floats, counts: Floats) -> tuple[Floats, Floats, Floats]:
        """Among the fitted parameters, between the tested and the fitted, and among the tested."""
        fitted, tested = self.layout.fitted, self.layout.tested
        changes = self._information_of_changes(precision, counts)
        of_fitted, of_tested = np.ascontiguousarray((fitted @ changes).T), tested @ changes
        del changes
        own, shared, among = fitted @ of_fitted, tested @ of_fitted, tested @ of_tested.T
        if len(self.noise_axes):
            filtered = (self.noise_axes @ precision).swapaxes(0, 1)
            weights = (counts * self.noise_spectrum)[:, None, None]
            noise, changes = self.scores(weights * filtered[..., None] * filtered[..., None, :])
            own, shared = np.block([[own, noise[: len(own)]], [noise.T]]), np.hstack([shared, tested @ changes])
        return own, shared, among

    def _information_of_changes(self, precision: Floats, counts: Floats) -> Floats:
        bands, groups, places = len(counts), self.layout.groups, self.layout.changes
        vectors = [each.swapaxes(0, 1) for each in self._vectors]
        filtered = [each @ precision for each in vectors]
        weighted = (precision * counts[:, None, None]).transpose(1, 2, 0)
        information = np.empty((places[-1].stop,) * 2)
        for i, j in combinations_with_replacement(range(len(groups)), 2):
            ours, theirs = groups[i], groups[j]
            inner = filtered[i] @ vectors[j].mT  # (bands, v, v′)
            left = (filtered[i][:, :, theirs] * counts[:, None, None]).reshape(bands, -1).T  # (v a′, bands)
            right = np.ascontiguousarray(filtered[j][:, :, ours].transpose(2, 0, 1))  # (a, bands, v′)
            block = information[places[i], places[j]].reshape(len(right), inner.shape[1], -1, inner.shape[2])
            step = 1 + _CHUNK // block[0].size
            for a in (slice(start, start + step) for start in range(0, len(block), step)):
                first = weighted[ours, theirs][a].reshape(-1, bands) @ inner.reshape(bands, -1)
                second = (left @ right[a]).reshape(block[a].shape)
                np.add(first.reshape(len(second), -1, *inner.shape[1:]).swapaxes(1, 2), second, out=block[a])
            if i != j:
                information[places[j], places[i]] = information[places[i], places[j]].T
        return information

    @cached_property
    def _vectors(self) -> list[Floats]:
        """For each group, shaped (vectors, bands, M)."""
        mixing = self.signal.swapaxes(0, 1)
        exponents, identity = mixing * self.log_slopes.swapaxes(0, 1) / 2, np.eye(len(mixing))[:, None]
        found = []
        for group in self.layout.groups:
            own = self.spectra[:, group.start]
            rows = [mixing[: group.start], exponents[group], mixing[group.stop :], identity[group.start :] * own]
            vectors = np.concatenate(rows)
            vectors[: len(mixing)] -= (self.shares @ (vectors[: len(mixing)] / own))[:, None] * own
            found.append(vectors)
        return found


def factored(information: Floats, ridge: float = 1e-10) -> tuple[Floats, bool]:
    """For `cho_solve`. Two groups with nearly one exponent leave some of the mixing unidentified, hence the ridge."""
    matrix = information.copy()
    matrix.flat[:: len(matrix) + 1] *= 1 + ridge
    try:
        return linalg.cho_factor(matrix.T, overwrite_a=True, check_finite=False)
    except np.linalg.LinAlgError:
        raise NumericalError("These data leave the spectral fit undetermined. Try other octaves or channels.") from None
