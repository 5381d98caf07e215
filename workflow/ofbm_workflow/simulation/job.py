"""One simulation job: compute its tasks, and store the results as they come."""

import json
import random
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ofbm_core import MultivariateFBM

from ..config.settings import Settings
from ..methods.calls import Call
from ..plugins.calling import MethodError, place_of
from ..store.batches import BatchWriter, read_results
from ..store.results import calls_behind, gaps, result_key
from .realization import Realization

SAVE_SECONDS = 60  # the most work that a killed job loses
HELD_VALUES = 4_000_000
_REPEATS = 20  # of a function that moves a global generator, since a coarse result may repeat by chance


@dataclass(frozen=True)
class Task:
    """Some calls on one point, over replicates start … stop − 1."""

    settings: Settings
    calls: tuple[Call, ...]
    start: int
    stop: int
    study: str  # these name a cell that needs it, for the job's name and for messages
    cell: int
    scenario: str
    swept: str  # such as "gap = 0.1"

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Task":
        calls = tuple(map(Call.from_dict, values["calls"]))
        parsed: dict[str, Any] = values | {"settings": Settings.from_dict(values["settings"]), "calls": calls}
        return cls(**parsed)

    def as_dict(self) -> dict[str, Any]:
        return vars(self) | {"settings": self.settings.point, "calls": [call.as_dict() for call in self.calls]}

    @property
    def place(self) -> str:
        parts = f"Study '{self.study}'", f"scenario '{self.scenario}'", f"N = {self.settings.n_samples}", self.swept
        return ", ".join(filter(None, parts)) + ". "


def run_job(file: Path) -> None:
    job = json.loads(file.read_bytes())
    simulate([Task.from_dict(task) for task in job["tasks"]], Path(job["batch"]))


def simulate(tasks: Sequence[Task], batch: Path) -> None:
    """What an earlier attempt at the same job has stored is not computed again."""
    writer, stored, saved = BatchWriter(batch), read_results(batch.glob("[!.]*.parquet")), time.monotonic()
    repeated: set[str] = set()
    try:
        for task in tasks:
            s = task.settings
            fbm = s.fbm(0) if s.has_one_mixing and not s.draw else None
            missing = [(call, gaps(stored[result_key(s, call)], task.start, task.stop)) for call in task.calls]
            for replicate in range(task.start, task.stop):
                realization = Realization(s, replicate, fbm, task.place)
                for call in (call for call, spans in missing if any(a <= replicate < b for a, b in spans)):
                    if replicate == 0:
                        _check_repeatable(realization, call, fbm, repeated)
                    values = realization.values(call)
                    writer.add(s, call, replicate, values, realization.seconds[call.digest])
                if writer.held_values > HELD_VALUES or time.monotonic() > saved + SAVE_SECONDS:
                    writer.flush()
                    saved = time.monotonic()
    except MethodError as error:
        raise MethodError(f"{error}\nFinished results are stored. Mend this, and run again.") from None
    finally:
        writer.flush()


def _check_repeatable(first: Realization, call: Call, fbm: MultivariateFBM | None, checked: set[str]) -> None:
    """Once in a job, each of a user's functions behind the call is run twice on the same realization."""
    for each in reversed(calls_behind(first.settings, call)):
        if not each.own or each.function in checked:
            continue
        checked.add(each.function)
        generators = _global_generators()
        for replicate in range(_REPEATS):
            again = Realization(first.settings, replicate, fbm, first.place)
            once = Realization(first.settings, replicate, fbm, first.place) if replicate else first
            if not (once.same_data(again) if each.role == "model" else again.agrees(each, once.values(each))):
                raise MethodError(
                    f"{first.place}In replicate {replicate}, {place_of(each.method)} gave two results for the same "
                    "input, so no run could be repeated. Take random numbers only from the generator that it is given "
                    f"(`{'rng' if each.role == 'model' else 'sample.rng'}`), and keep no state between calls."
                )
            if _global_generators() == generators:
                break


def _global_generators() -> str:
    return repr([np.random.get_state(), random.getstate()])  # noqa: NPY002
