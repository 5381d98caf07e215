"""Write a study's figures and tables."""

import json
import textwrap
from importlib import import_module
from pathlib import Path
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.layout_engine import ConstrainedLayoutEngine

from ofbm_recordings.output.files import atomic, csv_text, write_text
from ofbm_recordings.output.style import plain, theme

from ..config.schema import FigureEntry, Style
from ..store.tables import StudyResults, read_study
from .catalogue import Item
from .figures import page
from .figures.charts import chart
from .measures import FEWEST_REPLICATES
from .selection import NothingToShowError
from .tables import write_table

SHOWN_REPLICATES = 10_000  # of each cell, in figures of single replicates
_NOTHING = "The study has no result to show here. Its summary says why."


def draw(spec: Path) -> None:
    work, folder = json.loads(spec.read_bytes()), spec.parents[1]
    results = read_study(folder, SHOWN_REPLICATES)
    page.METHOD_COLOURS.update(work["colours"])
    for each in work["items"]:
        figure = each["figure"] and FigureEntry(**each["figure"])
        _draw(results, folder, Item(**each["item"]), Style(**each["style"]), figure)


def _draw(results: StudyResults, folder: Path, item: Item, style: Style, figure: FigureEntry | None) -> None:
    with theme(page.DEFAULTS, _chosen(style)):
        try:
            made = (
                chart(results, figure)
                if figure
                else getattr(import_module(f"{__package__}.figures.{item.set}"), item.name)(results)
            )
        except NothingToShowError:
            made = pd.DataFrame({"note": [_NOTHING]}) if item.is_table else _notice()
        if item.is_table:
            write_table(made, folder / item.files[0], f"{item.caption} {footnote(results, style)}".strip())
        else:
            _save(made, [folder / name for name in item.files], results, style)


def footnote(results: StudyResults, style: Style) -> str:
    """What a figure or table must say wherever it is pasted. Only the count of replicates can be turned off."""
    counts = results.cells["n_replicates"]
    counts = sorted(set(counts[results.cells["cell"].isin(results.decisions["cell"])]) or set(counts))
    amount = f"{counts[0]:,}" if len(counts) == 1 else f"{counts[0]:,} to {counts[-1]:,}"
    amount += f" replicate{'s' * (counts[-1] > 1)} per setting"
    notes = [style.footnote if isinstance(style.footnote, str) else f"{amount}." * style.footnote]
    if _is_quick(results):
        warning = ", too few to draw conclusions" * (counts[-1] < FEWEST_REPLICATES)
        notes = [f"QUICK SIZE: {amount}{warning}.", *notes * (style.footnote is not True)]
    if failed := int(results.cells["n_failed"].sum()):
        notes.append(f"{failed:,} replicates of the study failed, and are left out where they did (failures.csv).")
    if style.footnote is True:
        if skipped := len(results.metadata["settings"]["skipped"]):
            notes.append(f"{skipped} settings of the study are left out, because no such process exists.")
        if (results.summary.query("quantity == 'rejection_rate'")[["n_replicates", "n_failed"]] == 0).all(axis=1).any():
            notes.append("Some results are left empty, since their α is too small (summary.csv).")
    return " ".join(filter(None, notes))


def _is_quick(results: StudyResults) -> bool:
    return results.metadata["settings"]["size"] == "quick"


def _chosen(style: Style) -> dict[str, Any]:
    settings: dict[str, Any] = {"figure.figsize": (style.width, 3)} if style.width else {}
    settings |= {"font.size": style.font_size} if style.font_size else {}
    # The second font supplies any Greek letter or superscript that the first lacks.
    return settings | (
        {"font.family": [style.font, "DejaVu Sans"], "mathtext.default": "regular"} if style.font else {}
    )


def _save(figure: page.Page, paths: list[Path], results: StudyResults, style: Style) -> None:
    note = (
        "QUICK SIZE." * _is_quick(results) if figure.get_label() == page.ONE_REALIZATION else footnote(results, style)
    )
    if figure.shows_replicates and results.cells["n_replicates"].max() > SHOWN_REPLICATES:
        note += f" The first {SHOWN_REPLICATES:,} are shown."
    size = 0.78 * mpl.rcParams["font.size"]
    if text := f"{figure.get_label()} {note}".strip():
        lines = textwrap.fill(text, int(126 * figure.get_figwidth() / size))
        figure.set_figheight(figure.get_figheight() + lines.count("\n") * size / 60)
        figure.supxlabel(plain(lines), fontsize=size, color="#B00020" if _is_quick(results) else "0.35")
    figure.fit_text()
    # A first pass settles the ticks. Were they to change during the last one, a label could be pushed off the page.
    ConstrainedLayoutEngine().execute(figure)
    *images, numbers = paths
    for path in images:
        with atomic(path) as temporary:
            # Without a date, an unchanged figure is an unchanged file.
            figure.savefig(
                temporary, format=path.suffix[1:], metadata={"CreationDate": None} if path.suffix == ".pdf" else None
            )
        figure.set_layout_engine("none")  # the layout is slow, and holds for the next format
    write_text(numbers, csv_text(figure.numbers()))


def _notice() -> page.Page:
    figure = page.Page(1.2)
    ax = figure.subplots()
    ax.set_axis_off()
    ax.text(0.5, 0.5, _NOTHING, ha="center", wrap=True)
    return figure
