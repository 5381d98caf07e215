"""Find the one result that a row of a `published` file is about.

`check_rows` does so before anything is simulated, among the results that the study may come to have. `pick` does it
again among those that it has.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from difflib import get_close_matches
from typing import Any

from ofbm_core.errors import InputError, suggestion

from ..aggregation.summaries import is_users_statistic, paired_quantities, quantities_of
from ..config.expressions import parameter
from ..config.printed import OWN_COLUMNS, PrintedRow
from ..config.settings import SWEEPABLE
from ..config.studies import Cell, Study
from .declared import DIFFERENCE

Record = dict[str, Any]  # a cell or a result, by column; None where it has no value
WITHIN_CELL = ("method", "alpha", "parameter", "index")  # with the quantity, these tell one result from the others
_OTHER_NAMES = {"N": "n_samples", "M": "n_components", "estimator": "method"}  # as a config has them
_OF_THE_MODEL = ("cramer_rao_bound", "channel_correlation", "true_count_rate")
_CSV_ROUNDING = 5e-6  # a key may be copied from summary.csv, which has six digits
_TYPO_LIKENESS = 0.8
_MOST_LISTED = 12


def describe_cells(cells: Sequence[Cell]) -> list[Record]:
    """Return all by which a row may pick each cell: the summary's columns, and any setting that can be swept."""
    swept = sorted({name for cell in cells for name in cell.swept})
    records = []
    for number, cell in enumerate(cells):
        labels = {name: cell.label(name) for name in (*swept, *SWEEPABLE)}
        counts = {"n_components": cell.settings.n_components, "n_groups": cell.settings.n_groups}
        records.append(cell.place | labels | counts | {"null_holds": cell.is_null, "cell": number})
    return records


def match_headings(row: PrintedRow, cells: Sequence[Record]) -> dict[str, str]:
    """Return the column that each of the file's headings stands for. The other headings are only copied."""
    columns = [*cells[0], *WITHIN_CELL]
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


def check_rows(study: Study, say: Callable[[str], None]) -> None:
    """Refuse a row that can pick no result, or that leaves the sample size, a swept name or α open."""
    cells = describe_cells(study.cells)
    headings = match_headings(study.printed[0], cells)
    copied = [heading for heading in study.printed[0].keys if heading not in headings]
    if copied:
        say(f"In {study.printed[0].file}, these columns pick nothing, and are only copied: {', '.join(copied)}.")
    for row in study.printed:
        chosen = _narrow(row, headings, cells, cells[0])
        possible = []
        for cell in chosen:
            possible += [cell | result for result in _possible_results(study.cells[cell["cell"]], row.quantity)]
        by_source = defaultdict(list)
        for result in _narrow(row, headings, _with_quantity(row, possible), ("method", "alpha")):
            by_source[result["scenario"], result["method"]].append(result)
        # Which of several methods or scenarios gives the quantity may show only in the run.
        if all(len(results) > 1 for results in by_source.values()):
            raise _several(row, next(iter(by_source.values())))


def pick(
    row: PrintedRow, headings: dict[str, str], cells: Sequence[Record], results: dict[int, list[Record]]
) -> Record:
    """Return the row's result. `results` holds the rows of the summary and of the contrasts, by cell."""
    chosen = _narrow(row, headings, cells, cells[0])
    candidates = [cell | result for cell in chosen for result in results.get(cell["cell"], ())]
    found = _narrow(row, headings, _with_quantity(row, candidates), WITHIN_CELL)
    if len(found) > 1:
        raise _several(row, found)
    return found[0]


def _possible_results(cell: Cell, wanted: str) -> Iterator[Record]:
    """Yield each method and quantity that a cell may give, at each α if the wanted quantity has one."""
    for quantity in _OF_THE_MODEL:
        yield {"method": "model", "alpha": None, "quantity": quantity}
    for variant in cell.settings.variants:
        method = variant.method
        paired = [name + DIFFERENCE for name in paired_quantities(cell, variant)]
        quantities = [wanted] if is_users_statistic(variant) else [*quantities_of(cell, variant), *paired]
        for quantity in quantities:
            has_alpha = method.kind in ("test", "clustering") and quantity not in method.diagnostics
            alphas = cell.alphas if has_alpha else (None,)
            for alpha in alphas:
                yield {"method": variant.name, "alpha": alpha, "quantity": quantity}


def _with_quantity(row: PrintedRow, results: Sequence[Record]) -> list[Record]:
    kept = [result for result in results if _is_same(row.quantity, result["quantity"])]
    if not kept:
        hint = suggestion(row.quantity, sorted({result["quantity"] for result in results}))
        raise InputError(f"{row.place}, picks no result: there is no quantity '{row.quantity}' there. {hint}")
    return kept


def _narrow(
    row: PrintedRow, headings: dict[str, str], records: Sequence[Record], columns: Collection[str]
) -> Sequence[Record]:
    """Return the records that have the row's values in these columns. An empty cell of the row fits them all."""
    for heading, column in headings.items():
        wanted = row.keys[heading]
        if wanted and column in columns:
            values = list(dict.fromkeys(record[column] for record in records))
            fitting = [value for value in values if _is_same(wanted, value)]
            if not fitting:
                raise InputError(
                    f"{row.place}, picks no result: none has {heading} = {wanted}. The study has there: "
                    f"{_listed(values)}. Correct the line or the config, or start the line with # to leave it out."
                )
            exact = [value for value in fitting if str(value) == wanted]
            records = [record for record in records if record[column] in (exact or fitting)]
    return records


def _is_same(wanted: str, value: Any) -> bool:
    if value is None:
        return False
    if _spelling(wanted) == _spelling(str(value)):
        return True
    try:
        tolerance = 0 if isinstance(value, int) else _CSV_ROUNDING
        return math.isclose(parameter(wanted, {}), parameter(value, {}), rel_tol=tolerance)
    except InputError:
        return False


def _spelling(text: str) -> str:
    return "_".join(text.casefold().replace("–", "-").split())


def _several(row: PrintedRow, results: Sequence[Record]) -> InputError:
    column = next(name for name in results[0] if len({result[name] for result in results}) > 1)
    values = _listed(dict.fromkeys(result[column] for result in results))
    return InputError(
        f"{row.place}, picks {len(results)} results, which differ in `{column}`: {values}. "
        "Say in a column of that name which one is meant."
    )


def _listed(values: Iterable[Any]) -> str:
    texts = ["no value" if value is None else str(value) for value in values]
    return ", ".join(texts if len(texts) <= _MOST_LISTED else [*texts[:_MOST_LISTED], "…"])
