"""What every rule runs: `job.py ORDER LOG`."""

import signal
import sys
from pathlib import Path

# Ctrl-C, or a scheduler's signal, ends the job without a traceback. A simulation still stores what it has finished.
for stop in (signal.SIGINT, signal.SIGTERM):
    signal.signal(stop, signal.SIG_DFL)

from ofbm_workflow.cli.job import main  # noqa: E402

for stop in (signal.SIGINT, signal.SIGTERM):
    signal.signal(stop, signal.default_int_handler)
try:
    sys.exit(main(Path(sys.argv[1]), Path(sys.argv[2])))
except KeyboardInterrupt:
    sys.exit(130)
