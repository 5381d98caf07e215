STUDIES = "|".join(map(re.escape, outline.items))


checkpoint simulated:
    """Only for a study with `precision` or `solve`. After this round of simulations, the planner looks at it again."""
    input:
        lambda wildcards: launch.jobs_of_round(int(wildcards.round)),
    output:
        f"{RUN}/round-{{round}}.done",
    log:
        f"{RESULTS}/logs/round-{{round}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        "touch {output:q}"


rule spec:
    """Replace a spec that has changed, and remove what was made from the old one. An unchanged spec has no draft."""
    input:
        unpack(lambda wildcards: launch.plan_study_spec(wildcards.study, wildcards.step)),
    output:
        f"{RESULTS}/{{study}}/{SPECS}/{{step}}.json",
    log:
        f"{RESULTS}/logs/{{study}}/spec-{{step}}.log",
    wildcard_constraints:
        study=STUDIES,
        step="tables|figures",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        outdated=lambda wildcards: launch.made_from(wildcards.study, wildcards.step),
        # In a dry run, a checkpoint that has not run stands in for the draft, and has no name.
        draft=lambda wildcards, input: input[0],
    shell:
        "rm -f -- {params.outdated:q} && cp -- {params.draft:q} {output:q}"


rule collect:
    """Join the parts into a study's tables."""
    input:
        spec=f"{RESULTS}/{{study}}/{SPECS}/tables.json",
        parts=gathered_parts,
    output:
        [f"{RESULTS}/{{study}}/{name}" for name in FILES if name != "summary.csv"],
        report(f"{RESULTS}/{{study}}/summary.csv", caption="../captions/summary.rst", category="{study}"),
    log:
        f"{RESULTS}/logs/{{study}}/collect.log",
    wildcard_constraints:
        study=STUDIES,
    localrule: True
    conda:
        ENVIRONMENT
    params:
        command=job_command,
    message:
        "Tables of study {wildcards.study}"
    shell:
        "exec {params.command:q} {log:q} collect {input.spec:q} {input.parts:q}"
