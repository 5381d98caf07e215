"""Run a rule's script: with its settings, its plugins and its log, and with plain messages for its errors."""

import json
import signal
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from threadpoolctl import threadpool_limits

from ..plugins.copies import Copies, copies_of
from ..plugins.supervisor import run_supervised
from .console import INTERRUPTED, explain, say

_STOPS = signal.SIGINT, signal.SIGTERM


@dataclass(frozen=True)
class Job:
    settings: dict[str, Any]
    plugins: Copies


def run_script(step: Callable[..., None]) -> NoReturn:
    """Call `step` with the job, and with the command line's words after its file of settings and its log."""
    settings_file, log, *arguments = sys.argv[1:]
    settings = json.loads(Path(settings_file).read_bytes())
    with suppress(OSError):
        Path(log).write_text("")
    work = partial(_run_logged, partial(run_step, step, settings, Path(log), *arguments), Path(log))
    for stop in _STOPS:
        signal.signal(stop, _interrupt_once)
    try:
        sys.exit(run_supervised(work, partial(_report, Path(log))) if settings["plugins"] else work())
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)


def run_step(step: Callable[..., None], settings: dict[str, Any], log: Path, *arguments: str) -> None:
    """Do a job's work. Any files that its plugins write are left in a folder that is named as the log is."""
    with threadpool_limits(1), copies_of(settings["plugins"], log.with_suffix("")) as plugins:
        step(Job(settings, plugins), *arguments)


def _run_logged(work: Callable[[], None], log: Path) -> int:
    try:
        work()
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        text = explain(error)
        _report(log, f"Error: {text}" if text else traceback.format_exc())
        return 1
    return 0


def _interrupt_once(*_: object) -> NoReturn:
    """Raise KeyboardInterrupt, and ignore further signals, so that a simulation can store what it has finished."""
    for stop in _STOPS:
        signal.signal(stop, lambda *_: None)  # under SIG_IGN, Python reports a signal that is already pending
    raise KeyboardInterrupt


def _report(log: Path, text: str) -> None:
    say(text)
    with suppress(OSError), log.open("a", encoding="utf-8") as file:  # on a full disk, the terminal still has it
        print(text, file=file)
