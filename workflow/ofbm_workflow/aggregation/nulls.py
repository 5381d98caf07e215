"""Find the null cell against which a test's power in another cell is corrected.

A null cell matches if it differs in nothing but the hypothesis. Without `null_at`, the hypothesis is the exponents.
With it, the hypothesis is the swept names in `null_at`, or, from one scenario to another, any one setting of the
process. A cell that could be matched in two such ways has no null cell.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

from ..config.studies import Cell
from ..digests import digest

Test = tuple[int, str]  # the number of a cell, and the name of a method in it

_EXPONENTS = ("hurst", "draw", "uniform", "probabilities")
_PROCESS = (
    _EXPONENTS,
    ("correlation",),
    ("asymmetry",),
    ("mixing", "mixing_draw"),
    ("variances",),
    ("innovations",),
    ("noise", "noise_spread", "noise_correlation", "noise_innovations"),
    ("model",),
)
_BY_SWEEP = "sweep"


def matching_nulls(cells: Sequence[Cell]) -> dict[Test, Test]:
    """Return the matching test in a null cell, for each test in another cell that has one."""
    nulls = defaultdict(list)
    wanted = defaultdict(list)
    for number, cell in enumerate(cells):
        for name, way, rest in _ways_to_match(cell):
            if cell.is_null:
                nulls[way, rest].append((number, name))
            else:
                wanted[number, name].append((way, rest))

    matches = {}
    for (number, name), keys in wanted.items():
        found = {way: _nearest(cells, number, nulls[way, rest]) for way, rest in keys if (way, rest) in nulls}
        if _BY_SWEEP in found:
            matches[number, name] = found[_BY_SWEEP]
        elif len(set(found.values())) == 1:
            [matches[number, name]] = set(found.values())
    return matches


def _ways_to_match(cell: Cell) -> Iterator[tuple[str, Hashable, Hashable]]:
    """Yield each method's name, a way in which a null cell may differ, and all that must then be the same."""
    settings = cell.settings
    ways = _PROCESS if cell.null_at else (_EXPONENTS,)
    ignored = ["truth"]  # it follows the process, and changes no data
    if cell.null_at:
        ignored.append("synthesis")  # a model implies it, and it does not change the data's law
    rests = {}
    for way in ways:
        others = {name: value for name, value in settings.point.items() if name not in (*way, *ignored)}
        rests[way] = digest([settings.n_components, others])
    other_swept = tuple(item for item in cell.place.items() if item[0] == "scenario" or item[0] not in cell.null_at)

    for variant in settings.methods:
        correction = variant.correction or cell.correction
        for way, rest in rests.items():
            yield variant.name, way, (rest, variant.call.digest, correction)
        if cell.null_at:
            yield variant.name, _BY_SWEEP, (settings.n_components, other_swept, variant.name, correction)


def _nearest(cells: Sequence[Cell], number: int, nulls: list[Test]) -> Test:
    """Return a null of the cell's own scenario if there is one, and among those the one with the nearest exponent."""
    cell = cells[number]

    def distance(null: Test) -> tuple[bool, float]:
        null_number, _ = null
        other = cells[null_number]
        ours = cell.settings.true_hurst
        gap = abs(sum(ours) / len(ours) - other.settings.true_hurst[0]) if ours else 0
        return other.scenario != cell.scenario, gap

    return min(nulls, key=distance)
