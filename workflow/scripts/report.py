from pathlib import Path
from typing import Any

import ofbm_job

from ofbm_workflow.reporting.report import write_report

snakemake: Any
ofbm_job.run(snakemake, lambda: write_report(Path(snakemake.input.spec)))
