"""Turn a config into a project of studies, checking everything before any job starts."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ofbm_core.errors import InputError, check_choice

from ..plugins.dependencies import Plugin
from ..plugins.loading import Functions, load_plugins
from .expressions import matching
from .files import Files, matrix_text
from .includes import with_included
from .places import describe, located
from .printed import read_printed
from .reading import Config
from .schema import ProjectEntry, Scenario, StudyEntry, validated
from .studies import Cell, Project, Study
from .sweeps import Expansion, settings_used_as_variables, unused_message

PAPERS_FILES = ("scorecard.csv", "conclusions.csv", "toolbox.csv")
REPORT_FILES = ("report.html", "findings.txt", *PAPERS_FILES)
TAKEN_NAMES = ("gallery", "store", "logs", *REPORT_FILES)
_PUBLISHED_COPY = "published.csv"  # in a study's inputs


def load_project(config: Config | Mapping[str, Any]) -> Project:
    config = with_included(config if isinstance(config, Config) else Config(dict(config)))
    notes = list(config.notes)
    values = _without_nulls(config.values, [], notes)
    entry = validated(ProjectEntry, values)
    names = sorted(entry.studies, key=_natural)
    _check_study_names(names)
    with located("only"):
        for name in entry.only:
            check_choice("study", name, names)
    with located("plugins"):
        paths = dict.fromkeys(Files(config.folders).find(name) for name in entry.plugins)
        plugins = tuple(map(Plugin, paths))
        methods = load_plugins(plugins)
    studies = {}
    chosen = [name for name in names if name in entry.only] if entry.only else names
    for name in chosen:
        studies[name] = _study(name, entry, values, methods, Files(config.folders), plugins, notes)
    return Project(
        results_dir=_results_dir(entry.results_dir),
        output_dir=_results_dir(entry.results_dir),
        size=entry.size,
        job_seconds=entry.job_seconds,
        studies=studies,
        method_names=tuple(sorted(set(_method_names(entry)), key=_natural)),
        plugins=plugins,
        values=values,
        config_files=tuple(config.files),
        notes=tuple(dict.fromkeys(notes)),
    )


def _study(
    name: str,
    project: ProjectEntry,
    values: dict[str, Any],
    methods: Functions,
    files: Files,
    plugins: tuple[Plugin, ...],
    notes: list[str],
) -> Study:
    entry = project.studies[name]
    scenarios = {scenario: _inherited(entry, own) for scenario, own in entry.scenarios.items()}
    with located("studies", name, "sweep"):
        own_names = settings_used_as_variables(list(scenarios.values()))
    seed = project.seed if entry.seed is None else entry.seed
    expansion = Expansion(seed, project.size == "quick", methods, files, own_names)
    cells: list[Cell] = []
    idle: dict[str, list[str]] = {}  # the study's swept names, with the scenarios in which each has no effect
    effective: set[str] = set()
    for scenario in sorted(entry.scenarios, key=_natural):
        path = ["studies", name, "scenarios", scenario]
        own = entry.scenarios[scenario]
        used: set[str] = set()
        with located(*path):
            if not re.fullmatch(r"[^./\\\x00-\x1f][^/\\\x00-\x1f]{0,99}", scenario) or not scenario.strip():
                raise InputError(
                    "This name is unsafe as a path. Use at most 100 characters, no slash and no leading dot."
                )
        options = scenarios[scenario]
        cells += expansion.cells(path, options, used)
        effective |= used
        for swept in sorted(set(options.sweep) - used):
            with located(*path, "sweep"):
                if swept in own.sweep:
                    raise InputError(unused_message(swept))
            idle.setdefault(swept, []).append(scenario)
    for swept, unaffected in idle.items():
        with located("studies", name, "sweep"):
            if swept not in effective:
                raise InputError(unused_message(swept))
        notes.append(
            f"In study '{name}', '{swept}' has no effect on {', '.join(unaffected)}: all its values give one result."
        )
    with located("studies", name, "methods"):
        reasons = (cell.unreachable(v, alpha) for cell in cells for v in cell.settings.methods for alpha in cell.alphas)
        notes += [f"Study '{name}' leaves some rows empty. {reason}" for reason in dict.fromkeys(reasons) if reason]
    if "asymmetry" in own_names and not any(cell.settings.asymmetry for cell in cells):
        notes.append(
            f"Study '{name}' uses the swept name 'asymmetry' in a value, so that is a name of your own, and the "
            "sources stay reversible. To sweep the setting too, add `asymmetry: asymmetry` beside the sweep."
        )
    with located("studies", name, "truth"):
        _check_parameter_column(cells, entry.components)
    if entry.components:
        with located("studies", name, "components"):
            _check_components(entry.components, cells)
    with located("studies", name, "published"):
        printed = read_printed(files.text(entry.published), entry.published) if entry.published else ()
    with located("studies", name, "baseline"):
        _check_baselines(entry.baseline, cells)
    with located("studies", name, "null_at"):
        cells = _with_null(cells, entry.null_at)
    outputs = [("figure", each.use) for each in entry.figures.values()] + [
        ("table", each.use) for each in entry.tables.values()
    ]
    functions = [call.method for cell in cells for call in (*cell.all_calls, *(v.call for v in cell.measures))]
    used_plugins = {method.plugin for method in (*functions, *filter(None, map(expansion.methods.get, outputs)))}
    kept_plugins = tuple(plugin for plugin in plugins if plugin in used_plugins)
    return Study(
        name=name,
        description=entry.description,
        size=project.size,
        cells=tuple(cells),
        skipped=tuple(expansion.skipped),
        baselines=tuple(entry.baseline),
        outputs=entry.outputs,
        figures=entry.figures,
        tables=entry.tables,
        functions=expansion.methods,
        style=project.style.updated(entry.style),
        components=entry.components,
        printed=printed,
        plugins=kept_plugins,
        inputs=_inputs(name, values, kept_plugins, files),
    )


def _check_parameter_column(cells: list[Cell], components: Mapping[str, Any]) -> None:
    is_needed = components or any(cell.settings.other_parameters for cell in cells)
    if is_needed and any("parameter" in cell.swept for cell in cells):
        raise InputError("The summary needs the name 'parameter' for a column. Give the swept name another.")


def _check_components(components: dict[str, str | list[str]], cells: list[Cell]) -> None:
    sizes: dict[str, int] = {}
    for cell in cells:
        for name, value in cell.settings.true_values(0).items():
            sizes[name] = max(sizes.get(name, 0), np.size(value))
    for name, texts in components.items():
        check_choice("parameter", name, sizes)
        if isinstance(texts, list) and not len(set(texts)) == len(texts) == sizes[name]:
            raise InputError(f"'{name}' has {sizes[name]} components. Give each a name of its own.")


def _with_null(cells: list[Cell], wanted: dict[str, list[Any]]) -> list[Cell]:
    null_at = {}
    for name, values in wanted.items():
        check_choice("swept name", name, sorted({known for cell in cells for known in cell.place}))
        null_at[name] = matching(values, list(dict.fromkeys(cell.place[name] for cell in cells if name in cell.place)))
    if null_at and not any(replace(cell, null_at=null_at).is_null for cell in cells):
        raise InputError("No cell has all of these values. Name fewer.")
    return [replace(cell, null_at=null_at) for cell in cells] if null_at else cells


def _inherited(study: StudyEntry, own: Scenario) -> Scenario:
    """A scenario's own value also replaces its study's sweep of that key."""
    sweep = {key: values for key, values in study.sweep.items() if key not in own.model_fields_set}
    values = {key: getattr(own if key in own.model_fields_set else study, key) for key in Scenario.model_fields}
    return Scenario.model_construct(None, **values | {"sweep": sweep | own.sweep})


def _check_baselines(baselines: list[str], cells: list[Cell]) -> None:
    kinds = {variant.name: variant.method.kind for cell in cells for variant in cell.settings.variants}
    for name in baselines:
        check_choice("method", name, kinds)
        if sum(kinds.get(other) == kinds[name] for other in baselines) > 1:
            raise InputError(f"There are two baselines of the kind '{kinds[name]}'. Keep one.")
        together = (cell.settings.variants for cell in cells if any(v.name == name for v in cell.settings.variants))
        if not any(v.name != name and v.method.kind == kinds[name] for variants in together for v in variants):
            raise InputError(f"No scenario has another {kinds[name]} beside '{name}'. Add one, or remove the baseline.")
    if baselines and any("baseline" in cell.swept for cell in cells):
        raise InputError("contrasts.csv needs the name 'baseline' for a column. Give the swept name another.")


def _method_names(entry: ProjectEntry) -> Iterator[str]:
    for study in entry.studies.values():
        for options in (study, *study.scenarios.values()):
            for each in (*(vars(options)["estimators"] or ()), *vars(options)["methods"], *options.statistics):
                yield each if isinstance(each, str) else each.name or each.use


def _inputs(name: str, values: dict[str, Any], plugins: tuple[Plugin, ...], files: Files) -> dict[str, Any]:
    """What gives this study again."""
    copies = {
        file: file if re.fullmatch(r"\w[\w .-]*\.(csv|txt)", file) else f"matrix_{i + 1}.csv"
        for i, file in enumerate(files.matrices)
    }

    def local(value: Any) -> Any:
        if isinstance(value, dict):
            return (
                {"file": copies.get(str(value["file"]), value["file"])}
                if list(value) == ["file"]
                else {k: local(v) for k, v in value.items()}
            )
        return [local(item) for item in value] if isinstance(value, list) else value

    config = {key: values[key] for key in ("seed", "size", "style") if key in values}
    study = local(values["studies"][name])
    texts = {copies[file]: matrix_text(matrix) for file, matrix in files.matrices.items()}
    if study.get("published"):
        texts[_PUBLISHED_COPY] = files.text(str(study["published"]))
        study["published"] = _PUBLISHED_COPY
    return {
        "config": config | {"studies": {name: study}},
        "files": texts,
        "plugins": [str(plugin.path) for plugin in plugins],
    }


def _without_nulls(value: Any, path: list[str], notes: list[str]) -> Any:
    if isinstance(value, list | tuple):
        return [_without_nulls(item, path, notes) for item in value]
    if not isinstance(value, Mapping):
        return value
    if "use" in value and path[-1:] in (["methods"], ["estimators"], ["model"]):
        return dict(value)  # a parameter may be None
    holds_studies_or_scenarios = path in (["studies"], [*path[:2], "scenarios"])
    for name, item in value.items():
        if item is None and holds_studies_or_scenarios:
            notes.append(f"Left out, because its value is null: {describe([*path, name])}.")
    return {
        str(name): _without_nulls(item, [*path, str(name)], notes) for name, item in value.items() if item is not None
    }


def _results_dir(name: str) -> Path:
    folder = Path(name).expanduser()
    with located("results_dir"):
        try:
            existing = next(path for path in (folder, *folder.parents) if path.exists())
        except OSError as error:
            raise InputError(f"{folder} cannot be used ({error.strerror}). Choose another folder.") from None
        if not existing.is_dir():
            raise InputError(f"{existing} is a file, not a folder. Move it, or choose another name.")
    return folder


def _check_study_names(names: list[str]) -> None:
    folded = [name.casefold() for name in names]
    for name in names:
        with located("studies", name):
            if not re.fullmatch(r"\w[\w.-]{0,99}", name):
                raise InputError("This name is unsafe as a path. Use letters, digits, '_', '-' and '.'.")
            if name.casefold() in TAKEN_NAMES or folded.count(name.casefold()) > 1:
                raise InputError("The results folder already uses this name, ignoring case. Choose another.")


def _natural(name: str) -> list[Any]:
    """Order names as people do, so that the order of the config's keys never matters."""
    return [[int(part) if i % 2 else part for i, part in enumerate(re.split(r"(\d+)", name))], name]
