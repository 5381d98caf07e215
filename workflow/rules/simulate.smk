rule simulate:
    """One batch of replicates. Its path names its settings, so it has no input and never goes stale."""
    output:
        f"{plan.store}/{{group,[0-9a-f]+}}/{{start,[0-9]+}}-{{stop,[0-9]+}}.parquet",
    log:
        f"{plan.logs}/simulate/{{group}}-{{start}}-{{stop}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=plan.job_mem_mb,
        runtime=plan.job_minutes,
    params:
        points=plan.points,
    script:
        "../scripts/simulate.py"
