rule simulate:
    """Make the realizations of one scenario at one N, for one block of seeds.

    The key in the path stands for all that they depend on. The job computes only those that the store lacks.
    """
    output:
        in_results(BATCH),
    log:
        in_results(f"logs/{{study}}/simulate/{BLOCK}.log"),
    benchmark:
        in_results(f"logs/{{study}}/simulate/{BLOCK}.tsv")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=lambda wildcards, attempt: attempt * estimate(wildcards).mem_mb,
        runtime=lambda wildcards, attempt: attempt * estimate(wildcards).minutes,
    params:
        script=script("simulate.py", outline.sweep_settings),
        message=lambda wildcards, output: estimate(wildcards).message,
    message:
        "{params.message}"
    shell:
        "exec {params.script:q} {log:q} {wildcards.first} {wildcards.last} {output:q}"
