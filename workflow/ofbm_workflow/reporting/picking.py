"""Find the results that a printed value is about: exactly those that it names, and never whatever matches."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ofbm_core.errors import InputError, suggestion
from ofbm_io.numbers import is_missing

from ..config.expressions import find_same

if TYPE_CHECKING:
    import pandas as pd

_MOST_LISTED = 12


class NotPickedError(InputError):
    """The message continues a sentence that starts with the printed value's place."""


def pick(results: pd.DataFrame, where: Mapping[str, Any]) -> pd.DataFrame:
    """Return the one result that has these values in these columns.

    A list picks one result for each of its values, and None one for each value that the column has.
    """
    found = narrow(results, where)
    listed = {column: wanted for column, wanted in where.items() if isinstance(wanted, list)}
    varying = [*listed, *(column for column, wanted in where.items() if wanted is None and column in found)]
    is_ambiguous = found.duplicated(varying).any() if varying else len(found) > 1
    if is_ambiguous:
        raise several(found)
    if len(found) < math.prod(map(len, listed.values())):
        raise NotPickedError("picks only some of the results that it lists.")
    return found


def narrow(results: pd.DataFrame, where: Mapping[str, Any]) -> pd.DataFrame:
    """Return all results that fit. An α is asked for last, and only of results among which some have one."""
    for column in sorted(where, key=lambda column: column == "alpha"):
        wanted = where[column]
        if wanted is None:
            continue
        values = results[column].dropna().unique().tolist() if column in results else []
        is_left_open = isinstance(wanted, str) and is_missing(wanted) and wanted not in values  # as NA is, but not null
        if is_left_open or (column == "alpha" and not values):
            continue
        listed = wanted if isinstance(wanted, list) else [wanted]
        kept = []
        for each in listed:
            kept += _find_fitting(column, each, values)
        results = results[results[column].isin(kept)]
    return results


def several(results: pd.DataFrame) -> NotPickedError:
    column = next(name for name in results if results[name].nunique(dropna=False) > 1)
    values = results[column].drop_duplicates().astype(object).fillna("no value").tolist()
    return NotPickedError(
        f"picks {len(results)} results, which differ in `{column}`: {_listed(values)}. "
        "Say in a column of that name which one is meant."
    )


def _find_fitting(column: str, wanted: Any, values: list[Any]) -> list[Any]:
    fitting = find_same(wanted, values)
    if fitting:
        return fitting
    if column == "quantity":
        raise NotPickedError(f"picks no result: there is no quantity '{wanted}' there. {suggestion(wanted, values)}")
    raise NotPickedError(
        f"picks no result: none has {column} = {wanted}. The study has there: {_listed(values) or 'no value'}. "
        "Correct the line or the config, or start the line with # to leave it out."
    )


def _listed(values: list[Any]) -> str:
    texts = list(map(str, values))
    return ", ".join(texts if len(texts) <= _MOST_LISTED else [*texts[:_MOST_LISTED], "…"])
