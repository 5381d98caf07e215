"""Write a study's figures and tables."""

import json
import textwrap
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from ofbm_core import InputError, NumericalError
from ofbm_io.files import atomic, csv_text, write_text
from ofbm_io.style import plain

from ..config.places import located
from ..config.printed import PrintedRow
from ..config.schema import FigureEntry, Style, TableEntry
from ..methods.returns import WrongReturnError
from ..methods.seam import KNOWN
from ..plugins.calling import calling
from ..store.tables import SCORECARD
from ..study_results import StudyResults, read_study
from . import page
from .catalogue import FOOTNOTES, OWN, Item, load_set
from .charts import chart
from .footnotes import QUICK, cautions, footnote, is_quick
from .formats import write_table
from .mathematics import find_unset
from .scorecard import judge_study
from .selection import NothingToShowError, name_components
from .style import styled, supply_letters
from .tables import SHOWN, declared_table, in_order

SHOWN_REPLICATES = 10_000  # of each cell, in the built-in figures of single replicates
_NOTHING = "The study has no result to show here. Its summary says why."
_FOOTNOTE_SIZE = 0.78  # of the font
_POINTS_PER_LINE_INCH = 60  # 72 points, less the space between lines
_FOOTNOTE_MARGIN = 0.6  # lines
_LEGEND_MARGIN = 0.02  # of the figure's width


def write_outputs(settings: dict[str, Any], say: Callable[[str], None] = print) -> None:
    """Make the outputs that the settings list, from the tables in their folder."""
    folder = Path(settings["folder"])
    results = read_study(folder, SHOWN_REPLICATES)
    if settings["printed"]:
        with located("studies", folder.name, "published"):
            results = judge_study(list(map(PrintedRow.from_dict, settings["printed"])), results)
        write_text(folder / SCORECARD, csv_text(results.scorecard))
    results = name_components(results, settings["components"])

    mpl.use("agg")
    _check_formulas([results.metadata["settings"]["description"]], f"the description of study {folder.name}", say)
    for_captions = {}
    left_unsaid = []  # under the figures
    for output in settings["outputs"]:
        item = Item(**output["item"])
        style = Style(**output["style"])
        with styled(style, settings["colours"]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")  # said below
            try:
                made = _make(item, output, results, folder)
            except NothingToShowError:
                if item.is_optional:
                    for file in item.files:
                        (folder / file).unlink(missing_ok=True)
                    continue
                made = pd.DataFrame({"note": [_NOTHING]}) if item.is_table else _make_notice()
            if item.is_table:
                shown = made.attrs.get(SHOWN, ())
                note = footnote(results, style, shown, {})
                write_table(made, folder / item.files[0], f"{item.caption} {note}".strip())
                for_captions[item.files[0]] = cautions(results, shown, {})
            else:
                under_figure, in_caption = _share_out_notes(made, results, style)
                for_captions[item.files[0]] = in_caption
                left_unsaid.append(in_caption)
                is_users = "function" in output and "set" not in output
                if style.letters and not is_users:
                    page.letter_panels(made)
                _write_figure(made, item, folder, under_figure, style, say)
        _check_formulas(_texts_of(item, made), f"the {item.kind} {item.name} of study {folder.name}", say)
    write_text(folder / FOOTNOTES, json.dumps(for_captions))
    for note in dict.fromkeys(filter(None, left_unsaid)):
        say(f"Study {folder.name} has figures without a footnote, so their captions must say: {note}")


def _texts_of(item: Item, made: Any) -> list[object]:
    if not item.is_table:
        return [item.caption]
    return [item.caption, *made.columns, *made.index, *made.select_dtypes(exclude="number").to_numpy().ravel()]


def _check_formulas(texts: list[object], place: str, say: Callable[[str], None]) -> None:
    """Say what stays text, although it stands between dollar signs."""
    for unset in dict.fromkeys(found for text in texts for found in find_unset(str(text))):
        say(f"In {place}, {unset} is no formula that can be set, so it stays text.")


def _share_out_notes(figure: Figure, results: StudyResults, style: Style) -> tuple[str, str]:
    """Return what is written under a figure, and what is left to its caption."""
    notes = page.notes(figure)
    note = footnote(results, style, notes.shown, notes.names)
    if notes.remark == page.ONE_REALIZATION:
        note = f"{QUICK}." if is_quick(results) else ""
    elif notes.shows_replicates and results.cells["n_replicates"].max() > SHOWN_REPLICATES:
        note += f" The first {SHOWN_REPLICATES:,} are shown."
    text = f"{notes.remark} {note}".strip()
    return ("", text) if style.footnote is False and not is_quick(results) else (text, "")


def _write_figure(
    figure: Figure, item: Item, folder: Path, note: str, style: Style, say: Callable[[str], None]
) -> None:
    place = f"In the figure {item.name} of study {folder.name}"
    try:
        message = _save(figure, [folder / name for name in item.files], note, style)
    except InputError:
        raise
    except (ValueError, RuntimeError) as error:  # matplotlib reads a text, and its mathematics, only as it draws
        if item.set != OWN:
            raise
        raise InputError(
            f"{place}, matplotlib could not draw something. Text between dollar signs must be mathematics that it can "
            f"set, and a plain dollar sign is written \\$. It says: {error}"
        ) from None
    if message:
        say(f"{place}: {message}")


def _make(item: Item, output: dict[str, Any], results: StudyResults, folder: Path) -> Any:
    if item.is_table:
        results = _in_configs_order(results, output["order"])
    if "declared" in output:
        if item.is_table:
            return declared_table(results, TableEntry(**output["declared"]))
        return chart(results, FigureEntry(**output["declared"]))
    if "set" in output:
        return load_set(output["set"]).functions[output["function"]].function(results)
    method = KNOWN[item.kind, output["function"], True]
    place = f"In study '{folder.name}', "
    study = read_study(folder)  # whole, and its own to change
    if results.scorecard is not None:
        study = replace(study, scorecard=results.scorecard.copy())
    try:
        with calling(method, place):
            made = method.function(study, **output["parameters"])
            return _checked_table(made) if item.is_table else _checked_figure(made)
    except NumericalError as error:
        raise InputError(f"{place}the {item.kind} '{method.name}' has no answer: {error}") from None


def _in_configs_order(results: StudyResults, order: dict[str, list[str]]) -> StudyResults:
    keys = {"scenario": order["scenario"], "cell": results.cells["cell"], "method": order["method"]}
    frames = {name: in_order(getattr(results, name), keys) for name in ("summary", "contrasts", "timings")}
    return replace(results, **frames)


def _checked_table(made: Any) -> pd.DataFrame:
    if not isinstance(made, pd.DataFrame):
        raise WrongReturnError("a DataFrame", made)
    if not len(made.columns):
        raise InputError("It returned an empty DataFrame. A table needs at least one column.")
    return made


def _checked_figure(made: Any) -> Figure:
    figure = getattr(made, "figure", made)
    if not isinstance(figure, Figure):
        raise WrongReturnError("a matplotlib Figure or a seaborn grid", made)
    return figure


def _save(figure: Figure, paths: list[Path], note: str, style: Style) -> str:
    """Write the figure and its numbers. Return what its user should be told."""
    import matplotlib.pyplot as plt

    plt.close(figure)
    *images, numbers = paths
    write_text(numbers, csv_text(page.numbers(figure)))
    figure.set_figwidth(style.width or figure.get_figwidth())
    foot = _add_footnote(figure, note, style.height)
    # A seaborn grid leaves room for its legend on the right, where the layout would not look for it.
    beside = [legend for legend in figure.legends if not getattr(legend, "_outside_loc", None)]
    right = max((each.get_window_extent().width / figure.bbox.width + _LEGEND_MARGIN for each in beside), default=0)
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


def _add_footnote(figure: Figure, note: str, height: float | None) -> float:
    """Write a note under a figure, which grows unless it has a set height. Return the share of it that this takes."""
    size = _FOOTNOTE_SIZE * mpl.rcParams["font.size"]
    lines = textwrap.wrap(note, page.count_characters(figure.get_figwidth(), size))
    line_inches = size / _POINTS_PER_LINE_INCH
    figure.set_figheight(height or figure.get_figheight() + max(len(lines) - 1, 0) * line_inches)
    if not lines:
        return 0
    colour = "#B00020" if QUICK in note else "0.35"
    text = plain("\n".join(lines))
    figure.text(0.5, 0.01, text, fontsize=size, color=colour, ha="center", va="bottom", gid="footnote")
    return (len(lines) + _FOOTNOTE_MARGIN) * line_inches / figure.get_figheight()


def _make_notice() -> Figure:
    figure = page.blank(1.2)
    ax = figure.subplots()
    ax.set_axis_off()
    ax.text(0.5, 0.5, _NOTHING, ha="center", wrap=True)
    return figure
