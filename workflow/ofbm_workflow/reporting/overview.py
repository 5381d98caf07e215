"""What the report and the gallery both say about a run."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any

import pandas as pd

from ..aggregation.thresholds import OUT_OF_REACH
from ..config.settings import DECLARED, Settings
from ..config.studies import Cell
from ..store.tables import SCORECARD, read_frame
from .catalogue import Item
from .judging import in_words
from .selection import size_text, threshold_setting
from .specs import FOOTNOTES

_ALWAYS_SHOWN = ("octaves", "correlation", "mixing", "wavelet", "resamples", "block_length", "weights", "synthesis")
_MOST_SOLVED_SHOWN = 3


@dataclass(frozen=True)
class Section:
    """One study."""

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


def sections_of(spec: Path) -> list[Section]:
    """The studies in a report's spec."""
    studies = json.loads(spec.read_bytes())["studies"]
    return [_section(spec.parents[1] / name, [Item(**item) for item in items]) for name, items in studies.items()]


def _section(folder: Path, items: list[Item]) -> Section:
    cells, metadata = read_frame(folder / "cells.parquet")
    study = metadata["settings"]
    facts = (
        f"{cells['n_replicates'].sum():,} realizations in {len(cells):,} settings; {cells['n_failed'].sum():,} failed."
    )
    if study["skipped"]:
        facts += f" {len(study['skipped'])} more settings are left out, because no such process exists."
    if "at_cap" in cells and (capped := cells["at_cap"].sum()):
        facts += f" In {capped:,} of the settings, the replicates ran out before the precision was reached."
    facts += "".join(f" {warning}" for warning in _disorder(read_frame(folder / "summary.parquet")[0]))
    if (folder / SCORECARD).is_file() and any(item.is_scorecard for item in items):
        facts += f" Of the printed values, {in_words(pd.read_csv(folder / SCORECARD))}."
    facts += "".join(f" {sentence}" for sentence in _solved(folder, study["cells"]))
    items = _with_footnotes(items, folder)
    scenarios = groupby(map(Cell.from_dict, study["cells"]), lambda cell: cell.scenario)
    settings = [_scenario_row(name, list(group)) for name, group in scenarios]
    return Section(folder, study["description"], study["outputs"], study["size"], facts, items, settings)


def _with_footnotes(items: list[Item], folder: Path) -> list[Item]:
    """Return the items, with what each figure has left to its caption."""
    footnotes = json.loads((folder / FOOTNOTES).read_bytes()) if (folder / FOOTNOTES).is_file() else {}
    return [
        item if item.is_table else replace(item, caption=f"{item.caption} {footnotes.get(item.name, '')}".strip())
        for item in items
    ]


def _solved(folder: Path, cells: list[dict[str, Any]]) -> Iterator[str]:
    """Yield what `solve` found: each result if they are few, and otherwise how many there are."""
    quantities = {name for cell in cells for name in cell.get("solve", ())}
    if not quantities:
        return
    table = read_frame(folder / "thresholds.parquet")[0]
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


def _disorder(summary: pd.DataFrame) -> Iterator[str]:
    for name, rates in summary[summary["quantity"] == "ascending_rate"].groupby("method")["value"]:
        if rates.min() < 1:
            yield (
                f"Warning: '{name}' is scored as if its exponents ascend, but in one setting {1 - rates.min():.0%} of "
                "its replicates do not. Sort them, or if they follow the channels, register it with per_channel=True."
            )


def _scenario_row(name: str, cells: list[Cell]) -> dict[str, str]:
    def values(items: Any) -> str:
        distinct = list(dict.fromkeys(f"{item:g}" if isinstance(item, float) else str(item) for item in items))
        return "; ".join(
            distinct if len(distinct) <= 4 else [distinct[0], "…", f"{distinct[-1]} ({len(distinct)} values)"]
        )

    settings = [cell.settings for cell in cells]
    row = {
        "scenario": name,
        "exponents": values(map(_exponents, settings)),
        "seed": values(s.seed for s in settings),
        "N": values(size_text(s.n_samples) for s in settings),
        "replicates": values(cell.replicates for cell in cells),
        "estimators": values(", ".join(variant.name for variant in s.estimators) for s in settings),
        "methods": values(", ".join(variant.name for variant in s.methods) for s in settings),
    }
    for key in dict.fromkeys((*_ALWAYS_SHOWN, *(key for key, declaration in DECLARED.items() if declaration.sweep))):
        if key in _ALWAYS_SHOWN or any(getattr(s, key) != getattr(Settings, key) for s in settings):
            row[key.replace("_", " ")] = values(cell.label(key) for cell in cells)
    return row


def _exponents(settings: Settings) -> str:
    if settings.uniform:
        return "{} drawn between {:g} and {:g}".format(settings.draw, *settings.hurst)
    if settings.probabilities:
        pairs = zip(settings.hurst, settings.probabilities, strict=True)
        return f"{settings.draw} drawn from " + ", ".join(f"{h:g} (probability {p:g})" for h, p in pairs)
    if settings.draw:
        return f"{settings.draw} drawn from " + ", ".join(f"{h:g}" for h in dict.fromkeys(settings.hurst))
    hurst = settings.true_hurst
    runs = [(value, len(list(run))) for value, run in groupby(hurst)]
    if len(runs) > 6:
        return f"{len(hurst)} from {min(hurst):g} to {max(hurst):g}"
    return ", ".join(f"{value:g}" + (f" × {size}" if size > 1 else "") for value, size in runs) or "none"
