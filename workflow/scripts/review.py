"""Say how many replicates each cell needs, and give the rates that `solve` names: `review.py SETTINGS LOG OUTPUT`."""

import json
from dataclasses import asdict
from pathlib import Path

import _startup  # noqa: F401

from ofbm_io.files import write_text
from ofbm_workflow.aggregation.precision import review_cells
from ofbm_workflow.cli.job import Job, run_script
from ofbm_workflow.config.studies import Cell
from ofbm_workflow.store.batches import read_results


def review(job: Job, output: str) -> None:
    cells = [Cell.from_dict(cell) for cell in job.settings["cells"]]
    stored = read_results(map(Path, job.settings["batches"]))
    reviews = review_cells(cells, job.settings["simulated"], stored)
    write_text(output, json.dumps(list(map(asdict, reviews)), default=lambda number: number.item()))


if __name__ == "__main__":
    run_script(review)
