"""Rough time and memory of simulation. The constants are fitted to `benchmarks/speed.py`."""

from collections.abc import Sequence

from ofbm_core import bootstrap
from ofbm_core.limits import KEPT_BYTES
from ofbm_core.wavelets import coefficient_counts

from .methods import METHODS
from .settings import Settings

START_SECONDS = 1.5  # starting a job
_BASE_BYTES = 450e6  # the interpreter, the libraries and the compiler


def replicate_seconds(s: Settings) -> float:
    m, counts = s.n_components, _counts(s)
    length = s.n_samples >> s.level
    seconds = 1e-3 + length * m * (4e-8 + (0 if _separable(s) else 1.5e-9 * m))
    seconds *= 1 if s.innovations == "gaussian" else 2.5
    if _factor_bytes(s) > KEPT_BYTES:
        seconds += _factor_seconds(s)
    for estimator in s.estimators:
        size, parts = (1, m) if estimator == "univariate" else (m, 1)
        matrices = sum(n // counts[-1] for n in counts) if estimator == "eigen_bc" else len(counts)
        eigenvalues = 3e-8 + 1.1e-9 * size**2 + 9e-11 * size**3
        sums = (3e-9 + 5e-11 * size**2) / s.block_length
        if size > bootstrap.MAX_LOCKSTEP or 8 * counts[0] * size**2 > bootstrap.TABLE_BYTES:
            eigenvalues, sums = 4e-8 * size**2 + 1e-10 * size**3, 3e-11 * size**2 + 2e-9 * size
        seconds += s.resamples * parts * (matrices * eigenvalues + sum(counts) * sums) + matrices * 5e-8 * size**2
    return seconds + sum(METHODS[name].seconds(m, s.resamples) for name in s.methods)


def job_seconds(points: Sequence[Settings], replicates: int) -> float:
    return START_SECONDS + sum(_factor_seconds(s) + replicates * replicate_seconds(s) for s in points)


def job_bytes(points: Sequence[Settings], replicates: int) -> float:
    stored = replicates * sum(_row_bytes(s) for s in points)
    return _BASE_BYTES + stored + max(_working_bytes(s) for s in points)


def stage_bytes(s: Settings, replicates: int, n_alphas: int) -> float:
    """What one cell adds to the steps that hold a whole study in memory."""
    m = s.n_components
    return replicates * (_row_bytes(s) + 250 * m * len(s.estimators) + (400 + 40 * m) * n_alphas * len(s.methods))


def _row_bytes(s: Settings) -> float:
    m = s.n_components
    arrays = m * m * len({"pair", "graph"} & set(s.methods)) + 3 * m * (len(s.estimators) + len(s.methods))
    if "example" in s.methods:
        arrays += m * (2048 + 2 * s.resamples * (len(_counts(s)) + 1))
    return 1000 + 500 * len(s.methods) + 24 * arrays


def _working_bytes(s: Settings) -> float:
    m, counts = s.n_components, _counts(s)
    draw = (40 if s.innovations == "gaussian" else 110) * (s.n_samples >> s.level) * m + 64 * s.n_samples
    table = min(8 * counts[0] * m * (m + 1), bootstrap.TABLE_BYTES)
    return draw + min(1.3 * _factor_bytes(s), 2 * KEPT_BYTES) + 2 * table + 24 * s.resamples * m * len(counts)


def _counts(s: Settings) -> list[int]:
    return coefficient_counts(s.n_samples, s.wavelet, s.octaves[1])[s.octaves[0] - 1 :]


def _separable(s: Settings) -> bool:
    return not s.correlation or len(set(s.hurst)) == 1


def _factor_bytes(s: Settings) -> float:
    return 0 if _separable(s) else 8 * (s.n_samples >> s.level) * s.n_components**2


def _factor_seconds(s: Settings) -> float:
    return 3e-8 * s.n_samples * min(len(set(s.hurst)) ** 2, 4 * s.n_components) + 1e-9 * _factor_bytes(s)
