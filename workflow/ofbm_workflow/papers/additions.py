"""Tell a paper's own cells from those that a user has added to its study.

A paper's figures vary a few settings, its *axes*. Where a scenario has several cells at one place on those axes, the
one that is most like the paper's keeps the scenario's name. Each other one counts as a scenario of its own.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import Any

import pandas as pd

from ..config.expand import load_project
from ..config.settings import Settings
from ..config.studies import Cell
from ..reporting.selection import setting_text
from .claims import published

Renamed = dict[int, str]  # by the number of the cell


def stated_scenarios(paper: str) -> list[str]:
    return list(published("stated")["studies"][paper]["scenarios"])


def rename_variations(paper: str, stored_cells: Sequence[dict[str, Any]]) -> Renamed:
    """Return a name such as "scenario2, noise = 0.5" for each cell that is no scenario's own."""
    cells = list(map(Cell.from_dict, stored_cells))
    by_place = defaultdict(list)
    for number, cell in enumerate(cells):
        place = [cell.place.get(axis, cell.label(axis)) for axis in published(paper)["axes"]]
        by_place[cell.scenario, *place].append(number)
    renamed = {}
    for numbers in by_place.values():
        rivals = [cells[number] for number in numbers]
        kept = most_like_paper(paper, rivals)
        varying = [name for name in rivals[0].place if len({cell.place[name] for cell in rivals}) > 1]
        for number, cell in zip(numbers, rivals, strict=True):
            if cell is not kept:
                settings = [setting_text(name, cell.place[name]) for name in varying]
                renamed[number] = ", ".join([cell.scenario, *settings])
    return renamed


def with_names(rows: pd.DataFrame, renamed: Renamed) -> pd.DataFrame:
    return rows.assign(scenario=[renamed.get(*each) for each in zip(rows["cell"], rows["scenario"], strict=True)])


def most_like_paper(paper: str, rivals: Sequence[Cell]) -> Cell | None:
    """Return the cell with the fewest settings that are not the paper's. If unlike cells tie, there is none."""
    if len(rivals) == 1:
        return rivals[0]
    distances = {}
    for number, cell in enumerate(rivals):
        stated = [each.settings for each in _stated_cells(paper) if each.scenario == cell.scenario]
        if stated:
            distances[number] = min(_count_differences(cell.settings, settings) for settings in stated)
    nearest = [rivals[number] for number, distance in distances.items() if distance == min(distances.values())]
    return nearest[0] if len({cell.settings.digest for cell in nearest}) == 1 else None


@cache
def _stated_cells(paper: str) -> tuple[Cell, ...]:
    return load_project(published("stated") | {"only": paper}).studies[paper].cells


def _count_differences(ours: Settings, stated: Settings) -> int:
    names = ours.point.keys() | stated.point.keys()
    missing = [variant for variant in stated.variants if variant not in ours.variants]
    return sum(ours.point.get(name) != stated.point.get(name) for name in names) + len(missing)
