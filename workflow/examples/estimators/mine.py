"""Compare estimators by the norms of their bias and MSE matrices, and check that their errors are jointly normal."""

import numpy as np
import pandas as pd
import seaborn as sns
from scipy import stats

from ofbm_workflow import StudyResults, register


@register.measure
def bias_norm(estimates: np.ndarray, truth: np.ndarray) -> float:
    """The spectral norm of the matrix b bᵀ, where b is the bias."""
    bias = np.mean(estimates - truth, axis=0)
    return float(np.linalg.norm(np.outer(bias, bias), 2))


@register.measure
def mse_norm(estimates: np.ndarray, truth: np.ndarray) -> float:
    """The spectral norm of the matrix of mean squared errors."""
    errors = estimates - truth
    return float(np.linalg.norm(errors.T @ errors / len(errors), 2))


@register.figure
def mahalanobis(study: StudyResults) -> sns.FacetGrid:
    """Joint normality. Squared Mahalanobis distances of the estimates from their mean, against the χ² law."""
    parts = []
    for (estimator, n), rows in study.estimates.groupby(["estimator", "n_samples"]):
        hurst = rows.pivot(index="replicate", columns="component", values="hurst").dropna().to_numpy()
        centred = hurst - hurst.mean(axis=0)
        distances = np.sort(np.sum(centred @ np.linalg.inv(np.cov(hurst.T)) * centred, axis=1))
        expected = stats.chi2(hurst.shape[1]).ppf((np.arange(len(hurst)) + 0.5) / len(hurst))
        parts.append(pd.DataFrame({"estimator": estimator, "N": str(n), "x": expected, "y": distances}))
    grid = sns.relplot(pd.concat(parts), x="x", y="y", hue="N", col="estimator", s=8, linewidth=0, height=2.4)
    for ax in grid.axes.flat:
        ax.axline((0, 0), slope=1, color="0.3", linestyle="--", linewidth=0.9)
    return grid.set_axis_labels("χ² quantile", "Squared distance").set_titles("{col_name}")
