"""One simulation job: compute its tasks, and store the results as they come."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..config.settings import Settings
from ..digests import digest, simulation_code
from ..methods.calls import Call
from ..store.batches import BatchWriter, read_entries
from ..store.entries import gaps, result_key
from .realization import MethodError, Realization

SAVE_SECONDS = 60  # the most work that a killed job loses
HELD_VALUES = 4_000_000


@dataclass(frozen=True)
class Task:
    """Some calls on one point, over replicates start … stop − 1."""

    settings: Settings
    calls: tuple[Call, ...]
    start: int
    stop: int
    study: str  # these three are only for messages
    scenario: str
    swept: str  # such as "gap = 0.1"

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Task":
        calls = tuple(map(Call.from_dict, values["calls"]))
        parsed: dict[str, Any] = values | {"settings": Settings.from_dict(values["settings"]), "calls": calls}
        return cls(**parsed)

    def as_dict(self) -> dict[str, Any]:
        return vars(self) | {"settings": self.settings.point, "calls": [call.as_dict() for call in self.calls]}


def simulate(tasks: Sequence[Task], store: Path) -> list[Path]:
    """Returns the batch files. What an earlier attempt at the same job has stored is not computed again."""
    spans = [[result_key(task.settings, call), task.start, task.stop] for task in tasks for call in task.calls]
    writer = BatchWriter(store / digest([simulation_code(), spans]))
    stored, saved = read_entries(writer.folder.glob("*.parquet")), time.monotonic()
    try:
        for task in tasks:
            s = task.settings
            fbm = s.fbm(0) if s.has_one_mixing and not s.draw else None
            missing = [(call, gaps(stored[result_key(s, call)], task.start, task.stop)) for call in task.calls]
            for replicate in range(task.start, task.stop):
                realization = Realization(s, replicate, fbm)
                for call in (call for call, spans in missing if any(a <= replicate < b for a, b in spans)):
                    began = time.perf_counter()
                    writer.add(s, call, replicate, realization.values(call), time.perf_counter() - began)
                if writer.held_values > HELD_VALUES or time.monotonic() > saved + SAVE_SECONDS:
                    writer.flush()
                    saved = time.monotonic()
    except MethodError as error:
        place = f"Study '{task.study}', scenario '{task.scenario}', N = {task.settings.n_samples}"
        place += f", {task.swept}" * bool(task.swept)
        raise MethodError(f"{place}. {error}\nFinished results are stored. Mend this, and run again.") from None
    finally:
        writer.flush()
    return sorted(writer.folder.glob("*.parquet"))
