import numpy as np
from tools import half

from ofbm_workflow import register


@register.test(seconds=0.01)
def spread(sample, *, power=1.0):
    return half(np.ptp(sample.fit.hurst)) ** power


@register.clustering
def by_level(sample, alpha):
    return sample.fit.hurst > 0.7 - alpha


@register.estimator
def shrunk(sample):
    return np.sort(0.9 * sample.fit.hurst)


@register.model
def tilted(fbm, n_samples, rng, *, slope=0.0):
    return fbm.sample(n_samples, rng=rng) + slope * np.arange(n_samples)[:, None]
