"""Say what a study must have for a figure or a table to be drawn."""

from collections.abc import Callable
from dataclasses import dataclass

from ..config.studies import Cell, Study


@dataclass(frozen=True)
class Need:
    text: str
    met: Callable[[Study], object]
    may_be_met: Callable[[Study], object] = lambda study: False  # by what a user's function returns


def cell_with(*names: str, null: bool | None = None, gap: bool | None = None) -> Need:
    """Return the need for a cell that runs a method of one of these names or kinds."""

    def fits(cell: Cell) -> bool:
        runs = any(each.name in names or each.method.kind in names for each in cell.settings.variants)
        return runs and null in (None, cell.is_null) and gap in (None, "gap" in cell.swept)

    text = f"a scenario with the method {' or '.join(names)}"
    text += {True: ", one exponent", False: ", unequal exponents", None: ""}[null]
    text += {True: " and a swept `gap`", False: " and no swept `gap`", None: ""}[gap]
    return Need(text, lambda study: any(map(fits, study.cells)))


BASELINE = Need("a baseline", lambda study: study.baselines)
PUBLISHED = Need("a `published` file", lambda study: study.printed)
