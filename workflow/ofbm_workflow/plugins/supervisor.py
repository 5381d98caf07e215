"""Run a job in a child process, so that a crash or a hang in a user's function can be put down to it."""

import mmap
import os
import select
import signal
import struct
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

PATIENCE = 30.0  # seconds after which a call is reported as slow, unless its `seconds` promise more
_GRACE = 10.0  # for an interrupted job to store its results
_CALL = struct.Struct("dd1000s")  # when it began, how long it may take, and what it is
_shared = mmap.mmap(-1, _CALL.size)


@contextmanager
def watched(what: str, seconds: float) -> Iterator[None]:
    """Tell the supervisor which call is running."""
    outer = _shared[:]
    _CALL.pack_into(_shared, 0, time.monotonic(), max(PATIENCE, 10 * seconds), what.encode())
    try:
        yield
    except (Exception, SystemExit):  # after an interrupt the call stays on record, for the supervisor to name
        _shared[:] = outer
        raise
    _shared[:] = outer


def supervised(work: Callable[[], int], say: Callable[[str], None]) -> int:
    """Do `work` in a child process, and return its exit status."""
    ended, held_open = os.pipe()
    child = os.fork()
    if not child:
        sys.exit(work())
    os.close(held_open)
    try:
        status = _wait(child, ended, say)
    except KeyboardInterrupt:
        began, _, what = _current()
        if what and time.monotonic() - began > 1:
            say(f"{what} had run for {time.monotonic() - began:.0f} s when the job was interrupted.")
        os.kill(child, signal.SIGTERM)
        if not select.select([ended], [], [], _GRACE)[0]:
            os.kill(child, signal.SIGKILL)
        raise
    if (what := _current()[2]) or status < 0:
        how = f"signal {signal.Signals(-status).name}" if status < 0 else f"exit status {status}"
        hint = " The memory may have run out." if status == -signal.SIGKILL else ""
        say(f"Error: {what or 'The job'} ended its process, with {how}.{hint} Results stored before that are kept.")
        return 1
    return status


def _wait(child: int, ended: int, say: Callable[[str], None]) -> int:
    reported: dict[float, float] = {}  # for each slow call, by when it began: how long it had run
    while True:
        has_ended = select.select([ended], [], [], 0.5)[0]
        finished, status = os.waitpid(child, 0 if has_ended else os.WNOHANG)
        if finished:
            return os.waitstatus_to_exitcode(status)
        began, patience, what = _current()
        if what and (elapsed := time.monotonic() - began) > max(patience, 4 * reported.get(began, 0)):
            reported[began] = elapsed
            say(f"{what} has run for {elapsed:.0f} s. If it hangs, press Ctrl-C. If it is just slow, give `seconds`.")


def _current() -> tuple[float, float, str]:
    began, patience, what = _CALL.unpack(_shared[:])
    return began, patience, what.rstrip(b"\0").decode(errors="replace")
