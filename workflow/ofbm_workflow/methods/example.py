"""Store what figures of a single realization need: its path, log-scale diagram and resamples."""

import math
from dataclasses import replace

import numpy as np

from ofbm_core.limits import MIN_RESAMPLES
from ofbm_core.wavelet import bootstrap, estimators

from .sample import InnerSample
from .seam import Evidence, provide

_PATH_POINTS = 2048


@provide.statistic(
    fewest_resamples=lambda m: MIN_RESAMPLES,
    seconds=0.1,
    stored_values=lambda shape: shape.m * (_PATH_POINTS + 2 * shape.resamples * (len(shape.counts) + 1)),
)
def example(sample: InnerSample) -> Evidence:
    settings = sample.settings
    coefficients = sample.coefficients
    joint = estimators.resampled_log_spectra(
        coefficients, sample.estimator, settings.resamples, settings.block_length, rng=sample.stream("bootstrap")
    )
    componentwise = _componentwise_log_spectra(sample)
    stride = math.ceil(len(sample.series) / _PATH_POINTS)
    return {
        "path": sample.series[::stride] / 2 ** (settings.level / 2),
        "log_spectrum": sample.fit.log_spectrum,
        "joint_log_spectra": joint,
        "joint_resamples": sample.fit.resamples,
        "componentwise_log_spectra": componentwise,
        "componentwise_resamples": estimators.regress(componentwise, coefficients, settings.weights),
    }


def _componentwise_log_spectra(sample: InnerSample) -> np.ndarray:
    """Resample each channel on its own. This destroys their dependence, which is what the figure shows."""
    settings = sample.settings
    coefficients = sample.coefficients
    rng = sample.stream("componentwise")

    def shuffled(channel: np.ndarray) -> np.ndarray:
        starts = next(bootstrap.draw_starts(len(channel), settings.block_length, 1, rng))[0]
        return channel[bootstrap.resampled_indices(starts, len(channel), settings.block_length)]

    spectra = []
    for _ in range(settings.resamples):
        details = tuple(np.column_stack([shuffled(c) for c in detail.T]) for detail in coefficients.details)
        spectra.append(estimators.log_spectrum(replace(coefficients, details=details), sample.estimator))
    return np.stack(spectra, axis=1)
