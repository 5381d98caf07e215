rule report_page:
    input:
        plan.study_files(),
    output:
        page=f"{plan.results}/report.html",
        scorecard=report(f"{plan.results}/scorecard.csv", caption="../captions/scorecard.rst", category="scorecard"),
        stamp=plan.stamp("report"),
    log:
        f"{plan.logs}/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        tasks=plan.tasks(),
    script:
        "../scripts/report.py"


rule gallery:
    """Refresh the committed snapshot. It is no rule's output, so a normal run neither reads nor writes it."""
    input:
        plan.gallery_inputs,
        page=rules.report_page.output.page,
    log:
        f"{plan.logs}/gallery.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        tasks=plan.tasks(),
    script:
        "../scripts/gallery.py"
