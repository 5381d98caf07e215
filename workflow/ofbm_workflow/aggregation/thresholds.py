"""Make the table `thresholds`: where a rate reaches its target, along N or along a swept name."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from ..config.point import Label
from ..config.studies import Cell
from .crossings import Rate, fewest_replicates, find_crossing, find_fall
from .summaries import SummaryRow

if TYPE_CHECKING:
    import pandas as pd

POWER = 0.8  # the target of the rejection rate, unless `solve` sets another
OUT_OF_REACH = "Out of reach"
_COLUMNS = {
    "method": str,
    "alpha": float,
    "along": str,
    "power": float,
    "value": float,
    "standard_error": float,
    "below": float,
    "above": float,
    "quantity": str,
    "cell": int,
    "n_failed": int,
    "failure": "string",
}


class Curve(NamedTuple):
    """One method's rate along one name, with all else fixed."""

    scenario: str
    fixed: tuple[tuple[str, Label], ...]
    method: str
    alpha: float | None
    quantity: str
    along: str


class RateInCell(NamedTuple):
    rate: Rate
    cell: Cell
    number: int  # of that cell
    n_failed: int


def find_curves(cells: Sequence[Cell], rows: Iterable[SummaryRow]) -> dict[Curve, list[RateInCell]]:
    """Return the points of each curve that has a target, in ascending order. A failed replicate counts as a miss."""
    curves = defaultdict(list)
    for row in rows:
        cell = cells[row.cell]
        n = row.n_replicates + row.n_failed
        if (row.quantity != "rejection_rate" and row.quantity not in cell.solve) or row.index is not None or not n:
            continue
        hits = row.value * row.n_replicates if row.n_replicates else 0
        place = {"n_samples": cell.settings.n_samples} | cell.swept
        # A size that the search chose has only some values of a swept name, and only the power has a target there.
        names = place if row.quantity == "rejection_rate" and not cell.from_solve else ["n_samples"]
        for along in names:
            x = place[along]
            if not isinstance(x, str):
                fixed = tuple(item for item in place.items() if item[0] != along)
                curve = Curve(cell.scenario, fixed, row.method, row.alpha, row.quantity, along)
                curves[curve].append(RateInCell(Rate(x, hits, n), cell, row.cell, row.n_failed))
    return {curve: sorted(points, key=lambda point: point.rate.x) for curve, points in curves.items()}


def is_solved(curve: Curve, points: Sequence[RateInCell]) -> bool:
    """Return whether `solve` names this curve."""
    return curve.along == "n_samples" and curve.quantity in points[0].cell.solve


def why_not_searched(curve: Curve, points: Sequence[RateInCell]) -> str | None:
    """Return why `solve` adds no sample size to a curve that it names, if that is so."""
    cell = points[0].cell
    if curve.quantity == "rejection_rate" and cell.is_null:
        return "The null hypothesis holds here, so there is no power to reach."
    target = cell.solve[curve.quantity]
    needed = fewest_replicates(target)
    if max(point.rate.n for point in points) < needed:
        return f"There was no search, since it takes {needed} replicates to tell a rate from {target:g}."
    return None


def make_table(cells: Sequence[Cell], rows: Iterable[SummaryRow], swept: Sequence[str]) -> "pd.DataFrame":
    """Return a row for each curve that crosses its target, and for each that `solve` names."""
    import pandas as pd  # planning imports this module, and needs none

    lines = []
    for curve, points in find_curves(cells, rows).items():
        line = _describe_crossing(curve, points)
        if line:
            n_failed = sum(point.n_failed for point in points)
            lines.append(curve._asdict() | dict(curve.fixed) | line | {"cell": points[0].number, "n_failed": n_failed})
    table = pd.DataFrame(lines, columns=["scenario", "n_samples", *swept, *_COLUMNS])
    with_words = [name for name in swept if table[name].map(type).eq(str).any()]
    return table.astype({"n_samples": "Int64"} | dict.fromkeys(with_words, "string") | _COLUMNS)


def _describe_crossing(curve: Curve, points: Sequence[RateInCell]) -> dict[str, Any] | None:
    has_own_target = is_solved(curve, points)
    target = points[0].cell.solve[curve.quantity] if has_own_target else POWER
    line: dict[str, Any] = {"power": target}
    for rates in _rising_directions(curve, points, target):
        crossing = find_crossing(rates, target, logarithmic=curve.along == "n_samples")
        if crossing:
            line |= crossing._asdict()
            break
    if has_own_target:
        doubt = _find_doubt([point.rate for point in points], target, line.get("value"))
        return line | {"failure": why_not_searched(curve, points) or doubt}
    return line if "value" in line else None


def _rising_directions(curve: Curve, points: Sequence[RateInCell], target: float) -> Iterator[list[Rate]]:
    """Yield the curve in each direction in which it may rise. A swept name must lead away from the null hypothesis."""
    cells = [point.cell for point in points]
    is_power = curve.quantity == "rejection_rate"
    # Where the null hypothesis holds, a high rejection rate is a fault and no power.
    rates = [point.rate for point in points if not (is_power and point.cell.is_null and point.rate.value >= target)]
    moves_exponents = len({cell.settings.true_hurst for cell in cells}) > 1
    has_one_size = len({cell.settings.n_components for cell in cells}) == 1
    if curve.along == "n_samples":
        yield rates
    elif (moves_exponents and has_one_size) or curve.along in cells[0].null_at:
        yield rates
        yield rates[::-1]


def _find_doubt(rates: Sequence[Rate], target: float, value: float | None) -> str | None:
    """Return why a search has no value, or why its value should be read with care."""
    first, last = rates[0], rates[-1]
    at_first = f"at N = {first.x:,}, the smallest that can be run, the rate is {first.value:.2f}"
    at_last = f"at N = {last.x:,}, the largest that was tried, the rate is {last.value:.2f}"
    fall = find_fall(rates, target)
    if fall:
        high, low = (f"{point.value:.2f} at N = {point.x:,}" for point in fall)
        return f"The rate does not rise steadily: it is {high}, but {low}."
    if value is None and last.value >= target:
        return f"Already reached: {at_first}."
    highest = max(rates, key=lambda rate: rate.value)
    if value is None and last.is_clearly_below(highest):
        return (
            f"{OUT_OF_REACH}: the rate fell from {highest.value:.2f} at N = {highest.x:,}, and {at_last}. "
            "List sample sizes near that peak, since it may be higher between those that were tried."
        )
    if value is None:
        return f"{OUT_OF_REACH}: {at_last}. `solve_up_to` sets that limit."
    if all(rate.side_of(target) <= 0 for rate in rates if rate.x > value):
        return f"The rate is never surely above the target: {at_last}."
    if all(rate.side_of(target) >= 0 for rate in rates if rate.x < value):
        return f"Fewer samples may do: {at_first}."
    return None
