"""Make one batch: `simulate.py SETTINGS LOG FIRST LAST OUTPUT`."""

from pathlib import Path

import _startup  # noqa: F401

from ofbm_workflow.cli.job import Job, run_script
from ofbm_workflow.simulation.batch import make_batch


def simulate(job: Job, first: str, last: str, output: str) -> None:
    make_batch(job.settings, job.plugins, range(int(first), int(last) + 1), Path(output))


if __name__ == "__main__":
    run_script(simulate)
