"""Run one step of the workflow: `python ofbm_job.py RUN_FOLDER LOG STEP ARGUMENT…`.

The rules start this file through the shell. Snakemake's `script:` cannot start a Python whose path has a space, and
under `--sdm conda` it would lend the job the libraries of the Python that runs Snakemake.
"""

import signal
import sys
from pathlib import Path
from typing import NoReturn

_STOPS = signal.SIGINT, signal.SIGTERM
_INTERRUPTED = 130  # the shell's exit status for Ctrl-C


def find_our_packages() -> None:
    """Put our packages on the path, since a conda environment has only the libraries."""
    scripts = Path(__file__).resolve().parent
    root = scripts.parents[1]
    is_installed = root.name == "bundle"
    folders = [root.parents[1]] if is_installed else [root, root / "workflow"]
    sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != scripts]
    sys.path += map(str, folders)


def interrupt_once(*_: object) -> NoReturn:
    """Raise KeyboardInterrupt, and ignore further signals, so that a simulation can store what it has finished."""
    for stop in _STOPS:
        signal.signal(stop, lambda *_: None)  # under SIG_IGN, Python reports a signal that is already pending
    raise KeyboardInterrupt


def main() -> int:
    for stop in _STOPS:  # while the libraries load, a signal just ends the job
        signal.signal(stop, signal.SIG_DFL)
    find_our_packages()
    from ofbm_workflow.cli.job import run_logged
    from ofbm_workflow.cli.steps import prepare_step

    run_folder, log, name, *arguments = sys.argv[1:]
    step = prepare_step(Path(run_folder), name, arguments)
    for stop in _STOPS:
        signal.signal(stop, interrupt_once)
    try:
        return run_logged(step.work, Path(log), supervise=step.calls_plugins)
    except KeyboardInterrupt:
        return _INTERRUPTED


if __name__ == "__main__":
    sys.exit(main())
