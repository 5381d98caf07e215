"""The start and the end of every script. Import it first."""

import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

# While the libraries load, Ctrl-C or a scheduler's signal just ends the job.
_STOPS = signal.SIGINT, signal.SIGTERM
for _stop in _STOPS:
    signal.signal(_stop, signal.SIG_DFL)
# These scripts must not pass for a plugin's modules. And under `--sdm conda`, the environment lacks our own packages.
_ROOT = Path(__file__).resolve().parents[2]
sys.path[:] = [entry for entry in sys.path if not Path(entry, "ofbm_job.py").exists()]
_OURS = [_ROOT.parents[1]] if _ROOT.name == "bundle" else [_ROOT, _ROOT / "workflow"]
sys.path += map(str, _OURS)


def run(snakemake: Any, work: Callable[[], object], plugins: Path | None = None) -> NoReturn:
    """`plugins` is the file of those whose functions the work may call."""
    from ofbm_workflow.cli import job

    for stop in _STOPS:
        signal.signal(stop, _interrupt)
    try:
        sys.exit(job.run(work, Path(snakemake.log[0]), supervise=bool(plugins and plugins.read_bytes() != b"{}")))
    except KeyboardInterrupt:
        sys.exit(130)


def _interrupt(*_: object) -> NoReturn:
    """Only once, so that a simulation can store what it has finished."""
    for stop in _STOPS:
        signal.signal(stop, lambda *_: None)  # under SIG_IGN, Python reports a signal that is already pending
    raise KeyboardInterrupt
