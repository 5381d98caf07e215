from pathlib import Path
from typing import Any

import ofbm_job

from ofbm_workflow.plugins.loading import load_saved
from ofbm_workflow.simulation.job import run_job

snakemake: Any
plugins = Path(snakemake.input.plugins)


def simulate() -> None:
    load_saved(plugins)
    run_job(Path(snakemake.input.job))


ofbm_job.run(snakemake, simulate, plugins)
