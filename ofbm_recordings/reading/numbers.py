"""Numbers as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd

from ofbm_core.errors import InputError

MISSING = frozenset(
    ["", "na", "n/a", "n.a.", "#n/a", "nan", "-nan", "<na>", "null", "none", "-", "--", "–", "—", "?", "."]
)
_SPACES = "'’ \u00a0\u202f\u2009"
_SIGNS = str.maketrans({"−": "-", "$": None, "€": None, "£": None, "¥": None})
_DATE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}|\d{4}-\d\d$|\d{1,3}:\d\d"
    r"|\d{1,2}[- ][A-Za-z]{3,9}\.?[- ]\d\d|[A-Za-z]{3,9}\.? \d{1,2},? \d{4}"
)


def _pattern(decimal: str) -> re.Pattern[str]:
    point, group = re.escape(decimal), f"[{',' if decimal == '.' else '.'}{_SPACES}]"
    whole = rf"\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+"
    return re.compile(
        rf"[-+]?(?:(?:{whole})(?:{point}\d*)?|{point}\d+)(?:e[-+]?\d+)?|[-+]?inf(?:inity)?", re.IGNORECASE
    )


_NUMBER = {decimal: _pattern(decimal) for decimal in ".,"}
_PLAIN = {decimal: str.maketrans({**dict.fromkeys(_SPACES + ".,"), decimal: "."}) for decimal in ".,"}


def kind(cell: str) -> str:
    """`missing`, `number`, `date` or `text`."""
    text = _tidy(cell)
    if text.lower() in MISSING:
        return "missing"
    if any(pattern.fullmatch(text) for pattern in _NUMBER.values()):
        return "number"
    return "date" if _DATE.match(text) else "text"


def decimal_mark(cells: Iterable[str], *, comma_separated: bool) -> str:
    """The mark of all of a table's numbers."""
    cells = list(cells)
    if mark := certain_mark(cells[:200], comma_separated=comma_separated) or certain_mark(
        cells, comma_separated=comma_separated
    ):
        return mark
    marks = [{",", "."} & set(cell) for cell in cells if kind(cell) == "number"]
    if marks.count(marks[0]) == len(marks):
        return marks[0].pop()  # every number has it, so the other reading changes only the unit
    example = next(cell for cell in cells if kind(cell) == "number" and {",", "."} & set(cell))
    raise InputError(f"In '{example}', the mark could separate decimals or thousands. Pass --decimal . or --decimal ,")


def certain_mark(cells: Iterable[str], *, comma_separated: bool) -> str | None:
    """The mark that these numbers need. It is None if both can read them, and give different values."""
    numbers = [_tidy(cell) for cell in cells if kind(cell) == "number"]
    needs = {mark: sum(not _NUMBER[other].fullmatch(text) for text in numbers) for mark, other in (".,", ",.")}
    if any(needs.values()):
        return max(needs, key=needs.__getitem__)
    return None if set("," if comma_separated else ",.") & set("".join(numbers)) else "."


def parsed(cells: pd.Series, decimal: str, name: str, na_values: Collection[str] = ()) -> pd.Series:
    """Floats from text. The index gives the row to name in an error."""

    def number(cell: object, row: object) -> float:
        text = "" if pd.isna(cell) else _tidy(str(cell))
        if text.lower() in MISSING or str(cell).strip() in na_values:
            return np.nan
        written = _as_python(text, decimal)
        if written is None:
            raise InputError(
                f"Row {row}, column '{name}' holds '{text[:40]}', which is not a number with '{decimal}' as its "
                "decimal mark. Correct that row, declare the word with --na-values, or choose other --columns."
            )
        return float(written)

    return pd.Series([number(cell, row) for row, cell in cells.items()], cells.index, dtype=float)


def plain_number(cell: str, decimal: str) -> str | None:
    """Return a number as Python writes it, with the same digits, or None if the cell holds none."""
    return _as_python(_tidy(cell), decimal)


def _as_python(text: str, decimal: str) -> str | None:
    return text.translate(_PLAIN[decimal]) if _NUMBER[decimal].fullmatch(text) else None


def _tidy(cell: str) -> str:
    """Without currency signs, and with accountants' negatives, 5- and (5), written -5."""
    text = unicodedata.normalize("NFKC", cell).translate(_SIGNS).strip()
    if text[-1:] == "-" and text[:1].isdigit():
        return f"-{text[:-1]}"
    return f"-{text[1:-1]}" if text[:1] == "(" and text[-1:] == ")" else text
