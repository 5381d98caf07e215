"""Check that users' functions give the same value for a replicate, whatever was computed before it.

A few *probes*, each one replicate of one cell, are computed in one order. The plugins are then loaded afresh, and the
probes are computed in the opposite order. A generator of a plugin's own, or a cache that keeps what its first caller
saw, gives other values the second time. A cache that changes no value passes.
"""

import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ofbm_core import NumericalError

from ..methods.calls import Call
from ..methods.returns import Values
from ..plugins.calling import MethodError, place_of
from ..plugins.copies import Copies
from .realization import Realization
from .task import Task

_MOST_PROBES = 20  # a coarse value, such as a count, often repeats by chance
_FEWEST_PROBES = 2
_MOST_SECONDS = 2  # for each of the two orders, once it has had the fewest probes


class _Probe(NamedTuple):
    task: Task
    replicate: int

    def realize(self) -> Realization:
        return Realization(self.task.settings, self.replicate, place=self.task.place)


def check_repeatable(tasks: Sequence[Task], n_replicates: int, plugins: Copies) -> None:
    """Raise MethodError if the order of the probes changes a value. The plugins must be freshly loaded."""
    deadline = time.monotonic() + _MOST_SECONDS
    forwards = []
    for probe in _choose_probes([task for task in tasks if task.users_calls], n_replicates):
        realization = probe.realize()
        forwards.append((probe, [_values_of(realization, call) for call in probe.task.users_calls]))
        if len(forwards) >= _FEWEST_PROBES and time.monotonic() > deadline:
            break

    plugins.load()
    differing = None
    for probe, first_values in reversed(forwards):
        realization = probe.realize()
        for call, first in reversed(list(zip(probe.task.users_calls, first_values, strict=True))):
            if not realization.are_same(call, _values_of(realization, call), first):
                differing = probe, call  # the last one found is the earliest, and the one that the others rest on
    if differing:
        raise _refusal(*differing)


def _choose_probes(tasks: Sequence[Task], n_replicates: int) -> list[_Probe]:
    """Return probes that take turns among these tasks, or among an even share of them."""
    chosen = np.unique(np.linspace(0, len(tasks) - 1, _MOST_PROBES, dtype=int)) if tasks else ()
    replicates = range(np.clip(n_replicates, _FEWEST_PROBES, _MOST_PROBES))
    return [_Probe(tasks[place], replicate) for replicate in replicates for place in chosen][:_MOST_PROBES]


def _values_of(realization: Realization, call: Call) -> Values:
    """Return a call's values. A model stores none, so a few sums stand for its path."""
    if call.role != "model":
        return realization.values(call)
    try:
        path = realization.series
    except NumericalError as error:
        return {"failure": str(error)}
    return {"sums": path.sum(axis=0), "roughness": np.abs(np.diff(path, axis=0)).sum(axis=0)}


def _refusal(probe: _Probe, call: Call) -> MethodError:
    generator = "rng" if call.role == "model" else "sample.rng"
    return MethodError(
        f"{probe.task.place}In replicate {probe.replicate}, {place_of(call.callee)} gave two results for the same "
        "input, when other replicates were computed before it. Its values would depend on how the work is cut "
        f"into jobs. Take random numbers only from the generator that it is given (`{generator}`). Keep no state "
        "between calls, except a cache whose content follows from its key alone."
    )
