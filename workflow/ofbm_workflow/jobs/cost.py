"""Estimate the time and the memory of a simulation. The constants are fitted to `benchmarks/speed.py`."""

import time
import timeit
from collections.abc import Iterable, Mapping
from functools import cache

import numpy as np

from ofbm_core.limits import KEPT_BYTES
from ofbm_core.wavelet import bootstrap

from ..config.settings import Settings
from ..config.studies import Cell
from ..methods.calls import Call
from ..methods.kinds import is_bootstrapped
from ..simulation.realization import declared_seconds, shape_for
from ..store.cache import HELD_VALUES
from ..store.results import calls_behind

Timed = tuple[str, int, int]  # a function, N and M
START_SECONDS = 1.5  # starting a job
_BASE_BYTES = 450e6  # the interpreter, the libraries and the compiler
_GUESS_SECONDS, _GUESS_PER_RESAMPLE, _GUESS_PER_VALUE = 5e-3, 2e-4, 1e-7  # for a user's function that has never run
_PROBE_SECONDS = 1.7e-3  # what `slowness` times, on a machine where these estimates hold

# The seconds of one draw. A value is one sample of one channel, and a product is one multiplication by a factor.
_PER_DRAW, _PER_VALUE, _PER_PRODUCT = 7e-4, 4e-8, 1.5e-9
_IRREVERSIBLE, _NOT_GAUSSIAN = 2, 2.5  # times as long
_SETUP_AGAIN = 0.1  # exponents that are drawn from a few values need only this share of the setup again
_SETUP_PER_VALUE, _SETUP_PER_IRREVERSIBLE_VALUE, _SETUP_PER_BYTE = 3e-8, 3e-7, 1e-9
_PER_CELL, _PER_COMPONENT = 4e-3, 3e-6  # seconds to summarise them
# The bytes that a job holds, for each value that is drawn, each sample, and each value that waits to be stored.
_BYTES_PER_VALUE, _BYTES_PER_TRANSFORMED_VALUE, _BYTES_PER_SAMPLE, _BYTES_PER_HELD_VALUE = 40, 110, 64, 24
_FACTOR_OVERHEAD = 1.3


def replicate_seconds(
    settings: Settings, calls: Iterable[Call], measured: Mapping[Timed, float] | None = None
) -> float:
    """Return the seconds of one replicate. An estimator is paid for even if only its methods are asked for."""
    needed = {step.digest: step for call in calls for step in calls_behind(settings, call)}
    return _draw_seconds(settings) + sum(_call_seconds(settings, call, measured or {}) for call in needed.values())


def timed(settings: Settings, call: Call) -> Timed:
    return call.use, settings.n_samples, settings.n_components


def _call_seconds(settings: Settings, call: Call, measured: Mapping[Timed, float]) -> float:
    """Return what a function declares, or else what its stored results took, or else a guess."""
    declared = declared_seconds(call, settings)
    if declared is not None:
        return declared
    if timed(settings, call) in measured:
        return measured[timed(settings, call)] / slowness()
    shape = settings.shape
    guess = _GUESS_SECONDS + _GUESS_PER_VALUE * settings.n_samples * shape.channels
    if is_bootstrapped(call.callee):
        per_resample = _GUESS_PER_RESAMPLE + _GUESS_PER_VALUE * sum(shape.counts) * shape.channels
        guess += settings.resamples * per_resample
    return guess


def summary_seconds(cell: Cell) -> float:
    """Return the time to take a cell's decisions and to sum them."""
    settings = cell.settings
    n_outcomes = len(settings.estimators) + len(settings.methods) * len(cell.alphas)
    return _PER_CELL + _PER_COMPONENT * settings.n_components * n_outcomes * cell.replicates


@cache
def slowness() -> float:
    """Measure how many times longer than estimated the work will take on this machine."""
    matrices = np.random.default_rng(0).standard_normal((500, 10, 10))
    timings = timeit.repeat(lambda: np.linalg.eigvalsh(matrices), timer=time.thread_time, number=1)
    return min(timings) / _PROBE_SECONDS


def _draw_seconds(settings: Settings) -> float:
    n_channels = settings.shape.channels
    per_value = _PER_VALUE if _is_separable(settings) else _PER_VALUE + _PER_PRODUCT * n_channels
    seconds = _PER_DRAW + _drawn_length(settings) * n_channels * per_value
    if settings.asymmetry:
        seconds *= _IRREVERSIBLE
    if settings.innovations != "gaussian":
        seconds *= _NOT_GAUSSIAN
    if settings.draw and not settings.uniform:
        seconds += _SETUP_AGAIN * setup_seconds(settings)
    elif settings.draw or _factor_bytes(settings) > KEPT_BYTES:
        seconds += setup_seconds(settings)
    return seconds


def setup_seconds(settings: Settings) -> float:
    """Return the time to factor the covariance, which a job does once for each point."""
    per_value = _SETUP_PER_IRREVERSIBLE_VALUE if settings.asymmetry else _SETUP_PER_VALUE
    n_spectra = min(settings.n_groups**2, 4 * settings.n_components)  # one for each pair of distinct exponents
    return per_value * settings.n_samples * n_spectra + _SETUP_PER_BYTE * _factor_bytes(settings)


def simulation_bytes(settings: Settings, calls: Iterable[Call]) -> float:
    """Return a job's peak of memory, when it computes these calls one after another."""
    n_channels = settings.shape.channels
    counts = settings.shape.counts
    is_transformed = settings.innovations != "gaussian" or settings.model
    per_value = _BYTES_PER_TRANSFORMED_VALUE if is_transformed else _BYTES_PER_VALUE
    drawing = per_value * _drawn_length(settings) * n_channels + _BYTES_PER_SAMPLE * settings.n_samples
    factors = min(_FACTOR_OVERHEAD * _factor_bytes(settings), 2 * KEPT_BYTES)
    n_pairs = n_channels * (n_channels + 1) // 2
    table = min(8 * max(counts, default=0) * n_pairs, bootstrap.TABLE_BYTES)  # of the bootstrap's sums over blocks
    resampling = 2 * table + _BYTES_PER_HELD_VALUE * settings.resamples * n_channels * len(counts)
    of_methods = [step.method.working_bytes(shape_for(step, settings)) for call in calls for step in call.chain]
    held = _BYTES_PER_HELD_VALUE * HELD_VALUES
    return _BASE_BYTES + held + drawing + factors + resampling + max(of_methods, default=0)


def _drawn_length(settings: Settings) -> int:
    return settings.n_samples >> settings.level


def _is_separable(settings: Settings) -> bool:
    """Return whether the sources can be drawn one by one, with no matrix at each frequency."""
    return not settings.asymmetry and (not settings.correlation or settings.n_groups == 1)


def _factor_bytes(settings: Settings) -> float:
    if _is_separable(settings):
        return 0
    entry_bytes = 16 if settings.asymmetry else 8  # complex or real
    return entry_bytes * _drawn_length(settings) * settings.n_components**2
