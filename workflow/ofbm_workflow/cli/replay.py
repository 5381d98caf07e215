"""Compute one replicate of a finished study again, and compare it with the study's tables."""

from contextlib import chdir
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ofbm_core.errors import InputError, check_count

from ..config.reading import read_file
from ..config.studies import Cell
from ..digests import NUMERICS_VERSION
from ..methods.calls import Call, Variant
from ..methods.returns import Values
from ..plugins.dependencies import Plugin
from ..plugins.loading import load_plugins
from ..simulation.realization import Realization
from ..store.parquet import read_metadata
from ..store.results import calls_behind
from ..store.tables import PER_REPLICATE, read_replicate

_WHOLE = ("n_singular", "labels")


@dataclass(frozen=True)
class Replayed:
    fields: dict[str, Any]  # the replicate's settings and values
    differing: list[str]  # the methods whose values differ from the stored ones
    corrected: list[str]  # those that were not compared, since a later release than the tables' has corrected them


def replay(folder: Path, number: int, replicate: int) -> Replayed:
    metadata = read_metadata(folder / "cells.parquet")
    if metadata["numerics_version"] != NUMERICS_VERSION:
        raise InputError(f"These results come from ofbm {metadata['versions']['ofbm']}. Replay them with that release.")
    cells = metadata["settings"]["cells"]
    stored = cells[check_count("--cell", number, 0, len(cells) - 1)]
    check_count("--replicate", replicate, 0, stored["replicates"] - 1)
    rows = {name: read_replicate(folder / f"{name}.parquet", number, replicate) for name in PER_REPLICATE}
    cell = Cell.from_dict({"labels": {}} | stored)
    settings = cell.settings
    users_calls = [call for each in settings.variants for call in calls_behind(settings, each.call) if call.own]
    with chdir(folder / "inputs" if users_calls else "."):  # a plugin runs from its copy, among the copies of its data
        if users_calls:
            _load_copies(users_calls, folder / "inputs")
        fields, differing = _recomputed(cell, replicate, rows)
    revisions = metadata["settings"].get("revisions", {})
    corrected = [
        each.name for each in settings.variants if each.method.revision != revisions.get(each.call.function, 0)
    ]
    head = {
        "scenario": cell.scenario,
        "settings": stored["settings"],
        "point": settings.digest,
        "replicate": replicate,
        "hurst_true": settings.exponents(replicate),
    }
    return Replayed(head | fields, [name for name in differing if name not in corrected], corrected)


def _load_copies(users_calls: list[Call], inputs: Path) -> None:
    names = read_file(Path("config.yaml"), []).get("plugins", [])
    functions = load_plugins(Plugin(Path(name)) for name in names)
    for call in users_calls:
        if (call.role, call.use) not in functions:
            raise InputError(f"{inputs} has no copy of '{call.use}'. Run the study again.")


def _recomputed(cell: Cell, replicate: int, rows: dict[str, list[dict[str, Any]]]) -> tuple[dict[str, Any], list[str]]:
    """Return the replicate's values, and the methods whose values differ from those in these rows of the tables."""
    realization = Realization(cell.settings, replicate)
    fields: dict[str, Any] = {}
    differing = []
    for variant in cell.settings.variants:
        for alpha in cell.alphas if variant.method.called_per_alpha else (0.0,):
            suffix = f" at {alpha:g}" if alpha else ""
            fresh = realization.values(variant.call.at(alpha))
            for name, value in fresh.items():
                fields[f"{variant.name}.{name}{suffix}"] = np.asarray(value, int) if name in _WHOLE else value
            stored = _stored(variant, alpha, rows)
            if alpha and "labels" in fresh and "labels" in stored:  # the tables number the clusters by their exponents
                agree = np.array_equal(*(each["labels"][:, None] == each["labels"] for each in (fresh, stored)))
            else:
                agree = realization.agrees(variant.call.at(alpha), stored)
            if not agree and not (alpha and cell.unreachable(variant, alpha)):
                differing.append(variant.name + suffix)
        if variant.method.kind == "estimator" and f"{variant.name}.hurst" in fields:
            fields.setdefault(f"{variant.name}.standard_error", None)
    return fields, differing


def _stored(variant: Variant, alpha: float, rows: dict[str, list[dict[str, Any]]]) -> Values:
    if variant.method.kind == "estimator":
        own = [row for row in rows["estimates"] if row["estimator"] == variant.name]
        values = {name: own[0][name] for name in ("n_singular", "failure")}
        values |= {name: [row[name] for row in own] for name in ("hurst", "standard_error") if own[0][name] is not None}
    elif alpha:
        [row] = [row for row in rows["decisions"] if (row["method"], row["alpha"]) == (variant.name, alpha)]
        values = {name: row[name] for name in ("labels", "failure")}
    else:
        prefix = f"{variant.name}."
        values = {name.removeprefix(prefix): x for name, x in rows["evidence"][0].items() if name.startswith(prefix)}
    return {name: np.asarray(value) for name, value in values.items() if value is not None}
