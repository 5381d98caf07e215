"""Scores of a tied fit, stretch by stretch: what is left to explain within groups, and the exponents' errors."""

import numpy as np
from scipy import linalg

from .._types import Floats
from .blocks import BlockSpectra
from .likelihood import LOG2, PRIOR, Likelihood, TiedFit


class Scores:
    """Derivatives along each entry (a, b) of the matrix of exponents, in the fit's own coordinates.

    Entry (a, b) moves octave j's residual spectrum by φ_j(a, b) = (2^(t_j δ) − 1) / δ, with δ = h_b − h_a.
    Centring φ over the octaves profiles out C.
    """

    def __init__(self, blocks: BlockSpectra, likelihood: Likelihood, fit: TiedFit) -> None:
        self.fit, m = fit, len(fit.labels)
        exponents = fit.exponents[fit.labels]
        gaps, times = exponents - exponents[:, None], LOG2 * blocks.offsets[:, None, None]
        profiles = times * exprel(times * gaps)
        profiles -= np.tensordot(blocks.shares, profiles, 1)
        demixers = likelihood.demixers(fit)
        residuals = demixers @ blocks.sums @ demixers.mT
        common = residuals.sum(axis=(0, 1))
        inverse = np.linalg.inv(common)
        whitened = inverse @ residuals
        # Taking out each stretch's own level keeps a burst of volatility from counting as evidence.
        whitened -= np.trace(whitened, axis1=2, axis2=3)[..., None, None] * np.eye(m) / m
        self.by_block = np.sum(profiles * whitened, axis=1).reshape(len(residuals), -1)
        flat = profiles.reshape(len(profiles), -1)
        swap = np.eye(m * m)[np.arange(m * m).reshape(m, m).T.ravel()]
        self.information = (flat.T * blocks.shares) @ flat * (swap + np.kron(inverse, common))
        self.n = likelihood.n

    def within_groups(self):
        fit = self.fit
        m = len(fit.labels)
        eye = np.eye(m * m)
        between = eye[:, ~fit.same_group.ravel()]
        tied = np.array([np.diag(fit.labels == g).ravel() for g in range(len(fit.exponents))], float).T
        nuisance = np.hstack([tied, between])
        a, b = np.nonzero(np.triu(fit.same_group))
        tested = (eye[:, a * m + b] + eye[:, b * m + a]) / np.where(a == b, 2, np.sqrt(2))
        I = self.information
        Inn = nuisance.T @ I @ nuisance
        Inn += 1e-9 * np.eye(len(Inn))
        proj = linalg.solve(Inn, nuisance.T @ I @ tested, assume_a="pos")
        eff = tested - nuisance @ proj
        u = self.by_block @ eff
        V = eff.T @ I @ eff
        w, v = np.linalg.eigh(V)
        k = len(fit.exponents)
        return u @ (v[:, k:] / np.sqrt(w[k:])), len(w) - k


from scipy.special import exprel
