"""Split lines of text into cells, and find the character that separates them."""

import csv
import re
from collections import Counter
from typing import NamedTuple

from .numbers import kind

WHITESPACE = " "  # as a separator, it stands for any run of spaces and tabs
COMMENT = re.compile(r"^%|#(?![A-Z/0]+[!?]|N/A)")  # but not a spreadsheet's #DIV/0! and the like
_SEPARATORS = ("\t", ";", "|", ",", WHITESPACE)  # on a tie, the one least likely to be part of a value
_WITHIN_VALUES = (",", WHITESPACE)  # these also occur in numbers and in words
_CELLS_JUDGED = 40  # of each line


class _Merit(NamedTuple):
    """How well a separator splits some lines. An earlier field outweighs all later ones."""

    is_in_lines: bool
    yields_numbers: bool = False
    is_never_in_values: bool = False
    numbers_over_text: int = 0


def cells_of(line: str, separator: str) -> list[str]:
    """Return a line's cells, without their quotes and outer spaces."""
    text = " ".join(line.split()) if separator == WHITESPACE else line.rstrip("\r\n")
    cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def separator_of(lines: list[str]) -> str:
    """Return the separator that best turns these lines into numbers."""
    return max(_SEPARATORS, key=lambda separator: _judge(separator, lines))


def _judge(separator: str, lines: list[str]) -> _Merit:
    first_half = lines[: len(lines) // 2 + 1]  # a footer may follow
    if separator != WHITESPACE and not all(separator in line for line in first_half):
        return _Merit(is_in_lines=False)
    counts: Counter[str] = Counter()
    for line in lines:
        counts.update(map(kind, cells_of(line, separator)[:_CELLS_JUDGED]))
    yields_numbers = counts["number"] > 0
    if separator in _WITHIN_VALUES:
        return _Merit(True, yields_numbers, numbers_over_text=counts["number"] - counts["text"])
    return _Merit(True, yields_numbers, is_never_in_values=True)
