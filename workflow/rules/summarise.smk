STUDIES = "|".join(map(re.escape, launch.run.project.studies))


checkpoint review:
    """Only for a study with `precision` or `solve`: see from its batches so far what the next round must add."""
    input:
        batches=lambda wildcards: launch.run.batches_so_far(wildcards.study),
        settings=review_settings,
    output:
        in_results(REVIEW),
    log:
        in_results("logs/{study}/review/{key}.log"),
    benchmark:
        in_results("logs/{study}/review/{key}.tsv")
    wildcard_constraints:
        study=STUDIES,
    localrule: True
    conda:
        ENVIRONMENT
    params:
        script=script("review.py", review_settings),
    message:
        "Review of study {wildcards.study}"
    shell:
        "exec {params.script:q} {log:q} {output:q}"


rule summarise:
    """Apply each test at each α, and write a study's tables."""
    input:
        batches=all_batches,
        key=lambda wildcards: key_file("summarise", wildcards.study),
    output:
        [in_results(f"{{study}}/{name}") for name in FILES if name != "summary.csv"],
        report(in_results("{study}/summary.csv"), caption="../captions/summary.rst", category="{study}"),
        key=in_results("{study}/.summarise.key"),
    log:
        in_results("logs/{study}/summarise.log"),
    benchmark:
        in_results("logs/{study}/summarise.tsv")
    wildcard_constraints:
        study=STUDIES,
    localrule: True
    conda:
        ENVIRONMENT
    params:
        script=script("summarise.py", lambda wildcards: outline.settings("summarise", wildcards.study)),
    message:
        "Tables of study {wildcards.study}"
    shell:
        "exec {params.script:q} {log:q} {input.key} {output.key:q}"
