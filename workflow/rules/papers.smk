# The one rule that only the shipped studies need. `register_papers` adds their figures and their part of the report.

from ofbm_workflow.papers import gallery_inputs


rule gallery:
    """Refresh the committed snapshot. It is no rule's output, so a normal run neither reads nor writes it."""
    input:
        plain_errors()(lambda _: gallery_inputs(launch.project.size, outline)),
        spec=f"{RESULTS}/{SPECS}/report.json",
    log:
        f"{RESULTS}/logs/gallery.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        command=job_command,
    shell:
        "exec {params.command:q} {log:q} gallery {input.spec:q}"
