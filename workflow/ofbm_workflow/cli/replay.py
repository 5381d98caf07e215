"""Compute one replicate of a finished study again, and compare it with the study's tables."""

from contextlib import chdir
from pathlib import Path
from typing import Any

import numpy as np

from ofbm_core.errors import InputError, check_count

from ..config.reading import read_file
from ..config.studies import Cell
from ..digests import NUMERICS_VERSION
from ..methods.calls import Variant
from ..methods.returns import Values
from ..plugins.dependencies import Plugin
from ..plugins.loading import load_plugins
from ..simulation.realization import Realization
from ..store.parquet import read_metadata
from ..store.tables import PER_REPLICATE, read_replicate

_WHOLE = ("n_singular", "labels")


def replay(folder: Path, number: int, replicate: int) -> tuple[dict[str, Any], list[str]]:
    """The replicate's settings and values, and the methods whose values differ from the stored ones."""
    metadata = read_metadata(folder / "cells.parquet")
    if metadata["numerics_version"] != NUMERICS_VERSION:
        raise InputError(f"These results come from ofbm {metadata['versions']['ofbm']}. Replay them with that release.")
    cells = metadata["settings"]["cells"]
    stored = cells[check_count("--cell", number, 0, len(cells) - 1)]
    check_count("--replicate", replicate, 0, stored["replicates"] - 1)
    cell = Cell.from_dict({"labels": {}} | stored)
    rows = {name: read_replicate(folder / f"{name}.parquet", number, replicate) for name in PER_REPLICATE}
    own = [call for call in cell.all_calls if call.own]
    with chdir(folder / "inputs" if own else "."):  # a plugin runs from its copy, among the copies of its data
        functions = (
            load_plugins(Plugin(Path(name)) for name in read_file(Path("config.yaml"), [])["plugins"]) if own else {}
        )
        for call in (call for call in own if (call.role, call.use) not in functions):
            raise InputError(f"{folder / 'inputs'} has no copy of '{call.use}'. Run the study again.")
        fields, differing = _recomputed(cell, replicate, rows)
    head = {"scenario": cell.scenario, "settings": stored["settings"], "point": cell.settings.digest}
    return head | {"replicate": replicate, "hurst_true": cell.settings.exponents(replicate)} | fields, differing


def _recomputed(cell: Cell, replicate: int, rows: dict[str, list[dict[str, Any]]]) -> tuple[dict[str, Any], list[str]]:
    realization, fields, differing = Realization(cell.settings, replicate), dict[str, Any](), []
    for variant in cell.settings.variants:
        for alpha in cell.alphas if variant.method.called_per_alpha else (0.0,):
            suffix, fresh = f" at {alpha:g}" if alpha else "", realization.values(variant.call.at(alpha))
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
