"""Turn a config into a project of studies, checking everything before any job starts."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from ofbm_core.errors import InputError, check_choice

from ..methods.kinds import Function
from ..methods.seam import Functions
from ..paths import FINDINGS, JUDGEMENT_FILES, REPORT_PAGE
from ..plugins.loading import load_plugins
from ..plugins.plugin import Plugin
from .expressions import matching
from .files import Files, matrix_text
from .includes import with_included
from .places import describe, located
from .printed import PrintedRow, read_printed
from .reading import Config
from .schema import ProjectEntry, Scenario, StudyEntry, validated
from .studies import Cell, Project, Study
from .sweeps import StudyContext, expand_scenario, unused_message

# A results folder may hold these beside the studies.
TAKEN_NAMES = ("gallery", "store", "logs", REPORT_PAGE, FINDINGS, *JUDGEMENT_FILES)
_PUBLISHED_COPY = "published.csv"  # in a study's inputs
_STUDY_NAME = re.compile(r"\w[\w.-]{0,99}")
_SCENARIO_NAME = re.compile(r"[^./\\\x00-\x1f][^/\\\x00-\x1f]{0,99}")
_PLAIN_FILE_NAME = re.compile(r"\w[\w .-]*\.(csv|txt)")


def load_project(config: Config | Mapping[str, Any]) -> Project:
    """Check a config, load its plugins, and expand the studies that it chooses."""
    config = with_included(config if isinstance(config, Config) else Config(dict(config)))
    notes = list(config.notes)
    values = _drop_nulls(config.values, [], notes)
    entry = validated(ProjectEntry, values)
    names = sorted(entry.studies, key=_natural_order)
    _check_study_names(names)
    with located("only"):
        for name in entry.only:
            check_choice("study", name, names)
    with located("plugins"):
        paths = dict.fromkeys(map(Files(config.folders).find, entry.plugins))
        plugins = tuple(map(Plugin, paths))
        methods = load_plugins(plugins)
    with located("inputs"):
        declared = [match for pattern in entry.inputs for match in Files(config.folders).match(pattern)]

    studies = {}
    for name in names:
        if name in entry.only or not entry.only:
            studies[name] = _expand_study(name, entry, values, methods, Files(config.folders), plugins, notes)
    results_dir = _check_results_dir(entry.results_dir)
    method_names = {name for study in entry.studies.values() for name in _method_names(study)}
    return Project(
        results_dir=results_dir,
        output_dir=results_dir,
        size=entry.size,
        job_seconds=entry.job_seconds,
        studies=studies,
        method_names=tuple(sorted(method_names, key=_natural_order)),
        plugins=plugins,
        values=values,
        declared=tuple(declared),
        notes=tuple(dict.fromkeys(notes)),
    )


def _expand_study(
    name: str,
    project: ProjectEntry,
    values: dict[str, Any],
    methods: Functions,
    files: Files,
    plugins: tuple[Plugin, ...],
    notes: list[str],
) -> Study:
    """Return one study, and add what its user should be told to `notes`."""
    entry = project.studies[name]
    scenarios = {scenario: _inherit(entry, own) for scenario, own in entry.scenarios.items()}
    seed = project.seed if entry.seed is None else entry.seed
    context = StudyContext(seed, project.size == "quick", methods, files)

    cells = []
    skipped = []
    used = {}  # the swept names that have an effect, by scenario
    for scenario in sorted(scenarios, key=_natural_order):
        path = ["studies", name, "scenarios", scenario]
        with located(*path):
            _check_scenario_name(scenario)
        expanded = expand_scenario(context, path, scenarios[scenario])
        with located(*path, "sweep"):
            _check_all_used(set(entry.scenarios[scenario].sweep) - expanded.used)
        cells += expanded.cells
        skipped += expanded.skipped
        used[scenario] = expanded.used

    notes += _note_idle_names(name, scenarios, used)
    with located("studies", name, "methods"):
        notes += _note_unreachable_levels(name, cells)
    with located("studies", name, "truth"):
        _check_parameter_column(cells, entry.components)
    if entry.components:
        with located("studies", name, "components"):
            _check_components(entry.components, cells)
    with located("studies", name, "published"):
        printed: tuple[PrintedRow, ...] = ()
        if entry.published:
            printed = read_printed(files.text(entry.published), entry.published, _list_names(cells))
    with located("studies", name, "baseline"):
        _check_baselines(entry.baseline, cells)
    with located("studies", name, "null_at"):
        cells = _mark_null(cells, entry.null_at)

    used_plugins = {method.plugin for method in _functions_used(entry, cells, methods)}
    kept_plugins = tuple(plugin for plugin in plugins if plugin in used_plugins)
    own_config, texts = _describe_alone(name, values, files)
    return Study(
        name=name,
        description=entry.description,
        size=project.size,
        cells=tuple(cells),
        skipped=tuple(skipped),
        baselines=tuple(entry.baseline),
        outputs=tuple(dict.fromkeys(entry.outputs)),
        order={"scenario": list(entry.scenarios), "method": list(dict.fromkeys(_method_names(entry)))},
        figures=entry.figures,
        tables=entry.tables,
        functions=methods,
        style=project.style.updated(entry.style),
        components=entry.components,
        printed=printed,
        plugins=kept_plugins,
        config=own_config,
        files=texts,
    )


def _list_names(cells: list[Cell]) -> set[str]:
    return {cell.scenario for cell in cells} | {variant.name for cell in cells for variant in cell.settings.variants}


def _check_scenario_name(name: str) -> None:
    if not _SCENARIO_NAME.fullmatch(name) or not name.strip():
        raise InputError("This name is unsafe as a path. Use at most 100 characters, no slash and no leading dot.")


def _check_all_used(unused: set[str]) -> None:
    if unused:
        raise InputError(unused_message(min(unused)))


def _note_idle_names(study: str, scenarios: dict[str, Scenario], used: dict[str, set[str]]) -> list[str]:
    """Refuse a name of the study's sweep that no scenario uses, and return a note if only some do."""
    unaffected: dict[str, list[str]] = {}  # the scenarios, by swept name
    for scenario, names in used.items():
        for swept in sorted(set(scenarios[scenario].sweep) - names):
            unaffected.setdefault(swept, []).append(scenario)
    with located("studies", study, "sweep"):
        _check_all_used(set(unaffected).difference(*used.values()))
    return [
        f"In study '{study}', '{swept}' has no effect on {', '.join(names)}: all its values give one result."
        for swept, names in unaffected.items()
    ]


def _note_unreachable_levels(study: str, cells: list[Cell]) -> list[str]:
    notes = []
    for cell in cells:
        for variant, alpha in product(cell.settings.methods, cell.alphas):
            reason = cell.unreachable(variant, alpha)
            if reason:
                notes.append(f"Study '{study}' leaves some rows empty. {reason}")
    return list(dict.fromkeys(notes))


def _functions_used(entry: StudyEntry, cells: list[Cell], methods: Functions) -> Iterator[Function]:
    for cell in cells:
        yield from (call.callee for call in cell.all_calls)
        yield from (variant.call.callee for variant in cell.measures)
    for kind, outputs in (("figure", entry.figures), ("table", entry.tables)):
        for output in outputs.values():
            if (kind, output.use) in methods:
                yield methods[kind, output.use]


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


def _mark_null(cells: list[Cell], wanted: dict[str, list[Any]]) -> list[Cell]:
    """Return the cells, each knowing the swept values at which the tests' null hypothesis holds."""
    if not wanted:
        return cells
    null_at = {}
    for name, values in wanted.items():
        check_choice("swept name", name, sorted({known for cell in cells for known in cell.place}))
        present = dict.fromkeys(cell.place[name] for cell in cells if name in cell.place)
        null_at[name] = matching(values, list(present))
    marked = [replace(cell, null_at=null_at) for cell in cells]
    if not any(cell.is_null for cell in marked):
        raise InputError("No cell has all of these values. Name fewer.")
    return marked


def _inherit(study: StudyEntry, own: Scenario) -> Scenario:
    """Return a scenario with its study's values where it has none. Its own value also replaces the study's sweep."""
    values = {}
    for key in Scenario.model_fields:
        values[key] = getattr(own if key in own.model_fields_set else study, key)
    inherited_sweep = {key: swept for key, swept in study.sweep.items() if key not in own.model_fields_set}
    values["sweep"] = inherited_sweep | own.sweep
    return Scenario.model_construct(None, **values)


def _check_baselines(baselines: list[str], cells: list[Cell]) -> None:
    kinds = {variant.name: variant.method.kind for cell in cells for variant in cell.settings.variants}
    for name in baselines:
        check_choice("method", name, kinds)
        kind = kinds[name]
        if sum(kinds.get(other) == kind for other in baselines) > 1:
            raise InputError(f"There are two baselines of the kind '{kind}'. Keep one.")
        if not any(_has_rival(cell, name, kind) for cell in cells):
            raise InputError(f"No scenario has another {kind} beside '{name}'. Add one, or remove the baseline.")
    if baselines and any("baseline" in cell.swept for cell in cells):
        raise InputError("contrasts.csv needs the name 'baseline' for a column. Give the swept name another.")


def _has_rival(cell: Cell, name: str, kind: str) -> bool:
    of_kind = [variant.name for variant in cell.settings.variants if variant.method.kind == kind]
    return name in of_kind and len(of_kind) > 1


def _method_names(study: StudyEntry) -> Iterator[str]:
    for options in (study, *study.scenarios.values()):
        forms = vars(options)
        for each in (*(forms["estimators"] or ()), *forms["methods"], *options.statistics):
            yield each if isinstance(each, str) else each.name or each.use


def _describe_alone(name: str, values: dict[str, Any], files: Files) -> tuple[dict[str, Any], dict[str, str]]:
    """Return a config of this study alone, and the text of each file that it names."""
    copies = {}  # the names that the matrices get beside that config
    for number, file in enumerate(files.matrices, 1):
        copies[file] = file if _PLAIN_FILE_NAME.fullmatch(file) else f"matrix_{number}.csv"
    texts = {copies[file]: matrix_text(matrix) for file, matrix in files.matrices.items()}
    study = _rename_files(values["studies"][name], copies)
    if study.get("published"):
        texts[_PUBLISHED_COPY] = files.text(str(study["published"]))
        study["published"] = _PUBLISHED_COPY
    config: dict[str, Any] = {key: values[key] for key in ("seed", "size", "style") if key in values}
    config["studies"] = {name: study}
    return config, texts


def _rename_files(value: Any, names: dict[str, str]) -> Any:
    """Return a copy of a config's value, with these new names in each `{file: …}`."""
    if isinstance(value, list):
        return [_rename_files(item, names) for item in value]
    if not isinstance(value, dict):
        return value
    if list(value) == ["file"]:
        return {"file": names.get(str(value["file"]), value["file"])}
    return {key: _rename_files(item, names) for key, item in value.items()}


def _drop_nulls(value: Any, path: list[str], notes: list[str]) -> Any:
    """Return a config's value without the keys that are null. A study or a scenario that goes so gets a note."""
    if isinstance(value, list | tuple):
        return [_drop_nulls(item, path, notes) for item in value]
    if not isinstance(value, Mapping):
        return value
    if "use" in value and path[-1:] in (["methods"], ["estimators"], ["model"]):
        return dict(value)  # a parameter may be None
    holds_studies_or_scenarios = path in (["studies"], [*path[:2], "scenarios"])
    kept = {}
    for name, item in value.items():
        if item is not None:
            kept[str(name)] = _drop_nulls(item, [*path, str(name)], notes)
        elif holds_studies_or_scenarios:
            notes.append(f"Left out, because its value is null: {describe([*path, name])}.")
    return kept


def _check_results_dir(name: str) -> Path:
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
            if not _STUDY_NAME.fullmatch(name):
                raise InputError("This name is unsafe as a path. Use letters, digits, '_', '-' and '.'.")
            if name.casefold() in TAKEN_NAMES or folded.count(name.casefold()) > 1:
                raise InputError("The results folder already uses this name, ignoring case. Choose another.")


def _natural_order(name: str) -> list[Any]:
    """Return a key that sorts names as people do, so that the order of the config's keys never matters."""
    parts: list[Any] = re.split(r"(\d+)", name)  # text and digits in turn
    parts[1::2] = map(int, parts[1::2])
    return [parts, name]
