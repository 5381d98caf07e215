"""Sets of figures and tables, and what a study must have for each of those."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..config.studies import Cell, Study
from ..methods.kinds import Function
from ..methods.seam import Register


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


NOTHING = Need("nothing", lambda study: True)
BASELINE = Need("a baseline", lambda study: study.baselines)
PUBLISHED = Need("a `published` file", lambda study: study.printed)


class OutputSet(Register):
    """Figures and tables, which are registered as a user's are. The set and each of them may have a `needs`."""

    def __init__(self, needs: Need = NOTHING) -> None:
        self.needs = needs
        self.functions: dict[str, Function] = {}  # in the order in which they are shown
        self.needs_of: dict[str, Need] = {}

    def _keep(self, kind: str, function: Any, options: dict[str, Any]) -> None:
        self.functions[function.__name__] = Function(kind, function)
        self.needs_of[function.__name__] = options.get("needs", NOTHING)
