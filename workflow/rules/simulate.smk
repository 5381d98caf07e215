rule simulate:
    """Fill a gap in the store. The batches are not outputs, so Snakemake never deletes them."""
    input:
        order=ancient(f"{ORDERS}/{{run}}/simulate-{{job}}.json"),
    output:
        f"{ORDERS}/{{run}}/simulate-{{job}}.done",
    log:
        f"{LOGS}/{{run}}/simulate-{{job}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=job_mem_mb,
        runtime=job_minutes,
    params:
        job=lambda wildcards: JOB,
        message=job_message,
    message:
        "{params.message}"
    shell:
        "{params.job} {input.order:q} {log:q}"


rule gather:
    """Decide on a share of a study's replicates, in bounded memory."""
    input:
        earlier_jobs,
        order=ancient(f"{ORDERS}/{{run}}/gather-{{job}}.json"),
    output:
        f"{ORDERS}/{{run}}/gather-{{job}}.done",
    log:
        f"{LOGS}/{{run}}/gather-{{job}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=job_mem_mb,
        runtime=job_minutes,
    params:
        job=lambda wildcards: JOB,
        message=job_message,
    message:
        "{params.message}"
    shell:
        "{params.job} {input.order:q} {log:q}"
