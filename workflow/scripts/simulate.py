import json
import sys
from typing import TYPE_CHECKING

from ofbm_workflow.jobs import job
from ofbm_workflow.settings import Settings
from ofbm_workflow.simulate import simulate_batch

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

# PyArrow would import pandas only to ask whether a list is a Series, at a third of a job's start-up time.
sys.modules.setdefault("pandas", None)  # type: ignore[arg-type]

with job(snakemake):
    points = [Settings.from_dict(point) for point in json.loads(snakemake.params.points)]
    simulate_batch(points, int(snakemake.wildcards.start), int(snakemake.wildcards.stop), snakemake.output[0])
