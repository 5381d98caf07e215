"""Read numbers as people and spreadsheets write them: with either decimal mark, thousands marks and currency signs."""

import re
import unicodedata
from collections.abc import Iterable

from ofbm_core.errors import InputError

_MISSING = frozenset(
    ["", "na", "n/a", "n.a.", "#n/a", "nan", "-nan", "<na>", "null", "none", "-", "--", "–", "—", "?", "."]
)
_OTHER_MARK = {".": ",", ",": "."}
_SPACES = "'’ \u00a0\u202f\u2009"  # which group thousands too
_SIGNS = str.maketrans({"−": "-", "$": None, "€": None, "£": None, "¥": None})
_DATE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}"  # 2024-01-31, 31.01.2024
    r"|\d{4}-\d\d$"  # 2024-01
    r"|\d{1,3}:\d\d"  # 23:59
    r"|\d{1,2}[- ][A-Za-z]{3,9}\.?[- ]\d\d"  # 31 Jan 2024
    r"|[A-Za-z]{3,9}\.? \d{1,2},? \d{4}"  # Jan 31, 2024
)
_FIRST_CELLS = 200  # which mostly settle the decimal mark, and spare a pass over all


def _number_pattern(decimal: str) -> re.Pattern[str]:
    point = re.escape(decimal)
    thousands = f"[{_OTHER_MARK[decimal]}{_SPACES}]"
    whole = rf"\d+|[1-9]\d{{0,2}}(?:{thousands}\d{{3}})+"
    mantissa = rf"(?:{whole})(?:{point}\d*)?|{point}\d+"
    return re.compile(rf"[-+]?(?:{mantissa})(?:e[-+]?\d+)?|[-+]?inf(?:inity)?", re.IGNORECASE)


_NUMBER = {decimal: _number_pattern(decimal) for decimal in ".,"}
_TO_PYTHON = {decimal: str.maketrans(decimal, ".", _OTHER_MARK[decimal] + _SPACES) for decimal in ".,"}


def kind(cell: str) -> str:
    """Return what a cell holds: `missing`, `number`, `date` or `text`."""
    text = tidy(cell)
    if is_missing(text):
        return "missing"
    if any(pattern.fullmatch(text) for pattern in _NUMBER.values()):
        return "number"
    return "date" if _DATE.match(text) else "text"


def is_missing(text: str) -> bool:
    return text.lower() in _MISSING


def decimal_mark(cells: Iterable[str], *, comma_separated: bool) -> str:
    """Return the decimal mark of all of a table's numbers, or refuse the table if that matters and is in doubt."""
    cells = list(cells)
    for evidence in (cells[:_FIRST_CELLS], cells):
        mark = certain_mark(evidence, comma_separated=comma_separated)
        if mark:
            return mark
    numbers = [cell for cell in cells if kind(cell) == "number"]
    marks = {frozenset(number) & {",", "."} for number in numbers}
    if len(marks) == 1:  # every number has the mark, so the other reading would change only the unit
        return next(iter(marks.pop()))
    example = next(number for number in numbers if "," in number or "." in number)
    raise InputError(f"In '{example}', the mark could separate decimals or thousands. Pass --decimal . or --decimal ,")


def certain_mark(cells: Iterable[str], *, comma_separated: bool) -> str | None:
    """Return the mark that these numbers need. It is None if both can read them, and give different values."""
    numbers = [tidy(cell) for cell in cells if kind(cell) == "number"]
    need_point = sum(not _NUMBER[","].fullmatch(number) for number in numbers)
    need_comma = sum(not _NUMBER["."].fullmatch(number) for number in numbers)
    if need_point or need_comma:
        return "." if need_point >= need_comma else ","
    doubtful_marks = {","} if comma_separated else {",", "."}
    return None if doubtful_marks & set("".join(numbers)) else "."


def plain_number(cell: str, decimal: str) -> str | None:
    """Return a number as Python writes it, with the same digits, or None if the cell holds none."""
    return as_python(tidy(cell), decimal)


def as_python(text: str, decimal: str) -> str | None:
    """Do the same for a cell that is already tidy."""
    return text.translate(_TO_PYTHON[decimal]) if _NUMBER[decimal].fullmatch(text) else None


def tidy(cell: str) -> str:
    """Return a cell without currency signs, and with accountants' negatives, 5- and (5), written as -5."""
    text = unicodedata.normalize("NFKC", cell).translate(_SIGNS).strip()
    if text.endswith("-") and text[0].isdigit():
        return f"-{text[:-1]}"
    if text.startswith("(") and text.endswith(")"):
        return f"-{text[1:-1]}"
    return text
