"""Prepare a rule's script. Each imports this first.

The rules start the scripts through the shell. Snakemake's `script:` cannot start a Python whose path has a space, and
under `--sdm conda` it would lend the job the libraries of the Python that runs Snakemake.
"""

import signal
import sys
from pathlib import Path

signal.signal(signal.SIGINT, signal.SIG_DFL)  # while the libraries load, Ctrl-C just ends the job

# A conda environment has only the libraries, so our own packages go on the path.
_scripts = Path(__file__).resolve().parent
_root = _scripts.parents[1]
_is_installed = _root.name == "bundle"
sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != _scripts]
sys.path += map(str, [_root.parents[1]] if _is_installed else [_root, _root / "workflow"])
