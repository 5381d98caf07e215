from pathlib import Path
from typing import Any

import ofbm_job

from ofbm_workflow.aggregation.collect import collect
from ofbm_workflow.cli.job import inputs_of
from ofbm_workflow.plugins.loading import load_saved

snakemake: Any
run, parts = Path(snakemake.params.run), [Path(part) for part in snakemake.input.parts]


def collect_tables() -> None:
    plugins = load_saved(run / "plugins.json")
    collect(Path(snakemake.input.spec), parts, inputs_of(run, snakemake.wildcards.study), plugins)


ofbm_job.run(snakemake, collect_tables, run / "plugins.json")
