"""What the report and the gallery both say about a run."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

import pandas as pd

from ..config.settings import DECLARED, Settings
from ..config.studies import Cell
from ..store.tables import read_frame
from .catalogue import Item
from .scorecard import scorecard
from .selection import size_text

_ALWAYS_SHOWN = ("octaves", "correlation", "mixing", "wavelet", "resamples", "block_length", "weights", "synthesis")


@dataclass(frozen=True)
class Section:
    """One study."""

    study: dict[str, Any]  # the metadata of its tables
    folder: Path
    items: list[Item]
    settings: pd.DataFrame
    facts: str

    def table(self, item: Item) -> pd.DataFrame:
        table = pd.read_csv(self.folder / item.files[-1], dtype=str, keep_default_na=False)
        return table.replace(r"^'(?=[=+\-@])", "", regex=True)  # the mark that keeps spreadsheets off formulas


def scorecard_of(sections: Sequence[Section]) -> pd.DataFrame:
    # A user's own study may happen to bear a paper's name.
    judged = (section for section in sections if section.study["outputs"] != "standard")
    summaries = {section.study["name"]: read_frame(section.folder / "summary.parquet")[0] for section in judged}
    return scorecard(summaries)


def section_of(folder: Path, items: list[Item]) -> Section:
    cells, metadata = read_frame(folder / "cells.parquet")
    study = metadata["settings"]
    facts = (
        f"{cells['n_replicates'].sum():,} realizations in {len(cells):,} settings; {cells['n_failed'].sum():,} failed."
    )
    if study["skipped"]:
        facts += f" {len(study['skipped'])} more settings are left out, because no such process exists."
    scenarios = groupby(map(Cell.from_dict, study["cells"]), lambda cell: cell.scenario)
    settings = pd.DataFrame([_scenario_row(name, list(group)) for name, group in scenarios]).fillna("")
    return Section(study, folder, items, settings, facts)


def readable(card: pd.DataFrame) -> pd.DataFrame:
    """The scorecard with each error beside its value."""

    def pairs(values: pd.Series, errors: pd.Series) -> list[str]:
        texts = zip(values, errors, strict=True)
        return ["" if pd.isna(v) else f"{v:.4g}" + ("" if pd.isna(e) else f" ({e:.2g})") for v, e in texts]

    return card.assign(
        published=pairs(card["published"], card["published_error"]),
        ours=pairs(card["ours"], card["standard_error"]),
    ).drop(columns=["published_error", "standard_error"])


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
    if settings.draw:
        return f"{settings.draw} drawn from " + ", ".join(f"{h:g}" for h in dict.fromkeys(settings.hurst))
    runs = [(value, len(list(run))) for value, run in groupby(settings.hurst)]
    if len(runs) > 6:
        return f"{len(settings.hurst)} from {min(settings.hurst):g} to {max(settings.hurst):g}"
    return ", ".join(f"{value:g}" + (f" × {size}" if size > 1 else "") for value, size in runs)
