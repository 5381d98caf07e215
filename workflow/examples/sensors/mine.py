"""Count the sources under many noisy sensors."""

import numpy as np

from ofbm_workflow import Sample, register


@register.statistic
def sources(sample: Sample, *, least_slope: float = 1.0) -> dict[str, float]:
    """An eigenvalue of the wavelet spectrum grows with the scale if it is a source's, and stays flat if it is noise.

    Its logarithm rises by 2H + 1 for each octave, so a slope above 1 is that of a source.
    """
    logs = np.log2(np.linalg.eigvalsh(sample.coefficients.spectra()))  # shaped (octaves, sensors)
    slopes = np.polyfit(sample.coefficients.octaves, logs, 1)[0]
    count = int(np.sum(slopes > least_slope))
    return {"count": count, "right_rate": count == len(sample.fit.hurst)}  # the fit has one exponent for each source
