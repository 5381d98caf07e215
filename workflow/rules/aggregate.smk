# Each study has its own three rules, because its outputs depend on its methods.
for study in plan.studies.values():
    tables = [plan.file(study, f"{name}.parquet") for name in ("cells", "estimates", "decisions", "evidence")]

    rule:
        name:
            f"collect_{study.name}"
        input:
            plan.batch_inputs(study),
        output:
            tables,
            plan.file(study, "failures.csv"),
            stamp=plan.stamp("collect", study),
        log:
            f"{plan.logs}/{study.name}/collect.log",
        localrule: True
        conda:
            ENVIRONMENT
        params:
            task=plan.task(study),
        script:
            "../scripts/collect.py"

    rule:
        name:
            f"summarise_{study.name}"
        input:
            tables,
            plan.stamp("collect", study),
        output:
            plan.file(study, "summary.parquet"),
            report(plan.file(study, "summary.csv"), caption="../captions/summary.rst", category=study.name),
            stamp=plan.stamp("summarise", study),
        log:
            f"{plan.logs}/{study.name}/summarise.log",
        localrule: True
        conda:
            ENVIRONMENT
        params:
            task=plan.task(study),
        script:
            "../scripts/summarise.py"

    rule:
        name:
            f"draw_{study.name}"
        input:
            tables,
            plan.file(study, "summary.parquet"),
            plan.stamp("summarise", study),
        output:
            [
                report(plan.file(study, item.files[0]), caption=str(item.caption_file), category=study.name)
                for item in plan.items(study)
            ],
            [plan.file(study, name) for item in plan.items(study) for name in item.files[1:]],
            stamp=plan.stamp("draw", study),
        log:
            f"{plan.logs}/{study.name}/draw.log",
        localrule: True
        conda:
            ENVIRONMENT
        params:
            task=plan.task(study),
        script:
            "../scripts/draw.py"
