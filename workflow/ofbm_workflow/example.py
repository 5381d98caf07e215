"""What figures of a single realization need: its path, log-scale diagram and resamples."""

from dataclasses import replace
from typing import Any

import numpy as np

from ofbm_core import bootstrap, estimators

from .realization import Realization

_PATH_POINTS = 2048


def example(realization: Realization) -> dict[str, Any]:
    s, coefficients = realization.settings, realization.coefficients
    joint = estimators.resampled_log_spectra(
        coefficients, s.estimators[0], s.resamples, s.block_length, rng=realization.rng("bootstrap")
    )
    componentwise = _componentwise_log_spectra(realization)
    stride = -(-len(realization.series) // _PATH_POINTS)
    return {
        "path": realization.series[::stride] / 2 ** (s.level / 2),
        "log_spectrum": realization.fit.log_spectrum,
        "joint_log_spectra": joint,
        "joint_resamples": realization.fit.resamples,
        "componentwise_log_spectra": componentwise,
        "componentwise_resamples": estimators.regress(componentwise, coefficients, s.weights),
    }


def _componentwise_log_spectra(realization: Realization) -> np.ndarray:
    """Resample each channel on its own. This destroys their dependence, which is what the figure shows."""
    s, coefficients, rng = realization.settings, realization.coefficients, realization.rng("componentwise")

    def shuffled(channel: np.ndarray) -> np.ndarray:
        starts = next(bootstrap.draw_starts(len(channel), s.block_length, 1, rng))[0]
        return channel[bootstrap.resampled_indices(starts, len(channel), s.block_length)]

    spectra = []
    for _ in range(s.resamples):
        details = tuple(np.column_stack([shuffled(c) for c in detail.T]) for detail in coefficients.details)
        spectra.append(estimators.log_spectrum(replace(coefficients, details=details), s.estimators[0]))
    return np.stack(spectra, axis=1)
