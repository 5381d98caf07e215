"""Take out of the gaps between groups what chance has put into them, and say how much of that stays in doubt.

The data fix the slopes of the spectrum well, but a gap between slopes is not quite a gap between exponents. To second
order, two sources that lie δ apart each move

    towards the other by δ ρ² / 4, if the fit gives them the coherence ρ, and
    away from the other by e² / δ, if the slope of their cross-spectrum errs by e.

Chance gives every pair some ρ and some e. Each is small, but two groups have m₁ m₂ pairs, and their squares add up.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ofbm_core._types import Floats

from .model import Model

# The share of each correction that was wrong in simulations: where the data fix the coherence, and where they are mute.
_LEAST_DOUBT, _MOST_DOUBT = 0.25, 0.8
_LEAST_GAP = 1e-3  # two groups may stop at the same limit
_MOST_CLOSING = 0.5  # of a gap; beyond that the second order is no guide, and the rest only widens the intervals


@dataclass(frozen=True, eq=False)
class GapCorrection:
    shifts: Floats  # (K,), to add to the fitted exponents
    doubts: Floats  # (K,), their standard errors


def correct_gaps(model: Model) -> GapCorrection:
    """Return the correction of a normalised fit, whose groups lie in ascending order."""
    fit = model.fit
    shifts = np.zeros(len(fit.sizes))
    variances = np.zeros(len(fit.sizes))
    for pair in combinations(range(len(fit.sizes)), 2):
        groups = list(pair)
        pull, doubt = _find_pull(model, *pair)
        shifts[groups] += np.array([pull, -pull]) / fit.sizes[groups]
        variances[groups] += (doubt / fit.sizes[groups]) ** 2
    variances *= [_find_cost_of_noise(model, group) for group in fit.layout.groups]
    closing = np.max(-np.diff(shifts) / np.maximum(np.diff(fit.exponents), _LEAST_GAP), initial=_MOST_CLOSING)
    applied = shifts * _MOST_CLOSING / closing
    return GapCorrection(applied, np.sqrt(variances + (shifts - applied) ** 2))


def _find_pull(model: Model, lower: int, upper: int) -> tuple[float, float]:
    """Return how far two groups' sources must move towards each other, summed over their pairs, and the doubt in that.

    It undoes the coherence that is chance, the penalty's shrinking of the real one, and the errors of the slopes.
    """
    fit = model.fit
    rows, columns = fit.layout.groups[lower], fit.layout.groups[upper]
    n_pairs = fit.sizes[lower] * fit.sizes[upper]
    gap = max(fit.exponents[upper] - fit.exponents[lower], _LEAST_GAP)
    of_coherence, of_slope = _find_information(model, rows, columns)

    # The penalty keeps this share of a coherence. Where the data say little, the fit still finds as much by chance as
    # at one half, since coherence can also imitate the chance spread of the slopes within a group.
    known_share = of_coherence / (of_coherence + model.correlation_penalty)
    kept = max(known_share, 1 / 2)
    fitted = np.sum(fit.coherence[rows, columns] ** 2)
    by_chance = n_pairs * kept * (1 - kept) / model.correlation_penalty
    real = max(fitted - by_chance, 0)
    shrunk = real / np.sqrt(kept) - real
    pulls = np.array([gap / 4 * (real - fitted), gap / 4 * shrunk, n_pairs / of_slope / gap])
    doubted_share = np.interp(known_share, [0, 1], [_MOST_DOUBT, _LEAST_DOUBT])
    return pulls.sum(), float(doubted_share * np.linalg.norm(pulls))


def _find_information(model: Model, rows: slice, columns: slice) -> tuple[float, float]:
    """Return the information on the coherence of a typical pair of sources from two groups, and on its slope."""
    a, c = rows.start, columns.start
    shapes = model.shapes.spectra
    weights = _weigh_bands(model, rows, columns)
    noise = [model.data.noise_spectrum] if len(model.fit.noise) else []
    crossed = shapes[:, a, c]
    of_coherence = _information_on(crossed, [shapes[:, a, a], shapes[:, c, c], *noise], weights)
    of_slope = _information_on(crossed * model.shapes.log_slopes[:, a, c], [crossed, *noise], weights)
    return of_coherence, of_slope


def _find_cost_of_noise(model: Model, group: slice) -> float:
    """Return by what factor the noise term raises the variance of a group's exponent, and so that of any pull on it."""
    if not len(model.fit.noise):
        return 1
    a = group.start
    shape = model.shapes.spectra[:, a, a]
    slope = shape * model.shapes.log_slopes[:, a, a]
    weights = _weigh_bands(model, group, group)
    without_noise = _information_on(slope, [shape], weights)
    return without_noise / _information_on(slope, [shape, model.data.noise_spectrum], weights)


def _weigh_bands(model: Model, rows: slice, columns: slice) -> Floats:
    """Return the precision of each band's cross-spectrum between typical sources of two groups."""
    variances = model.spectra.variances
    return model.data.counts / variances[:, rows].mean(axis=1) / variances[:, columns].mean(axis=1)


def _information_on(profile: Floats, rivals: list[Floats], weights: Floats) -> float:
    """Return the information on the size of a spectrum with this profile, if the rivals' sizes are unknown too."""
    weighted = np.sqrt(weights)[:, None] * np.transpose([*rivals, profile])
    return float(np.linalg.qr(weighted).R[-1, -1] ** 2)
