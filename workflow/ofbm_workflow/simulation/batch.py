"""Make one batch: compute what the store lacks of it, and then copy all of it from there."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ofbm_core.errors import InputError

from ..digests import bytes_digest, stamp_of
from ..methods.calls import Call
from ..plugins.calling import MethodError
from ..plugins.copies import Copies, check_unchanged
from ..plugins.libraries import key_libraries
from ..store.batches import copy_results
from ..store.cache import Store, Writer
from ..store.results import Stored, cover, missing_spans
from .realization import Realization
from .repeatability import check_repeatable
from .task import Task

SAVE_SECONDS = 60  # the most work that a killed job loses


def make_batch(settings: dict[str, Any], plugins: Copies, replicates: range, output: Path) -> None:
    stamps = {file: stamp_of(file) for file in settings["sources"]}
    _check_installation(settings["sources"], settings["libraries"])
    tasks = [Task.from_dict(task) for task in settings["tasks"]]
    store = Store(Path(settings["store"]), settings["code"])
    versions = {key: version for task in tasks for key, version in task.versions.items()}

    def find_stored() -> Stored:
        return store.find(versions, tasks[0].settings.n_samples, replicates.start, replicates.stop)

    def check_as_keyed() -> None:
        check_unchanged(stamps)
        plugins.check()

    stored = find_stored()
    is_incomplete = any(missing_spans(results, replicates.start, replicates.stop) for results in stored.values())
    if is_incomplete:
        try:
            if replicates.start == 0:  # no table can do without this batch, so one check serves all the others
                check_repeatable(tasks, replicates.stop, plugins)
            _compute(tasks, replicates, stored, Writer(store), check_as_keyed)
        except MethodError as error:
            raise MethodError(f"{error}\nFinished results are stored. Mend this, and run again.") from None
        stored = find_stored()

    spans = []
    for results in stored.values():
        for result, start, stop in cover(results, replicates.start, replicates.stop):
            if result is None:
                raise InputError(f"Results were removed from {store.root} during this run. Run again.")
            spans.append((result, start, stop))
    copy_results(output, spans)


def _check_installation(sources: dict[str, str], libraries: dict[str, str]) -> None:
    """Refuse to run with other code than the batch's key stands for."""
    changed = [file for file, then in sources.items() if not os.path.exists(file) or bytes_digest(file) != then]
    installed = key_libraries(libraries)
    changed += [f"The library {name}" for name, then in libraries.items() if installed.get(name) != then]
    if changed:
        raise InputError(f"{changed[0]} changed during this run, or differs on this node. Run again.")


def _compute(
    tasks: Sequence[Task], replicates: range, stored: Stored, writer: Writer, check_as_keyed: Callable[[], None]
) -> None:
    """Store the missing results as they come, and those that are finished if the job is stopped."""
    next_save = time.monotonic() + SAVE_SECONDS
    try:
        for task in tasks:
            settings = task.settings
            has_one_process = settings.hurst and settings.has_one_mixing and not settings.draw
            fbm = settings.fbm(0) if has_one_process else None
            for replicate, calls in _missing_calls(task, replicates, stored):
                realization = Realization(settings, replicate, fbm, task.place)
                for call in calls:
                    values = realization.values(call)
                    version = task.versions[task.key_of(call)]
                    writer.add(settings, call, version, replicate, values, realization.seconds[call.digest])
                if writer.is_full or time.monotonic() > next_save:
                    _save(writer, check_as_keyed)
                    next_save = time.monotonic() + SAVE_SECONDS
    finally:
        _save(writer, check_as_keyed)


def _save(writer: Writer, check_as_keyed: Callable[[], None]) -> None:
    try:
        check_as_keyed()
    except InputError:
        writer.discard()
        raise
    writer.flush()


def _missing_calls(task: Task, replicates: range, stored: Stored) -> Iterator[tuple[int, list[Call]]]:
    """Yield each of the replicates, with the calls that are not yet stored for it."""
    first, stop = replicates.start, replicates.stop
    missing = [(call, missing_spans(stored[task.key_of(call)], first, stop)) for call in task.calls]
    for replicate in replicates:
        calls = []
        for call, spans in missing:
            if any(replicate in range(*span) for span in spans):
                calls.append(call)
        yield replicate, calls
