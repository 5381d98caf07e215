"""Turn a config into studies and cells, checking everything before any job starts."""

import itertools
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ofbm_core.errors import InputError, NonexistentProcessError, check_choice, check_count

from . import catalogue
from .columns import RESERVED, SWEEPABLE, setting_label
from .expressions import number, whole
from .resolve import resolve_settings
from .schema import ConfigError, check_setting, describe, located, validated
from .studies import Cell, Group, Label, Project, Study

MAX_REPLICATES = 10_000_000
MAX_SWEEP_POINTS = 10_000

DEFAULTS: dict[str, Any] = {
    "correlation": 0.0,
    "mixing": "identity",
    "mixing_draw": 0,
    "innovations": "gaussian",
    "noise": 0.0,
    "wavelet": "db3",
    "weights": "counts",
    "estimators": ["eigen_bc"],
    "resamples": 500,
    "methods": [],
    "alpha": [0.01, 0.05, 0.1],
    "correction": "bh",
    "replicates": 100,
    "quick_replicates": 8,
    "skip_nonexistent": False,
    "sweep": {},
}
_TAKEN_NAMES = ("gallery", "store", "logs", "report.html", "scorecard.csv")


def load_project(config: Mapping[str, Any]) -> Project:
    checked = validated(config)
    size, names = checked.get("size", "full"), sorted(checked["studies"], key=_natural)
    _check_study_names(names)
    if only := checked.get("only"):
        chosen = [name.strip() for name in (only.split(",") if isinstance(only, str) else only)]
        with located(describe(["only"])):
            for name in chosen:
                check_choice("study", name, names)
        names = [name for name in names if name in chosen]
    studies = [_study(name, checked["studies"][name], checked.get("seed", 0), size) for name in names]
    studies.sort(key=lambda study: list(catalogue.SETS).index(study.outputs))
    results_dir = Path(checked.get("results_dir", "results")).expanduser()
    return Project(results_dir, size, checked.get("job_seconds"), {study.name: study for study in studies})


def _study(name: str, entry: dict[str, Any], seed: int, size: str) -> Study:
    groups: list[Group] = []
    skipped: list[dict[str, Label]] = []
    for scenario in sorted(entry["scenarios"], key=_natural):
        path = ["studies", name, "scenarios", scenario]
        with located(describe(path)):
            if not re.fullmatch(r"[^./\\\x00-\x1f][^/\\\x00-\x1f]{0,99}", scenario) or not scenario.strip():
                raise InputError(
                    "This name is unsafe as a path. Use at most 100 characters, no slash and no leading dot."
                )
        own = entry["scenarios"][scenario]
        # A scenario's own value also replaces its study's sweep of that key.
        sweep = {key: values for key, values in entry.get("sweep", {}).items() if key not in own}
        options = {**DEFAULTS, **entry, **own, "sweep": sweep | own.get("sweep", {}), "seed": seed}
        groups += _groups(path, options, size, skipped)
    outputs = entry.get("outputs", "standard")
    study = Study(name, entry.get("description", ""), outputs, size, tuple(groups), tuple(skipped))
    with located(describe(["studies", name, "outputs"])):
        check_choice("set of outputs", outputs, catalogue.SETS)
    return study


def _groups(path: list[str], options: dict[str, Any], size: str, skipped: list[dict[str, Label]]) -> list[Group]:
    for key in ("hurst", "sample_sizes", "octaves"):
        if key not in options and key not in options["sweep"]:
            raise ConfigError(f"Config error in {describe([*path, key])}: Set it in the scenario or its study.")
    with located(describe([*path, "replicates"])):
        replicates = check_count("replicates", options["replicates"], 1, MAX_REPLICATES)
    if size == "quick":
        replicates = min(replicates, options["quick_replicates"])
    alphas = tuple(sorted(set(options["alpha"] if isinstance(options["alpha"], list) else [options["alpha"]])))

    by_size: dict[int, list[Cell]] = defaultdict(list)
    for point in _sweep_points(path, options["sweep"]):
        variables = {key: value for key, value in point.items() if key not in SWEEPABLE}
        with located(describe([*path, "sample_sizes"])):
            sizes = sorted({whole(value, variables) for value in options["sample_sizes"]})
        for n in sizes:
            try:
                settings = resolve_settings(
                    options | {k: point[k] for k in point if k in SWEEPABLE}, n, variables, path
                )
            except ConfigError as error:
                if not (options["skip_nonexistent"] and isinstance(error.__cause__, NonexistentProcessError)):
                    raise
                nonexistent = error
                skipped.append({"scenario": path[-1], "n_samples": n, **{k: _label(v) for k, v in point.items()}})
                continue
            swept = {key: setting_label(settings, key) if key in SWEEPABLE else point[key] for key in point}
            cell = Cell(path[-1], swept, settings, replicates, alphas, options["correction"])
            if cell not in by_size[n]:
                by_size[n].append(cell)
    if not by_size:
        raise nonexistent
    return [Group(tuple(by_size[n]), options.get("batch_size")) for n in sorted(by_size)]


def _sweep_points(path: list[str], sweep: dict[str, Any]) -> Iterator[dict[str, Any]]:
    with located(describe([*path, "sweep"])):
        axes = {name: _axis(path, name, sweep[name]) for name in sorted(sweep)}
        check_count("The number of points", math.prod(map(len, axes.values())), 1, MAX_SWEEP_POINTS)
    return (dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values()))


def _axis(path: list[str], name: str, values: Any) -> list[Any]:
    if isinstance(values, dict):
        steps = math.floor(number((values["to"] - values["from"]) / values["step"], {}))
        count = check_count(f"The number of values of '{name}'", steps + 1, 1, MAX_SWEEP_POINTS)
        values = [round(values["from"] + k * values["step"], 12) for k in range(count)]
    if name in SWEEPABLE:
        for value in values:
            check_setting(name, value, path)
        return values
    if name in RESERVED or name in DEFAULTS or not name.isidentifier():
        raise InputError(
            f"'{name}' cannot be swept. Sweep one of {', '.join(SWEEPABLE)}, "
            "or a name of your own, such as `gap`, and use that name in expressions."
        )
    return [int(x) if x.is_integer() else x for x in (number(value, {}) for value in values)]


def _check_study_names(names: list[str]) -> None:
    folded = [name.casefold() for name in names]
    for name in names:
        with located(describe(["studies", name])):
            if not re.fullmatch(r"\w[\w.-]{0,99}", name):
                raise InputError("This name is unsafe as a path. Use letters, digits, '_', '-' and '.'.")
            if name.casefold() in _TAKEN_NAMES or folded.count(name.casefold()) > 1:
                raise InputError("The results folder already uses this name, ignoring case. Choose another.")


def _label(value: Any) -> Label:
    return value if isinstance(value, int | float) else str(value)


def _natural(name: str) -> list[Any]:
    """Order names as people do, so that the order of the config's keys never matters."""
    return [[int(part) if i % 2 else part for i, part in enumerate(re.split(r"(\d+)", name))], name]
