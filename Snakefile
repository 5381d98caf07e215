# Monte Carlo studies of multivariate self-similarity. See README.md, and edit config.yaml.

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"


rule all:
    input:
        f"{plan.results}/report.html",
        plan.stamp("report"),
        plan.study_files(),


include: "workflow/rules/simulate.smk"
include: "workflow/rules/aggregate.smk"
include: "workflow/rules/report.smk"
