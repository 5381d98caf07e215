"""Check that users' functions give the same value for a replicate, whatever was computed before it.

A few *probes*, each one replicate of one cell, are computed in one order. The plugins are then loaded afresh, and the
probes are computed in the opposite order. A generator of a plugin's own, or a cache that keeps what its first caller
saw, gives other values the second time. A cache that changes no value passes.
"""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ofbm_core import NumericalError

from ..methods.calls import Call
from ..methods.returns import Values
from ..plugins.calling import MethodError, place_of
from ..plugins.loading import SavedPlugins
from .realization import Realization
from .task import Task

_MOST_PROBES = 20  # a coarse value, such as a count, often repeats by chance
_FEWEST_PROBES = 2
_MOST_SECONDS = 10  # for each of the two orders, once it has had the fewest probes


def choose_probes(tasks: Sequence[Task]) -> list[Task]:
    """Return tasks of one replicate each. They take turns among these tasks' cells, or among an even share of them."""
    longest = {task.settings.point_digest: task for task in sorted(tasks, key=lambda task: task.stop)}
    cells = sorted(longest.values(), key=lambda task: (task.study, task.cell))
    chosen = np.unique(np.linspace(0, len(cells) - 1, _MOST_PROBES, dtype=int))
    probes = []
    for replicate in range(_MOST_PROBES):
        for place in chosen:
            if replicate < max(cells[place].stop, _FEWEST_PROBES):
                probes.append(replace(cells[place], start=replicate, stop=replicate + 1))
    return probes[:_MOST_PROBES]


def check_repeatable(probes: Sequence[Task], plugins: SavedPlugins) -> None:
    """Raise MethodError if the order of the probes changes a value. This leaves the plugins loaded."""
    plugins.load()
    deadline = time.monotonic() + _MOST_SECONDS
    forwards = []
    for probe in probes:
        realization = _realization_of(probe)
        forwards.append((probe, [_values_of(realization, call) for call in probe.users_calls]))
        if len(forwards) >= _FEWEST_PROBES and time.monotonic() > deadline:
            break
    plugins.check_inputs_unchanged()

    plugins.load()
    differing = None
    for probe, first_values in reversed(forwards):
        realization = _realization_of(probe)
        for call, first in reversed(list(zip(probe.users_calls, first_values, strict=True))):
            if not realization.are_same(call, _values_of(realization, call), first):
                differing = probe, call  # the last one found is the earliest, and the one that the others rest on
    plugins.check_inputs_unchanged()
    if differing:
        raise _refusal(*differing)


def _realization_of(probe: Task) -> Realization:
    return Realization(probe.settings, probe.start, place=probe.place)


def _values_of(realization: Realization, call: Call) -> Values:
    """Return a call's values. A model stores none, so a few sums stand for its path."""
    if call.role != "model":
        return realization.values(call)
    try:
        path = realization.series
    except NumericalError as error:
        return {"failure": str(error)}
    return {"sums": path.sum(axis=0), "roughness": np.abs(np.diff(path, axis=0)).sum(axis=0)}


def _refusal(probe: Task, call: Call) -> MethodError:
    generator = "rng" if call.role == "model" else "sample.rng"
    return MethodError(
        f"{probe.place}In replicate {probe.start}, {place_of(call.method)} gave two results for the same input, when "
        "other replicates were computed before it. Its values would depend on how the work is cut into jobs. Take "
        f"random numbers only from the generator that it is given (`{generator}`). Keep no state between calls, "
        "except a cache whose content follows from its key alone."
    )
