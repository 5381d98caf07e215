# One job draws all of a study's figures and tables, since starting Python takes longer than drawing one.
for study in filter(launch.items.get, launch.items):

    rule:
        name:
            f"draw_{study}"
        input:
            launch.tables(study),
            spec=f"{RESULTS}/{study}/{SPECS}/figures.json",
        output:
            list(drawn_files(study)),
        log:
            f"{RESULTS}/logs/{study}/draw.log",
        localrule: True
        conda:
            ENVIRONMENT
        params:
            run=run_folder,
        message:
            f"Figures of study {study}"
        script:
            "../scripts/draw.py"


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
        outdated=lambda wildcards: launch.report_files,
    shell:
        "rm -f -- {params.outdated:q} && cp -- {input.draft:q} {output:q}"


rule report_page:
    """The scorecard, and one page with every figure and table."""
    input:
        launch.study_files,
        judged_at_full_size=list(GALLERY.glob("scorecard.csv")),
        spec=f"{RESULTS}/{SPECS}/report.json",
    output:
        f"{RESULTS}/report.html",
        f"{RESULTS}/findings.txt",
        f"{RESULTS}/toolbox.csv",
        report(f"{RESULTS}/conclusions.csv", caption="../captions/conclusions.rst", category="scorecard"),
        report(f"{RESULTS}/scorecard.csv", caption="../captions/scorecard.rst", category="scorecard"),
    log:
        f"{RESULTS}/logs/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/report.py"


rule gallery:
    """Refresh the committed snapshot. It is no rule's output, so a normal run neither reads nor writes it."""
    input:
        launch.study_files,
        launch.report_files,
        spec=f"{RESULTS}/{SPECS}/report.json",
    log:
        f"{RESULTS}/logs/gallery.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/gallery.py"


onsuccess:
    launch.conclude()
