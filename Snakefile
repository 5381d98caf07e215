# Monte Carlo studies of multivariate self-similarity. See README.md, and edit config.yaml.

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"


rule all:
    input:
        outline.report_files,
        outline.study_files,


include: "workflow/rules/simulate.smk"


# A job on a cluster's node has no plan, and needs only the rules above.
if adapter.is_main_process:

    include: "workflow/rules/tables.smk"
    include: "workflow/rules/report.smk"
    include: "workflow/rules/papers.smk"
