"""Write what a figure or a table must say wherever it is pasted."""

from collections.abc import Collection, Iterator, Mapping

from ..config.schema import Style
from ..config.studies import Cell
from ..methods.kinds import is_per_channel
from ..study_results import StudyResults
from .judging import FEWEST_REPLICATES
from .selection import shown_in

QUICK = "QUICK SIZE"
Shown = Collection[tuple[int, str]]  # cells, each with a method


def is_quick(results: StudyResults) -> bool:
    return results.metadata["settings"]["size"] == "quick"


def footnote(results: StudyResults, style: Style, shown: Shown, names: Mapping[str, str]) -> str:
    """Return the whole note. If it is not known what is `shown`, it covers the study. `names` label methods."""
    shown = shown or _list_averaged(results)
    cells = results.cells
    counts = cells.loc[cells["cell"].isin({cell for cell, _ in shown}), "n_replicates"]
    fewest = counts.min()
    most = counts.max()
    amount = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
    amount += " replicates per setting" if most > 1 else " replicate per setting"
    notes = [style.footnote] if isinstance(style.footnote, str) else []
    if is_quick(results):
        warning = ", too few to draw conclusions" if most < FEWEST_REPLICATES else ""
        notes.insert(0, f"{QUICK}: {amount}{warning}.")
    elif style.footnote is True:
        notes.append(f"{amount}.")
    notes.append(cautions(results, shown, names))
    if style.footnote is True:
        notes += _describe_omissions(results)
    return " ".join(filter(None, notes))


def cautions(results: StudyResults, shown: Shown, names: Mapping[str, str]) -> str:
    """Return the part of the note that no style removes."""
    shown = shown or _list_averaged(results)
    return " ".join([*_describe_failures(results, shown, names), *_describe_mixed_channels(results, shown)])


def _list_averaged(results: StudyResults) -> Shown:
    """Return all cells and methods. A scenario that only keeps an example has no part in an average."""
    settings = [cell["settings"] for cell in results.metadata["settings"]["cells"]]
    everything = shown_in(results.summary) or {(cell, "") for cell in results.cells["cell"]}
    return {(cell, method) for cell, method in everything if "example" not in settings[cell]["methods"]} or everything


def _describe_failures(results: StudyResults, shown: Shown, names: Mapping[str, str]) -> Iterator[str]:
    by_cell = results.summary.groupby(["cell", "method"])["n_failed"].max()
    by_method = by_cell[by_cell.index.isin(list(shown))].groupby("method").sum()
    counts = []
    for method, count in by_method[by_method > 0].items():
        owner = f" of {names.get(method, method)}" if len(by_method) > 1 else ""
        counts.append(f"{count:,} replicate{'s' if count > 1 else ''}{owner}")
    if counts:
        yield f"{' and '.join(counts)} failed, and gave no value (failures.csv)."


def _describe_mixed_channels(results: StudyResults, shown: Shown) -> Iterator[str]:
    names = set()
    for number in {cell for cell, _ in shown}:
        settings = Cell.from_dict(results.metadata["settings"]["cells"][number]).settings
        if settings.mixing != "identity" and settings.n_groups > 1:
            by_channel = [variant.name for variant in settings.estimators if is_per_channel(variant.method)]
            names |= {name for name in by_channel if (number, name) in shown}
    if names:
        yield (
            f"The channels' exponents from {', '.join(sorted(names))} are scored against the sources', although each "
            "channel mixes several sources."
        )


def _describe_omissions(results: StudyResults) -> Iterator[str]:
    n_skipped = len(results.metadata["settings"]["skipped"])
    if n_skipped:
        yield f"{n_skipped} settings of the study are left out, because no such process exists."
    if len(results.summary.query("quantity == 'rejection_rate' and n_replicates == 0 and n_failed == 0")):
        yield "Some results are left empty, since their α is too small (summary.csv)."
