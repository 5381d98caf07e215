"""Write a study's figures and tables."""

import json
import textwrap
import warnings
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from ofbm_core import InputError, NumericalError
from ofbm_recordings.output.files import atomic, csv_text, write_text
from ofbm_recordings.output.style import plain

from ..config.schema import FigureEntry, Style, TableEntry
from ..methods.returns import WrongReturnError
from ..methods.seam import KNOWN
from ..plugins.calling import calling
from ..store.tables import StudyResults, read_study
from . import page
from .catalogue import Item
from .charts import chart
from .formats import write_table
from .selection import NothingToShowError
from .style import styled, supply_letters
from .tables import declared_table

SHOWN_REPLICATES = 10_000  # of each cell, in the built-in figures of single replicates
FEWEST_REPLICATES = 100  # from which to draw conclusions
_NOTHING = "The study has no result to show here. Its summary says why."


def draw(spec: Path, say: Callable[[str], None] = print) -> None:
    work, folder = json.loads(spec.read_bytes()), spec.parents[1]
    results = read_study(folder, SHOWN_REPLICATES)
    mpl.use("agg")
    for output in work["outputs"]:
        item, style = Item(**output["item"]), Style(**output["style"])
        with styled(style, work["colours"]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")  # said below
            try:
                made = _made(item, output, results, folder)
            except NothingToShowError:
                made = pd.DataFrame({"note": [_NOTHING]}) if item.is_table else _notice()
            if item.is_table:
                write_table(made, folder / item.files[0], f"{item.caption} {footnote(results, style)}".strip())
            elif message := _save(made, [folder / name for name in item.files], results, style):
                say(f"In the figure {item.name} of study {folder.name}: {message}")


def _made(item: Item, output: dict[str, Any], results: StudyResults, folder: Path) -> Any:
    if "declared" in output:
        if item.is_table:
            return declared_table(results, TableEntry(**output["declared"]))
        return chart(results, FigureEntry(**output["declared"]))
    if isinstance(module := output["source"], str):
        return getattr(import_module(module), output["function"])(results)
    method, place = KNOWN[item.kind, output["function"], True], f"In study '{folder.name}', "
    study = read_study(folder)  # whole, and its own to change
    try:
        with calling(method, place):
            made = method.function(study, **output["parameters"])
            if not isinstance(
                found := made if item.is_table else getattr(made, "figure", made),
                pd.DataFrame if item.is_table else Figure,
            ):
                raise WrongReturnError(
                    "a DataFrame" if item.is_table else "a matplotlib Figure or a seaborn grid", made
                )
    except NumericalError as error:
        raise InputError(f"{place}the {item.kind} '{method.name}' has no answer: {error}") from None
    return found


def footnote(results: StudyResults, style: Style) -> str:
    """What a figure or table must say wherever it is pasted. Only the count of replicates can be turned off."""
    cells, counts = results.cells, results.cells["n_replicates"]
    counts = sorted(set(counts[cells["cell"].isin(results.decisions["cell"])]) or set(counts))
    amount = f"{counts[0]:,}" if len(counts) == 1 else f"{counts[0]:,} to {counts[-1]:,}"
    amount += " replicates per setting" if counts[-1] > 1 else " replicate per setting"
    notes = [style.footnote] if isinstance(style.footnote, str) else []
    if _is_quick(results):
        warning = ", too few to draw conclusions" if counts[-1] < FEWEST_REPLICATES else ""
        notes.insert(0, f"QUICK SIZE: {amount}{warning}.")
    elif style.footnote is True:
        notes.append(f"{amount}.")
    if failed := int(cells["n_failed"].sum()):
        notes.append(f"{failed:,} replicates of the study failed, and are left out where they did (failures.csv).")
    if style.footnote is True:
        if skipped := len(results.metadata["settings"]["skipped"]):
            notes.append(f"{skipped} settings of the study are left out, because no such process exists.")
        if (results.summary.query("quantity == 'rejection_rate'")[["n_replicates", "n_failed"]] == 0).all(axis=1).any():
            notes.append("Some results are left empty, since their α is too small (summary.csv).")
    return " ".join(filter(None, notes))


def _is_quick(results: StudyResults) -> bool:
    return results.metadata["settings"]["size"] == "quick"


def _save(figure: Figure, paths: list[Path], results: StudyResults, style: Style) -> str:
    """Returns what its user should be told."""
    import matplotlib.pyplot as plt

    plt.close(figure)
    notes, (*images, numbers) = page.notes(figure), paths
    note = footnote(results, style)
    if notes.remark == page.ONE_REALIZATION:
        note = "QUICK SIZE." if _is_quick(results) else ""
    elif notes.shows_replicates and results.cells["n_replicates"].max() > SHOWN_REPLICATES:
        note += f" The first {SHOWN_REPLICATES:,} are shown."
    write_text(numbers, csv_text(page.numbers(figure)))
    size, wide = 0.78 * mpl.rcParams["font.size"], style.width or figure.get_figwidth()
    lines = textwrap.fill(f"{notes.remark} {note}".strip(), int(126 * wide / size))
    figure.set_size_inches(wide, style.height or figure.get_figheight() + lines.count("\n") * size / 60)
    foot = (lines.count("\n") + 1.6) * size / 60 / figure.get_figheight() if lines else 0
    if lines:
        colour = "#B00020" if _is_quick(results) else "0.35"
        figure.text(0.5, 0.01, plain(lines), fontsize=size, color=colour, ha="center", va="bottom", gid="footnote")
    # A seaborn grid leaves room for its legend on the right, where the layout would not look for it.
    beside = [each for each in figure.legends if not getattr(each, "_outside_loc", None)]
    right = max((each.get_window_extent().width / figure.bbox.width + 0.02 for each in beside), default=0)
    page.fit_text(figure)
    figure.set_layout_engine("none")
    layout = ConstrainedLayoutEngine(rect=(0, foot, 1 - right, 1 - foot))
    layout.execute(figure)  # this pass settles the ticks, and their labels
    message = supply_letters(figure)
    page.thin_ticks(figure)
    layout.execute(figure)
    for path in images:
        with atomic(path) as temporary:
            # Without a date, an unchanged figure is an unchanged file.
            metadata = {"CreationDate": None} if path.suffix == ".pdf" else None
            figure.savefig(temporary, format=path.suffix[1:], metadata=metadata)
    return message


def _notice() -> Figure:
    figure = page.blank(1.2)
    ax = figure.subplots()
    ax.set_axis_off()
    ax.text(0.5, 0.5, _NOTHING, ha="center", wrap=True)
    return figure
