import json
from typing import TYPE_CHECKING

from ofbm_workflow.jobs import job
from ofbm_workflow.settings import Settings
from ofbm_workflow.simulate import simulate_batch

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    points = [Settings.from_dict(point) for point in json.loads(snakemake.params.points)]
    simulate_batch(points, int(snakemake.wildcards.start), int(snakemake.wildcards.stop), snakemake.output[0])
