# Monte Carlo studies of multivariate self-similarity. See README.md, and edit config.yaml.

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"


rule all:
    input:
        outline.files,


include: "workflow/rules/simulate.smk"


# A job on a cluster's node reads no config, and needs only the rules above.
if invocation.is_main_process:

    include: "workflow/rules/summarise.smk"
    include: "workflow/rules/report.smk"
