# One job draws all of a study's figures and tables, since starting Python takes longer than drawing one.
for study in filter(outline.items.get, outline.items):

    rule:
        name:
            f"draw_{study}"
        input:
            outline.tables(study),
            spec=f"{RESULTS}/{study}/{SPECS}/figures.json",
        output:
            list(drawn_files(study)),
        log:
            f"{RESULTS}/logs/{study}/draw.log",
        localrule: True
        conda:
            ENVIRONMENT
        params:
            command=job_command,
        message:
            f"Figures of study {study}"
        shell:
            "exec {params.command:q} {log:q} draw {input.spec:q}"


rule report_spec:
    """Do for the report what `spec` does for a study."""
    input:
        unpack(lambda wildcards: launch.plan_report_spec()),
    output:
        f"{RESULTS}/{SPECS}/report.json",
    log:
        f"{RESULTS}/logs/spec-report.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        outdated=lambda wildcards: launch.made_from_report(),
    shell:
        "rm -f -- {params.outdated:q} && cp -- {input.draft:q} {output:q}"


rule report_page:
    """Write one page with every figure and table."""
    input:
        outline.study_files,
        outline.report_inputs,
        spec=f"{RESULTS}/{SPECS}/report.json",
    output:
        list(report_outputs()),
    log:
        f"{RESULTS}/logs/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        command=job_command,
    shell:
        "exec {params.command:q} {log:q} report {input.spec:q}"


onsuccess:
    launch.conclude()
