"""Write one page with every figure and table: `report.py SETTINGS LOG KEY_FILE COPY_OF_IT`."""

import shutil
from pathlib import Path

import _startup  # noqa: F401

from ofbm_workflow.cli.job import Job, run_script
from ofbm_workflow.papers.registration import register_papers
from ofbm_workflow.reporting.report import write_report
from ofbm_workflow.store.outputs import replace_listed


def report(job: Job, key_file: str, copy: str) -> None:
    register_papers()
    replace_listed(Path(job.settings["folder"], ".reported"), job.settings["files"])
    write_report(job.settings)
    shutil.copyfile(key_file, copy)


if __name__ == "__main__":
    run_script(report)
