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
from typing import NamedTuple

PATIENCE = 30.0  # seconds after which a call is reported as slow, unless its `seconds` promise more
_GRACE = 10.0  # for an interrupted job to store its results
_POLL = 0.5  # seconds between two looks at the job
_TIMES_DECLARED = 10  # a call is slow only when it has taken so many times its `seconds`
_TIMES_LONGER = 4  # a slow call is reported again when it has run so many times as long
_CALL = struct.Struct("dd1000s")  # when it began, how long it may take, and what it is
_shared = mmap.mmap(-1, _CALL.size)


@contextmanager
def watched(what: str, seconds: float) -> Iterator[None]:
    """Tell the supervisor which call is running."""
    outer = _shared[:]
    _CALL.pack_into(_shared, 0, time.monotonic(), max(PATIENCE, _TIMES_DECLARED * seconds), what.encode())
    try:
        yield
    except (Exception, SystemExit):  # after an interrupt the call stays on record, for the supervisor to name
        _shared[:] = outer
        raise
    _shared[:] = outer


def run_supervised(work: Callable[[], int], say: Callable[[str], None]) -> int:
    """Do `work` in a child process, and return its exit status."""
    ended, held_open = os.pipe()
    child = os.fork()
    if not child:
        sys.exit(work())
    os.close(held_open)
    try:
        status = _wait(child, ended, say)
    except KeyboardInterrupt:
        call = _running_call()
        if call.what and call.elapsed > 1:
            say(f"{call.what} had run for {call.elapsed:.0f} s when the job was interrupted.")
        os.kill(child, signal.SIGTERM)
        if not _has_ended(ended, _GRACE):
            os.kill(child, signal.SIGKILL)
        raise
    what = _running_call().what
    if what or status < 0:
        how = f"signal {signal.Signals(-status).name}" if status < 0 else f"exit status {status}"
        hint = " The memory may have run out." if status == -signal.SIGKILL else ""
        say(f"Error: {what or 'The job'} ended its process, with {how}.{hint} Results stored before that are kept.")
        return 1
    return status


def _wait(child: int, ended: int, say: Callable[[str], None]) -> int:
    reported: dict[float, float] = {}  # for each slow call, by when it began: how long it had run
    while True:
        has_ended = _has_ended(ended, _POLL)
        finished, status = os.waitpid(child, 0 if has_ended else os.WNOHANG)
        if finished:
            return os.waitstatus_to_exitcode(status)
        call = _running_call()
        if call.what and call.elapsed > max(call.patience, _TIMES_LONGER * reported.get(call.began, 0)):
            reported[call.began] = call.elapsed
            advice = "If it hangs, press Ctrl-C. If it is just slow, give `seconds`."
            say(f"{call.what} has run for {call.elapsed:.0f} s. {advice}")


def _has_ended(pipe: int, seconds: float) -> bool:
    """Wait for the child's end of the pipe to close, which it does when the child ends."""
    readable, _, _ = select.select([pipe], [], [], seconds)
    return bool(readable)


class _RunningCall(NamedTuple):
    what: str  # empty if no user's function is running
    began: float
    elapsed: float
    patience: float


def _running_call() -> _RunningCall:
    began, patience, what = _CALL.unpack(_shared[:])
    return _RunningCall(what.rstrip(b"\0").decode(errors="replace"), began, time.monotonic() - began, patience)
