rule figure:
    """One figure, and the numbers that it shows."""
    input:
        rules.collect.output,
        order=lambda wildcards: trigger(run.draw(wildcards.study, figure_of(wildcards))),
    output:
        report(f"{RESULTS}/{{study}}/figures/{{name}}.png", caption="../captions/item.rst", category="{study}"),
        multiext(f"{RESULTS}/{{study}}/figures/{{name}}", ".pdf", ".csv"),
    log:
        f"{LOGS}/{{study}}/figures/{{name}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=lambda wildcards: JOB,
        message=job_message,
        caption=lambda wildcards: figure_of(wildcards).caption,
    message:
        "{params.message}"
    shell:
        "{params.job} {input.order:q} {log:q}"


rule table:
    """One table, as Markdown, LaTeX and CSV."""
    input:
        rules.collect.output,
        order=lambda wildcards: trigger(run.draw(wildcards.study, table_of(wildcards))),
    output:
        report(f"{RESULTS}/{{study}}/tables/{{name}}.md", caption="../captions/item.rst", category="{study}"),
        multiext(f"{RESULTS}/{{study}}/tables/{{name}}", ".tex", ".csv"),
    log:
        f"{LOGS}/{{study}}/tables/{{name}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=lambda wildcards: JOB,
        message=job_message,
        caption=lambda wildcards: table_of(wildcards).caption,
    message:
        "{params.message}"
    shell:
        "{params.job} {input.order:q} {log:q}"


rule report_page:
    """The scorecard, and one page with every figure and table."""
    input:
        run.study_files(),
        order=lambda wildcards: trigger(run.report()),
    output:
        f"{RESULTS}/report.html",
        f"{RESULTS}/findings.txt",
        f"{RESULTS}/toolbox.csv",
        report(f"{RESULTS}/conclusions.csv", caption="../captions/conclusions.rst", category="scorecard"),
        report(f"{RESULTS}/scorecard.csv", caption="../captions/scorecard.rst", category="scorecard"),
    log:
        f"{LOGS}/report.log",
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


rule gallery:
    """Refresh the committed snapshot. It is no rule's output, so a normal run neither reads nor writes it."""
    input:
        rules.all.input,
        order=lambda wildcards: trigger(run.report("gallery")),
    log:
        f"{LOGS}/gallery.log",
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


onsuccess:
    if run.has_report:
        console.conclude(RESULTS)
