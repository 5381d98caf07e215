"""Monte Carlo estimates with their standard errors. Each function takes one value per replicate."""

import numpy as np

Z95 = 1.959964
Estimate = tuple[float, float]  # the error is NaN when one replicate cannot give it


def mean(values: np.ndarray) -> Estimate:
    if not len(values):
        return np.nan, np.nan
    return float(np.mean(values)), float(np.std(values, ddof=1) / np.sqrt(len(values))) if len(values) > 1 else np.nan


def proportion(hits: np.ndarray) -> Estimate:
    """The error is that of (k + 1/2) / (n + 1), so that 0 of n does not claim to be exact."""
    if not len(hits):
        return np.nan, np.nan
    smoothed = (np.sum(hits) + 0.5) / (len(hits) + 1)
    return float(np.mean(hits)), float(np.sqrt(smoothed * (1 - smoothed) / len(hits)))


def root_mean(squares: np.ndarray) -> Estimate:
    value, error = mean(squares)
    return float(np.sqrt(value)), error / (2 * np.sqrt(value)) if value else error


def deviation(values: np.ndarray) -> Estimate:
    """The standard deviation. Its error makes no Gaussian assumption."""
    if len(values) < 2:
        return np.nan, np.nan
    return root_mean((values - values.mean()) ** 2 * len(values) / (len(values) - 1))


def deviation_ratio(values: np.ndarray, scales: np.ndarray) -> Estimate:
    """The standard deviation of `values` over the mean of `scales`, by the delta method."""
    spread = deviation(values)[0]
    if not spread > 0:
        return np.nan, np.nan
    ratio = spread / scales.mean()
    influence = (values - values.mean()) ** 2 / (2 * spread**2) - scales / scales.mean()
    return float(ratio), float(ratio * mean(influence)[1])
