"""Do one simulation job: compute its tasks, and store the results as they come."""

import json
import time
from collections.abc import Iterator, Mapping
from pathlib import Path

from ..methods.calls import Call
from ..plugins.calling import MethodError
from ..plugins.loading import SavedPlugins
from ..store.batches import BatchWriter, read_results
from ..store.results import Result, gaps, result_key
from .realization import Realization
from .repeatability import check_repeatable
from .task import Task

SAVE_SECONDS = 60  # the most work that a killed job loses
HELD_VALUES = 4_000_000  # that may wait to be stored, which is about 100 MB


def run_job(file: Path, plugins: SavedPlugins) -> None:
    """Run the job that this file describes. What an earlier attempt at it has stored is not computed again."""
    job = json.loads(file.read_bytes())
    plugins.load()
    try:
        for probes in job["probes"]:
            check_repeatable([Task.from_dict(probe) for probe in probes], plugins)
        _simulate([Task.from_dict(task) for task in job["tasks"]], Path(job["batch"]), plugins)
    except MethodError as error:
        raise MethodError(f"{error}\nFinished results are stored. Mend this, and run again.") from None


def _simulate(tasks: list[Task], batch: Path, plugins: SavedPlugins) -> None:
    stored = read_results(batch.glob("[!.]*.parquet"))
    writer = BatchWriter(batch)

    def save() -> None:
        plugins.check_inputs_unchanged()
        writer.flush()

    next_save = time.monotonic() + SAVE_SECONDS
    try:
        for task in tasks:
            settings = task.settings
            has_one_process = settings.hurst and settings.has_one_mixing and not settings.draw
            fbm = settings.fbm(0) if has_one_process else None
            for replicate, calls in _missing_calls(task, stored):
                realization = Realization(settings, replicate, fbm, task.place)
                for call in calls:
                    values = realization.values(call)
                    writer.add(settings, call, replicate, values, realization.seconds[call.digest])
                if writer.held_values > HELD_VALUES or time.monotonic() > next_save:
                    save()
                    next_save = time.monotonic() + SAVE_SECONDS
    finally:
        save()


def _missing_calls(task: Task, stored: Mapping[str, list[Result]]) -> Iterator[tuple[int, list[Call]]]:
    """Yield each of the task's replicates, with the calls that are not yet stored for it."""
    missing = [(call, gaps(stored[result_key(task.settings, call)], task.start, task.stop)) for call in task.calls]
    for replicate in range(task.start, task.stop):
        calls = []
        for call, spans in missing:
            if any(start <= replicate < stop for start, stop in spans):
                calls.append(call)
        yield replicate, calls
