"""Methods of your own. config.yaml names this file under `plugins`, and `ofbm study` runs it as code."""

import numpy as np

from ofbm_workflow import Sample, register


@register.test
def spread(sample: Sample, *, trim: float = 0.0) -> float:
    """The p-value of "all exponents are equal", from the range of the estimates. `trim` narrows it to quantiles."""

    def width(hurst: np.ndarray) -> np.ndarray:
        low, high = np.quantile(hurst, [trim, 1 - trim], axis=-1)
        return high - low

    fit = sample.fit  # the estimates and their bootstrap, which all methods share
    null = width(fit.resamples - fit.resamples.mean(axis=0))
    return (1 + np.sum(null >= width(fit.hurst))) / (1 + len(null))


# Some other kinds, each a plain function with keyword parameters. docs/plugins.md has them all.
#   @register.clustering   def f(sample, alpha): return M labels
#   @register.estimator    def f(sample): return M ascending exponents
#   @register.model        def f(fbm, n_samples, rng): return a path, shaped (n_samples, M)
