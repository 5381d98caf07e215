from pathlib import Path
from typing import Any

import ofbm_job

from ofbm_workflow.aggregation.inputs import write_inputs
from ofbm_workflow.cli.console import say
from ofbm_workflow.cli.job import inputs_of
from ofbm_workflow.plugins.loading import load_saved
from ofbm_workflow.reporting.draw import draw

snakemake: Any
run, spec = Path(snakemake.params.run), Path(snakemake.input.spec)


def draw_study() -> None:
    plugins, study = load_saved(run / "plugins.json"), spec.parents[1]
    draw(spec, say)
    write_inputs(inputs_of(run, study.name), plugins, study / "inputs")  # with today's figures and style


ofbm_job.run(snakemake, draw_study, run / "plugins.json")
