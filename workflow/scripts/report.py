"""Write one page with every figure and table: `report.py SETTINGS LOG KEY_FILE COPY_OF_IT`."""

import shutil
from pathlib import Path

import _startup  # noqa: F401

from ofbm_workflow.cli.job import Job, run_script
from ofbm_workflow.reporting.overview import sections_of
from ofbm_workflow.reporting.report import Commentary, write_report
from ofbm_workflow.store.outputs import replace_listed


def report(job: Job, key_file: str, copy: str) -> None:
    results = Path(job.settings["folder"])
    replace_listed(results / ".reported", job.settings["files"])
    sections = sections_of(job.settings)
    commentary = Commentary()
    if job.settings["judges_papers"]:
        from ofbm_workflow.papers.commentary import comment_on_papers  # slow to import

        commentary = comment_on_papers(sections, results)
    write_report(sections, commentary, results)
    shutil.copyfile(key_file, copy)


if __name__ == "__main__":
    run_script(report)
