# One job draws all of a study's figures and tables, since starting Python takes longer than drawing one.
for study in filter(launch.run.drawn, launch.run.project.studies):

    rule:
        name:
            f"draw_{study}"
        input:
            launch.run.tables(study),
            key=key_file("draw", study),
        output:
            list(drawn_files(study)),
            key=in_results(f"{study}/.draw.key"),
        log:
            in_results(f"logs/{study}/draw.log"),
        benchmark:
            in_results(f"logs/{study}/draw.tsv")
        localrule: True
        conda:
            ENVIRONMENT
        params:
            script=script("draw.py", lambda wildcards, study=study: outline.settings("draw", study)),
        message:
            f"Figures of study {study}"
        shell:
            "exec {params.script:q} {log:q} {input.key} {output.key:q}"


rule report_page:
    """Write one page with every figure and table."""
    input:
        launch.run.study_files,
        key=key_file("report"),
    output:
        list(report_outputs()),
        key=in_results(".report.key"),
    log:
        in_results("logs/report.log"),
    benchmark:
        in_results("logs/report.tsv")
    localrule: True
    conda:
        ENVIRONMENT
    params:
        script=script("report.py", lambda wildcards: outline.settings("report")),
    message:
        "Report"
    shell:
        "exec {params.script:q} {log:q} {input.key} {output.key:q}"


rule gallery:
    """Refresh the committed snapshot. It is no rule's output, so a normal run neither reads nor writes it."""
    input:
        gallery_inputs,
    log:
        in_results("logs/gallery.log"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        script=script("gallery.py", lambda wildcards: outline.settings("report")),
    shell:
        "exec {params.script:q} {log:q}"


onstart:
    launch.announce()


onsuccess:
    launch.conclude()
