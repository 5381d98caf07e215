"""Average a series' exponent over the flaws that its spectrum cannot rule out.

The model of `channels.py` is fitted once for each flaw, with a prior that expects it. Each fit then weighs as much as
its flaw is probable in view of the data, which is Bayesian model averaging. The variance is the fits' mean variance
plus their spread. So a flaw that the data rule out costs nothing, and one that they cannot tell from another exponent
widens the interval.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from ofbm_core._types import Bools, Floats

from .bands import Bands, Fourier
from .channels import Expected, Prior, fit_channels
from .checks import dispersion_from, standardised_residuals
from .spectra import LOWEST, LOWEST_STRAIGHT, within_limits

_FEWEST_SHOWING = 16  # values
_FEWEST_TESTED = 8  # values at the coarse end; the mean of fewer is too far from Gaussian
_FITTED_TERMS = 3  # about so many are moved by the data
_END_TESTS = 2  # the means overlap, and the fit has absorbed much of them, so they count as only so many tests


class Flaw(NamedTuple):
    probability: float  # before the data are seen, and up to a common factor
    prior: Prior


# These were chosen on simulated flaws, as about the widest that add no more than a fifth to the error on clean data.
# A mild prior allows for noise that doubles the highest band, and for averaging that halves it.
_MILD = Prior(hurst=Expected(0.6, 0.6), log_lift=Expected(0, 0.7), cosines=1)
_OF_SAMPLED_PATHS = [
    Flaw(0.07, _MILD._replace(cosines=0.4)),  # hardly any, which the data soon favour
    Flaw(0.46, _MILD._replace(cosines=3.6)),  # moderate short memory
    Flaw(0.01, _MILD._replace(cosines=20)),  # a strong filter
    Flaw(0.18, _MILD._replace(pole=Expected(0.7, 0.15), cosines=3.6)),  # an AR(1) filter of about 0.6, and more
    Flaw(0.05, _MILD._replace(pole=Expected(0.7, 0.15), log_lift=Expected(0.5, 1.5))),
    Flaw(0.07, _MILD._replace(pole=Expected(1.05, 0.25))),  # 0.8
    Flaw(0.05, _MILD._replace(log_lift=Expected(2.2, 0.7))),  # noise of about one increment
    Flaw(0.035, _MILD._replace(log_lift=Expected(4.3, 1))),  # three increments
    Flaw(0.015, _MILD._replace(log_added=Expected(3.5, 1.3))),  # level shifts
    Flaw(0.05, _MILD._replace(log_added=Expected(9, 2))),  # large ones
]
# Without aliasing, the power law goes on through H = 0, which is 1/f noise, to the stationary paths below it.
_PLAIN = Prior(hurst=Expected(-0.4, 0.45), log_lift=Expected(0, 0.2), cosines=0.2)
_OF_PLAIN_POWER_LAWS = [
    Flaw(0.05, _PLAIN),
    Flaw(0.01, _PLAIN._replace(log_lift=_MILD.log_lift, cosines=5)),
]


@dataclass(frozen=True, eq=False)
class AveragedFits:
    """The exponents of several series, and the most probable fit of each."""

    hurst: Floats  # (series,)
    standard_error: Floats
    converged: Bools  # whether that fit reached a maximum, with its exponent within the limits
    spectra: Floats  # (series, bands), as fitted
    ratios: Floats  # (series, bands): the observed spectra over the fitted ones
    penalty: Floats  # (series,): the sum of the squares of the terms' distances from their priors

    def test_fit(self, counts: Floats) -> Floats:
        """Return the p-values of "the terms are as expected, and the bands scatter by chance about the fit".

        One test takes all bands together. Each prior gives back the degree of freedom that its term takes, so only the
        exponent and the scale count. The few values at the coarse end drown in that sum, although the fit leans on
        them, so another test takes the mean beyond each band. A third takes the terms alone, which can stretch to
        imitate a bend.
        """
        squares = np.sum(standardised_residuals(self.ratios, counts) ** 2, axis=1)
        of_all = special.chdtrc(self.ratios.shape[1] - 2, squares + self.penalty)
        n_beyond = np.cumsum(counts, axis=1)
        means_beyond = np.cumsum(self.ratios * counts, axis=1) / n_beyond
        departures = np.abs(standardised_residuals(means_beyond, n_beyond)) * (n_beyond >= _FEWEST_TESTED)
        of_end = 2 * special.ndtr(-departures.max(axis=1))
        of_terms = special.chdtrc(_FITTED_TERMS, self.penalty)
        return np.min([of_all, _END_TESTS * of_end, of_terms], axis=0)


def mixed_in(exponent: float, log_ratio: float) -> Flaw:
    """Return the flaw of another source, whose power in the lowest band has about this ratio to the series' own."""
    prior = _MILD._replace(cosines=0.4, log_added=Expected(log_ratio, 1), added_hurst=Expected(exponent, 0.01))
    return Flaw(0.2, prior)


def fit_each_channel(fourier: Fourier, whole: Fourier) -> AveragedFits:
    """Fit the channels over a range of the `whole` transform. Bursts make their spectra count for less."""
    first, _ = fourier.bands.span
    counts = fourier.bands.counts / dispersion_from(whole, first)[:, None]
    return average_over_flaws(fourier.variances.T, counts, fourier.bands)


def average_over_flaws(
    observed: Floats, counts: Floats, bands: Bands, known_noise: Floats | float = 0.0, suspected: Sequence[Flaw] = ()
) -> AveragedFits:
    """Fit all series under all flaws, and average.

    Args:
        observed: (series, bands) mean periodograms.
        counts: (series, bands) numbers of Gaussian values that would make those means as precise as they are.
        bands: The bands.
        known_noise: (series, bands) spectra that are added to the model as they are.
        suspected: Further flaws that there is reason to expect.
    """
    of_sampled_paths = [*_OF_SAMPLED_PATHS, *suspected]
    fits = []
    for flaws, aliased in ((of_sampled_paths, True), (_OF_PLAIN_POWER_LAWS, False)):
        priors = [flaw.prior for flaw in flaws]
        fits.append(fit_channels(observed, counts, replace(bands, aliased=aliased), priors, known_noise))

    def gather(name: str) -> np.ndarray:
        """Return an attribute of all fits, with the flaws and the series on the first two axes."""
        joined = np.concatenate([getattr(each, name) for each in fits])
        return joined.reshape(-1, len(observed), *joined.shape[1:])

    log_priors = np.log([flaw.probability for flaw in of_sampled_paths + _OF_PLAIN_POWER_LAWS])
    log_weights = log_priors[:, None] + gather("log_evidence")
    # The fit of a sampled path counts only if it shows its power law. Otherwise the plain power laws take over.
    is_hidden = (gather("hurst") <= LOWEST) | (gather("n_showing") < _FEWEST_SHOWING)
    is_hidden[len(of_sampled_paths) :] = False
    log_weights[is_hidden] = -np.inf
    weights = special.softmax(log_weights, axis=0)
    estimates = gather("unbiased_hurst")
    hurst = np.sum(weights * estimates, axis=0)
    spread = (estimates - hurst) ** 2
    variance = np.sum(weights * (gather("variance") + spread), axis=0)
    likeliest = weights.argmax(axis=0), np.arange(len(observed))
    return AveragedFits(
        hurst=hurst,
        standard_error=np.sqrt(variance),
        converged=gather("is_settled")[likeliest] & within_limits(gather("hurst")[likeliest], LOWEST_STRAIGHT),
        spectra=gather("spectra")[likeliest],
        ratios=gather("ratios")[likeliest],
        penalty=gather("penalty")[likeliest],
    )
