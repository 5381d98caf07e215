"""Compute one replicate of a finished study again, and compare it with the study's tables."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ofbm_core.errors import InputError, check_choice
from ofbm_io.files import atomic

from ..config.studies import Cell
from ..methods.calls import Variant
from ..methods.returns import Values
from ..simulation.realization import Realization
from ..simulation.samples import copies_of_plugins, draw_sample, find_cell
from ..store.other_code import was_corrected
from ..store.parquet import read_metadata
from ..store.results import calls_behind
from ..store.tables import PER_REPLICATE, read_replicate
from .series import write_series

_WHOLE = ("n_singular", "labels")


@dataclass(frozen=True)
class Replayed:
    fields: dict[str, Any]  # the replicate's settings and values
    differing: list[str]  # the methods whose values differ from the stored ones
    corrected: list[str]  # those that were not compared, since a later release than the tables' has corrected them


def replay(folder: Path, number: int, replicate: int) -> Replayed:
    metadata = read_metadata(folder / "cells.parquet")
    cell = find_cell(metadata, number, replicate, "--")
    rows = {name: read_replicate(folder / f"{name}.parquet", number, replicate) for name in PER_REPLICATE}
    settings = cell.settings
    calls = [call for variant in settings.variants for call in calls_behind(settings, variant.call)]
    with copies_of_plugins(folder, calls):
        fields, differing = _recompute(cell, replicate, rows)
    corrected = [variant.name for variant in settings.variants if was_corrected(variant.call, metadata)]
    head = {
        "scenario": cell.scenario,
        "settings": metadata["settings"]["cells"][number]["settings"],
        "point": settings.digest,
        "replicate": replicate,
        "hurst_true": settings.exponents(replicate),
    }
    return Replayed(head | fields, [name for name in differing if name not in corrected], corrected)


def save_sample(folder: Path, number: int, replicate: int, file: Path) -> None:
    """Write a replicate's path, or to an .npz file all that the methods saw."""
    check_choice("extension", file.suffix, (".csv", ".npy", ".npz"))
    if file.exists():
        raise InputError(f"{file} already exists, and was left as it is. Choose another name.")
    cell = find_cell(read_metadata(folder / "cells.parquet"), number, replicate, "--")
    has_path = cell.settings.synthesis == "full"
    if not has_path and file.suffix != ".npz":
        raise InputError(
            "This study drew its data directly at the first octave, so they have no path. Save their wavelet "
            "coefficients to an .npz file, or run the study with `synthesis: full`."
        )
    sample = draw_sample(folder, cell, replicate)
    if file.suffix != ".npz":
        write_series(file, sample.path)
        return
    arrays = {f"true_{name}": value for name, value in sample.truth.items()}
    if has_path:
        arrays["path"] = sample.path
    if cell.settings.octaves:
        for octave, details in zip(sample.coefficients.octaves, sample.coefficients.details, strict=True):
            arrays[f"octave_{octave}"] = details
    with atomic(file) as temporary, temporary.open("wb") as opened:
        np.savez(opened, **arrays)


def _recompute(cell: Cell, replicate: int, rows: dict[str, list[dict[str, Any]]]) -> tuple[dict[str, Any], list[str]]:
    """Return the replicate's values, and the methods whose values differ from those in these rows of the tables."""
    realization = Realization(cell.settings, replicate)
    fields: dict[str, Any] = {}
    differing = []
    for variant in cell.settings.variants:
        alphas = cell.alphas if variant.method.called_per_alpha else (0.0,)  # 0 stands for a call that takes none
        for alpha in alphas:
            suffix = f" at {alpha:g}" if alpha else ""
            fresh = realization.values(variant.call.at(alpha))
            for name, value in fresh.items():
                fields[f"{variant.name}.{name}{suffix}"] = np.asarray(value, int) if name in _WHOLE else value
            stored = _read_stored(variant, alpha, rows)
            if alpha and "labels" in fresh and "labels" in stored:  # the tables number the clusters by their exponents
                agree = np.array_equal(_same_cluster(fresh["labels"]), _same_cluster(stored["labels"]))
            else:
                agree = realization.agrees(variant.call.at(alpha), stored)
            if not agree and not (alpha and cell.unreachable(variant, alpha)):
                differing.append(variant.name + suffix)
        if variant.method.kind == "estimator" and f"{variant.name}.hurst" in fields:
            fields.setdefault(f"{variant.name}.standard_error", None)
    return fields, differing


def _same_cluster(labels: Any) -> np.ndarray:
    return labels[:, None] == labels


def _read_stored(variant: Variant, alpha: float, rows: dict[str, list[dict[str, Any]]]) -> Values:
    """Return what the tables hold of a variant in one replicate, under the names that the store has."""
    prefix = f"{variant.name}."
    [evidence] = rows["evidence"]
    values = {name.removeprefix(prefix): value for name, value in evidence.items() if name.startswith(prefix)}
    exponents = [row for row in rows["estimates"] if row["estimator"] == variant.name]
    if exponents:
        first = exponents[0]
        values |= {name: first[name] for name in ("n_singular", "failure")}
        for name in ("hurst", "standard_error"):
            if first[name] is not None:
                values[name] = [row[name] for row in exponents]
    if alpha:
        [row] = [row for row in rows["decisions"] if (row["method"], row["alpha"]) == (variant.name, alpha)]
        values = {name: row[name] for name in ("labels", "failure")}
    return {name: np.asarray(value) for name, value in values.items() if value is not None}
