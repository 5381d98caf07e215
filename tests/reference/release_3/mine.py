import numpy as np

from ofbm_workflow import register


@register.test
def spread(sample):
    return np.ptp(sample.fit.hurst)
