"""Write a study's figures and tables."""

import textwrap
from importlib import import_module
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from ofbm_core.files import atomic
from ofbm_core.style import plain, theme

from .catalogue import SETS, Item, items_of
from .figures.panels import ONE_REALIZATION
from .results import StudyResults, load_study
from .selection import NothingToShowError
from .studies import Study
from .tables import write_table

_NOTHING = "No result of this study fits this item. `outputs: standard` suits any study."


def draw(study: Study, folder: Path) -> None:
    results = load_study(folder)
    items = items_of(study)
    _remove_outdated(folder, items)
    for item in items:
        make = getattr(import_module(f"{__package__}.figures.{item.set}"), item.name)
        with theme():
            try:
                made = make(results)
            except NothingToShowError:
                made = pd.DataFrame({"note": [_NOTHING]}) if item.is_table else _notice()
            if item.is_table:
                write_table(made, folder / item.files[0], f"{item.caption} {footnote(results)}")
            else:
                _save(made, [folder / name for name in item.files], footnote(results))


def footnote(results: StudyResults) -> str:
    """What a figure or table must say wherever it is pasted."""
    counts = results.cells["n_replicates"]
    counts = sorted(set(counts[results.cells["cell"].isin(results.decisions["cell"])]) or set(counts))
    amount = f"{counts[0]:,}" if len(counts) == 1 else f"{counts[0]:,} to {counts[-1]:,}"
    note = f"{amount} replicates per setting."
    if results.metadata["settings"]["size"] == "quick":
        note = f"QUICK SIZE: only {amount} replicates per setting, too few to draw conclusions."
    if failed := int(results.cells["n_failed"].sum()):
        note += f" {failed:,} replicates of the study failed, and are left out where they did (failures.csv)."
    if skipped := len(results.metadata["settings"]["skipped"]):
        note += f" {skipped} settings of the study are left out, because no such process exists."
    return note


def _save(figure: Figure, paths: list[Path], note: str) -> None:
    quick = note.startswith("QUICK")
    colour = "#B00020" if quick else "0.35"
    if figure.get_label() == ONE_REALIZATION:
        note = "QUICK SIZE." * quick
    lines = textwrap.fill(f"{figure.get_label()} {note}".strip(), int(18 * figure.get_figwidth()))
    figure.supxlabel(plain(lines), fontsize=7, color=colour)
    # A first pass settles the ticks. Were they to change during the last one, a label could be pushed off the page.
    ConstrainedLayoutEngine().execute(figure)
    for path in paths:
        with atomic(path) as temporary:
            # Without a date, an unchanged figure is an unchanged file.
            metadata = {"CreationDate": None} if path.suffix == ".pdf" else None
            figure.savefig(temporary, format=path.suffix[1:], dpi=150, metadata=metadata)
        figure.set_layout_engine("none")  # the layout is slow, and holds for the next format


def _notice() -> Figure:
    figure = Figure((7, 1.2), layout="constrained")
    ax = figure.subplots()
    ax.set_axis_off()
    ax.text(0.5, 0.5, _NOTHING, ha="center")
    return figure


def _remove_outdated(folder: Path, items: list[Item]) -> None:
    """Items that the study no longer has would otherwise linger, with old numbers."""
    current = {name for item in items for name in item.files}
    for name in {name for key, names in SETS.items() for each in names for name in Item(key, each).files} - current:
        (folder / name).unlink(missing_ok=True)
