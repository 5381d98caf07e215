"""The moment estimators and the test of time reversibility of Bibinger, Yu and Zhang, for two series."""

import numpy as np
from scipy import special

from ofbm_workflow import Sample, register


@register.estimator(per_channel=True)
def moments(sample: Sample) -> dict:
    """Return each series' exponent, their correlation and their asymmetry, from sums of products of increments."""
    steps = np.diff(sample.path, axis=0, prepend=0)
    one_step = np.sum(steps**2, axis=0)
    two_steps = np.sum((steps[:-1] + steps[1:]) ** 2, axis=0)
    first, second = steps.T
    lead = first[:-1] @ second[1:] - second[:-1] @ first[1:]
    return {
        "hurst": np.log2(two_steps / one_step) / 2,
        "rho": first @ second / np.sqrt(one_step.prod()),
        "eta": lead / (2 * np.sqrt(one_step.prod()) - np.sqrt(two_steps.prod())),
    }


@register.test
def reversibility(sample: Sample) -> float:
    """Return the two-sided p-value of η = 0."""
    estimates = moments(sample)
    error = error_of_eta(estimates["hurst"], estimates["rho"], len(sample.path))
    return 2 * special.ndtr(-abs(estimates["eta"]) / error)


def error_of_eta(hurst: np.ndarray, rho: float, n_samples: int) -> float:
    """Return the asymptotic standard error of the estimate of η where η = 0, by Isserlis's formula."""
    lags = np.arange(-n_samples, n_samples + 1)
    first = covariance(2 * hurst[0], lags)
    second = covariance(2 * hurst[1], lags)
    cross = rho * covariance(hurst.sum(), lags)
    same_lag = first @ second - cross @ cross
    two_apart = first[2:] @ second[:-2] - cross[2:] @ cross[:-2]
    return np.sqrt(2 * (same_lag - two_apart) / n_samples) / abs(2 - 2 ** hurst.sum())


def covariance(power: float, lags: np.ndarray) -> np.ndarray:
    """Return half the second difference of |h|^power. That is 0 at h = 0, even for an estimated power below 0."""
    below, at, above = (np.sign(abs(h)) * np.maximum(abs(h), 1) ** power for h in (lags - 1, lags, lags + 1))
    return (below - 2 * at + above) / 2
