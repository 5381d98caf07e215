"""Refresh the committed snapshot: `gallery.py SETTINGS LOG`."""

import _startup  # noqa: F401

from ofbm_workflow.cli.job import Job, run_script
from ofbm_workflow.papers.gallery import write_gallery


def gallery(job: Job) -> None:
    write_gallery(job.settings)


if __name__ == "__main__":
    run_script(gallery)
