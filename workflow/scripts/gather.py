from pathlib import Path
from typing import Any

import ofbm_job

from ofbm_workflow.aggregation.gather import gather
from ofbm_workflow.plugins.loading import load_saved

snakemake: Any


def gather_part() -> None:
    load_saved(Path(snakemake.params.run, "plugins.json"))
    gather(Path(snakemake.input.spec), int(snakemake.wildcards.part), Path(snakemake.output.part))


ofbm_job.run(snakemake, gather_part)
