rule simulate:
    """Add a batch to the store. The batch is no output, so Snakemake never deletes it."""
    input:
        job=f"{RUN}/{JOB}.json",
        plugins=f"{RUN}/plugins.json",
    output:
        touch(f"{RUN}/{JOB}.done"),
    log:
        f"{RESULTS}/logs/{JOB}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=lambda wildcards, input, attempt: attempt * needs(input.job)["mem_mb"],
        runtime=lambda wildcards, input, attempt: attempt * needs(input.job)["minutes"],
    params:
        command=job_command,
        message=lambda wildcards, input: needs(input.job)["message"],
    message:
        "{params.message}"
    shell:
        "exec {params.command:q} {log:q} simulate {input.job:q}"


rule gather:
    """Take the decisions on a part of a study's replicates, in bounded memory."""
    input:
        spec=f"{RESULTS}/{{study}}/{SPECS}/tables.json",
    output:
        part=temp(directory(f"{RESULTS}/{{study}}/.part-{{part}}")),
    log:
        f"{RESULTS}/logs/{{study}}/gather-{{part}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=lambda wildcards, attempt: attempt * 1000,
        runtime=lambda wildcards, attempt: attempt * 40,
    params:
        command=job_command,
    shell:
        "exec {params.command:q} {log:q} gather {input.spec:q} {wildcards.part} {output.part:q}"
