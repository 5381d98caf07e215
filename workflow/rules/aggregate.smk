wildcard_constraints:
    study=STUDIES,


rule collect:
    """Join the gathered parts into a study's tables."""
    input:
        lambda wildcards: read_order(run.collect(wildcards.study)[0]).after,
        order=lambda wildcards: trigger(run.collect(wildcards.study)),
    output:
        [f"{RESULTS}/{{study}}/{name}" for name in FILES if name != "summary.csv"],
        report(f"{RESULTS}/{{study}}/summary.csv", caption="../captions/summary.rst", category="{study}"),
    log:
        f"{LOGS}/{{study}}/collect.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=lambda wildcards: JOB,
        message=job_message,
    message:
        "{params.message}"
    shell:
        "{params.job} {input.order:q} {log:q}"
