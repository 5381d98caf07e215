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
    """As `spec`, for the report."""
    input:
        unpack(lambda wildcards: launch.spec_inputs(None, "report")),
    output:
        f"{RESULTS}/{SPECS}/report.json",
    log:
        f"{RESULTS}/logs/spec-report.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        outdated=lambda wildcards: launch.made_from(None, "report"),
    shell:
        "rm -f -- {params.outdated:q} && cp -- {input.draft:q} {output:q}"


rule report_page:
    """The scorecard, and one page with every figure and table."""
    input:
        outline.study_files,
        judged_at_full_size=list(GALLERY.glob("scorecard.csv")),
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


rule gallery:
    """Refresh the committed snapshot. It is no rule's output, so a normal run neither reads nor writes it."""
    input:
        outline.study_files,
        outline.report_files,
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


onsuccess:
    launch.conclude()
