"""Rough time and memory of a simulation. The constants are fitted to `benchmarks/speed.py`."""

import time
import timeit
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache

import numpy as np

from ofbm_core import bootstrap
from ofbm_core.limits import KEPT_BYTES

from ..config.settings import Settings
from ..methods.calls import Call
from ..store.results import Result, result_key
from .job import HELD_VALUES
from .realization import declared_seconds, shape_for
from .task import Task

START_SECONDS = 1.5  # starting a job
_BASE_BYTES = 450e6  # the interpreter, the libraries and the compiler
_GUESS_SECONDS, _GUESS_PER_RESAMPLE, _GUESS_PER_VALUE = 5e-3, 2e-4, 1e-7  # for a user's function that has never run
_PROBE_SECONDS = 1.7e-3  # what `slowness` times, on a machine where these estimates hold


class Costs:
    """The time of a call: what its method declares, or for a user's function what its stored results took."""

    def __init__(self, wanted: Iterable[tuple[Settings, Call]], stored: Mapping[str, list[Result]]) -> None:
        self._timed: dict[tuple[str, int, int], list[float]] = defaultdict(lambda: [0.0, 0])
        for s, call in wanted:
            if not call.own:
                continue
            for result in stored.get(result_key(s, call), ()):
                timed = self._timed[call.use, s.n_samples, s.n_components]
                timed[:] = timed[0] + result.seconds, timed[1] + result.stop - result.start

    def replicate(self, s: Settings, calls: Sequence[Call]) -> float:
        """An estimator is paid for even if only the methods that start from it are missing."""
        m, length = s.shape.channels, s.n_samples >> s.level
        seconds = 7e-4 + length * m * (4e-8 + (0 if _separable(s) else 1.5e-9 * m))
        seconds *= 2 if s.asymmetry else 1
        seconds *= 1 if s.innovations == "gaussian" else 2.5
        if s.draw or _factor_bytes(s) > KEPT_BYTES:
            seconds += setup_seconds(s) * (1 if s.uniform or not s.draw else 0.1)
        needed = {each.digest: each for call in calls for each in (call, call.estimator) if each}
        return seconds + sum(self._call(s, call) for call in (*needed.values(), *([s.model.call] if s.model else [])))

    def task(self, task: Task) -> float:
        return setup_seconds(task.settings) + (task.stop - task.start) * self.replicate(task.settings, task.calls)

    def _call(self, s: Settings, call: Call) -> float:
        if (seconds := declared_seconds(call, s)) is not None:
            return seconds
        total, count = self._timed.get((call.use, s.n_samples, s.n_components), (0, 0))
        guess = _GUESS_SECONDS + _GUESS_PER_VALUE * s.n_samples * s.shape.channels
        if call.method.bootstrap:
            guess += s.resamples * (_GUESS_PER_RESAMPLE + _GUESS_PER_VALUE * sum(s.shape.counts) * s.shape.channels)
        return total / count / slowness() if count else guess


@cache
def slowness() -> float:
    """How many times longer than estimated the work will take on this machine."""
    matrices = np.random.default_rng(0).standard_normal((500, 10, 10))
    return min(timeit.repeat(lambda: np.linalg.eigvalsh(matrices), timer=time.thread_time, number=1)) / _PROBE_SECONDS


def setup_seconds(s: Settings) -> float:
    """Factoring the covariance, which a job does once for each point."""
    per_value = 3e-7 if s.asymmetry else 3e-8  # an irreversible spectrum needs the zeta function
    return per_value * s.n_samples * min(s.n_groups**2, 4 * s.n_components) + 1e-9 * _factor_bytes(s)


def simulation_bytes(s: Settings, calls: Iterable[Call]) -> float:
    """Return a job's peak of memory, when it computes these calls one after another."""
    m, counts = s.shape.channels, s.shape.counts
    copies = 110 if s.innovations != "gaussian" or s.model else 40
    draw = copies * (s.n_samples >> s.level) * m + 64 * s.n_samples
    table = min(4 * max(counts, default=0) * m * (m + 1), bootstrap.TABLE_BYTES)
    working = draw + min(1.3 * _factor_bytes(s), 2 * KEPT_BYTES) + 2 * table + 24 * s.resamples * m * len(counts)
    of_methods = [each.method.working_bytes(shape_for(each, s)) for call in calls for each in call.chain]
    return _BASE_BYTES + 24 * HELD_VALUES + working + max(of_methods, default=0)


def _separable(s: Settings) -> bool:
    return not s.asymmetry and (not s.correlation or s.n_groups == 1)


def _factor_bytes(s: Settings) -> float:
    entry_bytes = 16 if s.asymmetry else 8
    return 0 if _separable(s) else entry_bytes * (s.n_samples >> s.level) * s.n_components**2
