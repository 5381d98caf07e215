# Monte Carlo studies of multivariate self-similarity. See README.md, and edit config.yaml.

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"
include: "workflow/rules/simulate.smk"


# A job on a cluster's node has no plan, and needs only the rules above.
if adapter.is_main_process:

    rule all:
        input:
            launch.report_files,
            launch.study_files,

    include: "workflow/rules/tables.smk"
    include: "workflow/rules/report.smk"
