"""Run a job's work with a log, and with plain messages for its errors."""

import resource
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from threadpoolctl import threadpool_limits

from ..plugins.supervisor import run_supervised
from .console import INTERRUPTED, explain, say


def run_logged(work: Callable[[], object], log: Path, *, supervise: bool) -> int:
    """Do the work, and return the job's exit status. A supervised job runs in a child process."""
    with suppress(OSError):
        log.write_text("")
    job = partial(_do, work, log)
    return run_supervised(job, partial(_report, log)) if supervise else job()


def _do(work: Callable[[], object], log: Path) -> int:
    began = time.perf_counter()
    try:
        with threadpool_limits(1):
            work()
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        text = explain(error)
        _report(log, f"Error: {text}" if text else traceback.format_exc())
        return 1
    units_per_megabyte = 1e6 if sys.platform == "darwin" else 1e3
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / units_per_megabyte
    _append(log, f"Finished in {time.perf_counter() - began:.1f} s, with a peak of {peak:.0f} MB.")
    return 0


def _report(log: Path, text: str) -> None:
    say(text)
    _append(log, text)


def _append(log: Path, text: str) -> None:
    with suppress(OSError), log.open("a", encoding="utf-8") as file:  # on a full disk, the terminal still has it
        print(text, file=file)
