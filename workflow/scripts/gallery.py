from pathlib import Path
from typing import Any

import ofbm_job

from ofbm_workflow.papers.gallery import write_gallery

snakemake: Any
ofbm_job.run(snakemake, lambda: write_gallery(Path(snakemake.input.spec)))
