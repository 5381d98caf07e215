"""Judge a study against the rows of its `published` file.

`check_rows` looks for each row's result before anything is simulated, among those that the study may come to have.
`judge_study` looks again among those that it has.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from difflib import get_close_matches
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from ofbm_core.errors import InputError

from ..aggregation.summaries import is_users_statistic, paired_quantities, quantities_of
from ..config.printed import OWN_COLUMNS, PrintedRow
from ..config.settings import SWEEPABLE
from ..config.studies import Cell, Study
from ..study_results import StudyResults
from .declared import DIFFERENCE
from .judging import FEWEST_REPLICATES, NOT_RUN, REPEATED, TOO_FEW, Claim, assess
from .picking import NotPickedError, narrow, pick, several
from .selection import stored_cells

# The column that gives each row of the summary its printed value. No swept name has a space.
PRINTED = "printed value"
_WITHIN_CELL = ("method", "alpha", "parameter", "index")  # with the quantity, these tell one result from the others
_RESULT = ("cell", *_WITHIN_CELL, "quantity")
_MEASURED = ("value", "standard_error", "n_replicates", "n_failed", "is_share")
_OTHER_NAMES = {"N": "n_samples", "M": "n_components", "estimator": "method"}  # as a config has them
_OF_THE_MODEL = ("cramer_rao_bound", "channel_correlation", "true_count_rate")
_NEVER_NEGATIVE = ("rmse", "mean_rmse", "sd", "variance")
_LARGEST_ERROR = 0.5  # of a share
_TYPO_LIKENESS = 0.8


def check_rows(study: Study, say: Callable[[str], None]) -> None:
    """Refuse a row that can pick no result, or that leaves the sample size, a swept name or α open."""
    cells = _describe_cells(study.cells)
    headings = _match_headings(study.printed[0], cells)
    copied = [heading for heading in study.printed[0].keys if heading not in headings]
    if copied:
        say(f"In {study.printed[0].file}, these columns pick nothing, and are only copied: {', '.join(copied)}.")
    possible_for = cache(partial(_list_possible, study, cells))
    for row in study.printed:
        possible = possible_for(row.quantity)
        where = {column: wanted for column, wanted in _where(row, headings).items() if column in possible}
        with _at(row):
            # Which of several methods or scenarios gives the quantity may show only in the run.
            sources = [own for _, own in narrow(possible, where).groupby(["scenario", "method"], sort=False)]
            if all(len(own) > 1 for own in sources):
                raise several(sources[0])


def judge_study(rows: Sequence[PrintedRow], results: StudyResults) -> StudyResults:
    """Return the results with their scorecard, and with each printed value beside ours for the figures to draw."""
    assert results.contrasts is not None
    cells = _describe_cells(stored_cells(results))
    differences = results.contrasts.assign(quantity=results.contrasts["quantity"] + DIFFERENCE, is_share=False)
    summary = pd.concat([results.summary, differences] if len(differences) else [results.summary], ignore_index=True)
    of_cells = cells.drop(columns="parameter", errors="ignore").iloc[summary["cell"]].set_axis(summary.index)
    described = of_cells.drop(columns="cell").join(summary[[*_RESULT, *_MEASURED]])

    headings = _match_headings(rows[0], cells)
    lines = []
    printed = np.full(len(summary), np.nan)
    first_lines: dict[tuple[int, str, float], int] = {}  # on which each value is printed for each result
    for row in rows:
        with _at(row):
            result = pick(described, _where(row, headings))
        [position] = result.index
        judged = _judge_row(row, result)
        first_line = first_lines.setdefault((position, row.printed.relation, row.printed.value), row.line)
        if first_line != row.line:
            judged |= {"verdict": REPEATED, "note": f"Line {first_line} has the same value for this result."}
        place = {name: result[name].iloc[0] for name in ("scenario", "n_samples", *headings.values(), *_RESULT)}
        copied = {name: text for name, text in row.keys.items() if name not in headings}
        copied = {f"printed_{name}" if name in ("line", *judged) else name: text for name, text in copied.items()}
        lines.append({"line": row.line} | copied | place | judged)
        if not row.printed.is_bound and np.isnan(printed[position]):
            printed[position] = row.printed.value
    return replace(
        results,
        summary=results.summary.assign(**{PRINTED: printed[: len(results.summary)]}),
        contrasts=results.contrasts.assign(**{PRINTED: printed[len(results.summary) :]}),
        scorecard=pd.DataFrame(lines).astype({"index": "Int64", "alpha": float}),
    )


def _judge_row(row: PrintedRow, result: pd.DataFrame) -> dict[str, Any]:
    """Return the columns that judge a printed value, given the one row of the summary that it is about."""
    printed = row.printed
    _check_possible(row, result.iloc[0])
    ours, verdict, note = assess(Claim(printed=printed, where={}), result)
    notes = [note]
    if verdict == NOT_RUN:
        notes.append("We have no value here, and summary.csv says why.")
    elif verdict == TOO_FEW:
        notes.append(f"A judgement takes {FEWEST_REPLICATES} replicates.")
    if not (printed.relation or printed.replicates or printed.error is not None):
        notes.append("The paper is taken to have as many replicates as we have.")
    return {
        "published": printed.value,
        "published_error": np.nan if printed.error is None else printed.error,
        "ours": ours.value,
        "standard_error": ours.error,
        "verdict": "undecided" if verdict in (NOT_RUN, TOO_FEW) else verdict,
        "replicates": ours.replicates,
        "n_failed": result["n_failed"].item(),
        "is_share": result["is_share"].item(),
        "note": " ".join(filter(None, notes)),
    }


def _check_possible(row: PrintedRow, result: pd.Series) -> None:
    printed = row.printed
    quantity = result["quantity"]
    if result["is_share"] and not (0 <= printed.value <= 1 and (printed.error or 0) <= _LARGEST_ERROR):
        raise InputError(
            f"{row.place}: {quantity} is a share, so it lies from 0 to 1, and its standard error is at most "
            f"{_LARGEST_ERROR}. If they are in percent, write them with a %."
        )
    if quantity in _NEVER_NEGATIVE and pd.notna(result["parameter"]) and printed.value < 0:
        raise InputError(f"{row.place}: {quantity} cannot be negative, and {printed.value:g} is. Correct the line.")


@contextmanager
def _at(row: PrintedRow) -> Iterator[None]:
    try:
        yield
    except NotPickedError as error:
        raise InputError(f"{row.place}, {error}") from None


def _where(row: PrintedRow, headings: dict[str, str]) -> dict[str, str]:
    """Return what a row asks for. The cell comes first, so that a message lists the quantities of that cell."""
    given = {column: row.keys[heading] for heading, column in headings.items() if row.keys[heading]}
    of_cell = {column: wanted for column, wanted in given.items() if column not in _WITHIN_CELL}
    return of_cell | {"quantity": row.quantity} | given


def _describe_cells(cells: Sequence[Cell]) -> pd.DataFrame:
    """Return all by which a row may pick each cell: the summary's columns, and any setting that can be swept."""
    swept = sorted({name for cell in cells for name in cell.swept})
    records = []
    for number, cell in enumerate(cells):
        record: dict[str, Any] = {"scenario": cell.scenario, "n_samples": cell.settings.n_samples}
        record |= {name: cell.label(name) for name in (*swept, *SWEEPABLE)}
        record |= {"n_components": cell.settings.n_components, "n_groups": cell.settings.n_groups}
        records.append(record | {"null_holds": cell.is_null, "cell": number})
    return pd.DataFrame(records)


def _match_headings(row: PrintedRow, cells: pd.DataFrame) -> dict[str, str]:
    """Return the column that each of the file's headings stands for. The other headings are only copied."""
    columns = [*cells, *_WITHIN_CELL]
    by_name = _OTHER_NAMES | {name: name for name in columns}
    in_any_case = {name.casefold(): column for name, column in by_name.items()}
    matched = {}
    for heading in row.keys:
        column = by_name.get(heading) or in_any_case.get(heading.casefold())
        if column:
            matched[heading] = column
            continue
        alike = get_close_matches(heading.casefold(), [*columns, *OWN_COLUMNS], 1, _TYPO_LIKENESS)
        if alike:
            raise InputError(f"{row.file} has a column '{heading}'. Did you mean '{alike[0]}'? If not, rename it.")
    return matched


def _list_possible(study: Study, cells: pd.DataFrame, wanted: str) -> pd.DataFrame:
    """Return each method and quantity that each cell may give, at each α if the quantity has one."""
    possible: list[tuple[int, str, float | None, str]] = []
    for number, cell in enumerate(study.cells):
        possible += [(number, "model", None, quantity) for quantity in _OF_THE_MODEL]
        for variant in cell.settings.variants:
            method = variant.method
            paired = [name + DIFFERENCE for name in paired_quantities(cell, variant)]
            quantities = [wanted] if is_users_statistic(variant) else [*quantities_of(cell, variant), *paired]
            for quantity in dict.fromkeys(quantities):
                has_alpha = method.kind in ("test", "clustering") and quantity not in method.diagnostics
                alphas = cell.alphas if has_alpha else (None,)
                possible += [(number, variant.name, alpha, quantity) for alpha in alphas]
    return cells.merge(pd.DataFrame(possible, columns=["cell", "method", "alpha", "quantity"]), on="cell")
