"""Run one function on many recordings in parallel, so that no recording's failure costs another's result."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from joblib.externals.loky import BrokenProcessPool

from ofbm_core.errors import InputError
from ofbm_core.limits import memory_shared_by

Work = Callable[..., Any]


@dataclass(frozen=True)
class Failure:
    reason: str


_NO_MEMORY = Failure("The memory ran out, even with this recording alone. Use fewer channels or samples.")
_KILLED = Failure("Its worker was killed, even when run alone, most likely for memory. Use fewer channels or samples.")


def in_parallel(
    work: Work, jobs: Mapping[str, tuple[Any, ...]], workers: int, on_result: Callable[[], object]
) -> dict[str, Any]:
    """Return each job's result, or its Failure. A job that runs out of its share of the memory is tried again alone."""
    results: dict[str, Any] = {}

    def run(names: list[str], sharing: int) -> None:
        calls = (delayed(_attempt)(work, name, jobs[name], sharing) for name in names)
        parallel = Parallel(workers, return_as="generator_unordered", batch_size=1)
        with suppress(BrokenProcessPool):  # the system kills a worker that takes too much memory
            for name, result in parallel(calls):
                if result != _NO_MEMORY or sharing == 1:
                    results[name] = result
                    on_result()

    run(list(jobs), workers)
    for name in jobs:
        if name not in results:
            run([name], 1)
    return {name: results.get(name, _KILLED) for name in jobs}


def _attempt(work: Work, name: str, arguments: tuple[Any, ...], sharing: int) -> tuple[str, Any]:
    try:
        with memory_shared_by(sharing):
            return name, work(*arguments)
    except (InputError, np.linalg.LinAlgError) as error:
        return name, Failure(str(error))
    except MemoryError:
        return name, _NO_MEMORY
