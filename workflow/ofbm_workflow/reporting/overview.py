"""Gather what the report and the gallery both say about a run."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any

import pandas as pd

from ..aggregation.thresholds import OUT_OF_REACH
from ..config.settings import DECLARED, Settings
from ..config.studies import Cell
from ..methods.calls import Variant
from ..store.tables import SCORECARD, read_frame
from .catalogue import FOOTNOTES, Item
from .judging import tally
from .selection import size_text, threshold_setting

_ALWAYS_SHOWN = ("octaves", "correlation", "mixing", "wavelet", "resamples", "block_length", "weights", "synthesis")
_MOST_SOLVED_SHOWN = 3
_MOST_VALUES = 4  # in one cell of the table of settings
_MOST_GROUPS = 6  # of exponents, that are spelt out there


@dataclass(frozen=True)
class Section:
    """One study's part of a page."""

    folder: Path
    description: str
    outputs: str
    size: str
    facts: str
    items: list[Item]
    settings: list[dict[str, str]]  # a row for each scenario

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def settings_table(self) -> pd.DataFrame:
        return pd.DataFrame(self.settings).fillna("")

    def table(self, item: Item) -> pd.DataFrame:
        table = pd.read_csv(self.folder / item.files[-1], dtype=str, keep_default_na=False)
        return table.replace(r"^'(?=[=+\-@])", "", regex=True)  # the mark that keeps spreadsheets off formulas


def sections_of(settings: dict[str, Any]) -> list[Section]:
    """Read the studies that a report's settings list."""
    sections = []
    for name, items in settings["studies"].items():
        sections.append(_read_section(Path(settings["folder"], name), [Item(**item) for item in items]))
    return sections


def _read_section(folder: Path, items: list[Item]) -> Section:
    cells, metadata = read_frame(folder / "cells.parquet")
    summary, _ = read_frame(folder / "summary.parquet")
    study = metadata["settings"]
    n_realizations = cells["n_replicates"].sum()
    n_failed = cells["n_failed"].sum()
    facts = [f"{n_realizations:,} realizations in {len(cells):,} settings; {n_failed:,} failed."]
    if study["skipped"]:
        facts.append(f"{len(study['skipped'])} more settings are left out, because no such process exists.")
    n_capped = cells["at_cap"].sum() if "at_cap" in cells else 0
    if n_capped:
        facts.append(f"In {n_capped:,} of the settings, the replicates ran out before the precision was reached.")
    facts += _warn_of_disorder(summary)
    if (folder / SCORECARD).is_file() and any(item.is_scorecard for item in items):
        facts.append(f"Of the printed values, {tally(pd.read_csv(folder / SCORECARD))}.")
    facts += _describe_solved(folder, study["cells"])

    scenarios = groupby(map(Cell.from_dict, study["cells"]), lambda cell: cell.scenario)
    return Section(
        folder=folder,
        description=study["description"],
        outputs=study["outputs"],
        size=study["size"],
        facts=" ".join(facts),
        items=_add_footnotes(items, folder),
        settings=[_describe_scenario(name, list(own)) for name, own in scenarios],
    )


def _add_footnotes(items: list[Item], folder: Path) -> list[Item]:
    """Return the items that were made, with what each has left to its caption."""
    footnotes = json.loads((folder / FOOTNOTES).read_bytes()) if (folder / FOOTNOTES).is_file() else {}
    made = [item for item in items if (folder / item.files[0]).exists()]
    return [replace(item, caption=f"{item.caption} {footnotes.get(item.files[0], '')}".strip()) for item in made]


def _describe_solved(folder: Path, cells: list[dict[str, Any]]) -> Iterator[str]:
    """Yield what `solve` found: each result if they are few, and otherwise how many there are."""
    quantities = {name for cell in cells for name in cell.get("solve", ())}
    if not quantities:
        return
    table, _ = read_frame(folder / "thresholds.parquet")
    rows = table[(table["along"] == "n_samples") & table["quantity"].isin(quantities)]
    if len(rows) > _MOST_SOLVED_SHOWN:
        out_of_reach = rows["failure"].fillna("").str.startswith(OUT_OF_REACH).sum()
        yield (
            f"`solve` found N for {rows['value'].count()} of {len(rows)} rates, and {out_of_reach} are out of reach "
            "(thresholds.csv)."
        )
        return
    for row in rows.to_dict("records"):
        level = "" if pd.isna(row["alpha"]) else f", α = {row['alpha']:g}"
        yield f"For {row['method']} ({threshold_setting(row)}{level}), {row['quantity']} {row['power']:g}:"
        if pd.notna(row["value"]):
            yield f"N = {row['value']:,.0f}, with a standard error of {row['standard_error']:,.0f}."
        if pd.notna(row["failure"]):
            yield row["failure"]


def _warn_of_disorder(summary: pd.DataFrame) -> Iterator[str]:
    for name, rates in summary[summary["quantity"] == "ascending_rate"].groupby("method")["value"]:
        if rates.min() < 1:
            yield (
                f"Warning: '{name}' is scored as if its exponents ascend, but in one setting {1 - rates.min():.0%} of "
                "its replicates do not. Sort them, or if they follow the channels, register it with per_channel=True."
            )


def _describe_scenario(name: str, cells: list[Cell]) -> dict[str, str]:
    """Return a scenario's row in the table of settings. The rarer ones show only away from their defaults."""
    settings = [cell.settings for cell in cells]
    described = list(map(_describe_cell, cells))
    row = {"scenario": name}
    for key in described[0]:
        row[key] = _list_distinct(each[key] for each in described)
    sweepable = [key for key, declaration in DECLARED.items() if declaration.sweep]
    for key in dict.fromkeys([*_ALWAYS_SHOWN, *sweepable]):
        if key in _ALWAYS_SHOWN or any(getattr(own, key) != getattr(Settings, key) for own in settings):
            row[key.replace("_", " ")] = _list_distinct(cell.label(key) for cell in cells)
    return row


def _describe_cell(cell: Cell) -> dict[str, Any]:
    settings = cell.settings
    return {
        "exponents": _describe_exponents(settings),
        "seed": settings.seed,
        "N": size_text(settings.n_samples),
        "replicates": cell.replicates,
        "estimators": _join_names(settings.estimators),
        "methods": _join_names(settings.methods),
    }


def _join_names(variants: Iterable[Variant]) -> str:
    return ", ".join(variant.name for variant in variants)


def _list_distinct(values: Iterable[Any]) -> str:
    texts = list(dict.fromkeys(f"{value:g}" if isinstance(value, float) else str(value) for value in values))
    if len(texts) > _MOST_VALUES:
        return f"{texts[0]}; …; {texts[-1]} ({len(texts)} values)"
    return "; ".join(texts)


def _describe_exponents(settings: Settings) -> str:
    if settings.uniform:
        return f"{settings.draw} drawn between {min(settings.hurst):g} and {max(settings.hurst):g}"
    if settings.probabilities:
        pairs = zip(settings.hurst, settings.probabilities, strict=True)
        choices = [f"{value:g} (probability {share:g})" for value, share in pairs]
        return f"{settings.draw} drawn from {', '.join(choices)}"
    if settings.draw:
        choices = [f"{value:g}" for value in dict.fromkeys(settings.hurst)]
        return f"{settings.draw} drawn from {', '.join(choices)}"
    hurst = settings.true_hurst
    groups = []
    for value, run in groupby(hurst):
        size = len(list(run))
        groups.append(f"{value:g} × {size}" if size > 1 else f"{value:g}")
    if len(groups) > _MOST_GROUPS:
        return f"{len(hurst)} from {min(hurst):g} to {max(hurst):g}"
    return ", ".join(groups) or "none"
