"""Monte Carlo studies of multivariate self-similarity. See README.md, and edit config.yaml."""

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"


rule all:
    input:
        [plan.stamp("draw", study) for study in plan.studies.values()],


include: "workflow/rules/simulate.smk"
include: "workflow/rules/aggregate.smk"
