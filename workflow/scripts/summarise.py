"""Write a study's tables and its `inputs`: `summarise.py SETTINGS LOG KEY_FILE COPY_OF_IT`."""

import shutil
from pathlib import Path

import _startup  # noqa: F401

from ofbm_workflow.aggregation.archive import write_archive
from ofbm_workflow.aggregation.summarise import write_tables
from ofbm_workflow.cli.job import Job, run_script
from ofbm_workflow.store.outputs import replace_listed


def summarise(job: Job, key_file: str, copy: str) -> None:
    folder = Path(job.settings["folder"])
    replace_listed(folder / ".drawn", [])  # they show the old tables, and the study may have no figure left to draw
    write_tables(job.settings)
    write_archive(job.settings["archive"], folder / "inputs")
    shutil.copyfile(key_file, copy)


if __name__ == "__main__":
    run_script(summarise)
