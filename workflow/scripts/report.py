from pathlib import Path
from typing import Any

import ofbm_job

from ofbm_workflow.papers.commentary import write_commented_report

snakemake: Any
ofbm_job.run(snakemake, lambda: write_commented_report(Path(snakemake.input.spec)))
