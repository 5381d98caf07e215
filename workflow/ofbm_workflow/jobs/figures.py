"""Describe all that a study's figures and tables depend on, besides its results."""

import os
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..config.studies import Project, Study
from ..methods.calls import Call
from ..reporting.catalogue import STANDARD, Item, entry_of, function_of

_PLACES = {  # of the built-in methods in the palette
    "chi2": 0,
    "graph": 1,
    "sort": 2,
    "invariant_clustering": 3,
    "verdict": 3,
    "invariant_test": 4,
    "channels": 4,
    "sort_folded": 5,
    "eigen_bc": 6,
    "pair": 7,
    "dip": 8,
    "silverman": 9,
    "eigen": 10,
    "univariate": 11,
    "whittle_clustering": 12,
    "whittle_test": 13,
    "whittle": 14,
    "example": 0,
}


def describe_figures(project: Project, study: Study, items: Sequence[Item]) -> dict[str, Any]:
    return {
        "outputs": [_describe_item(study, item) for item in items],
        "components": study.components,
        "printed": [asdict(row) for row in study.printed],
        "colours": _colours(project.method_names),
        "matplotlibrc": _matplotlibrc(),
    }


def users_calls_in(figures: dict[str, Any]) -> list[Call]:
    """Return the calls of users' functions that these figures and tables make."""
    own = [output for output in figures["outputs"] if "function" in output and "set" not in output]
    return [Call(output["item"]["kind"], output["function"], output["parameters"], own=True) for output in own]


def _describe_item(study: Study, item: Item) -> dict[str, Any]:
    entry = entry_of(study, item)
    style = study.style.updated(entry) if entry else study.style
    output: dict[str, Any] = {"item": vars(item), "style": dict(style)}
    if item.is_table:
        output["order"] = study.order
    if entry is None:
        return output | {"set": item.set, "function": item.name}
    if not entry.use:
        return output | {"declared": entry.model_dump(exclude_unset=True)}
    method, parameters = function_of(study, item.kind, entry)
    output |= {"function": method.name, "parameters": parameters}
    return output if method.plugin else output | {"set": STANDARD}


def _colours(names: Sequence[str]) -> dict[str, int]:
    """Return each method's place in the palette: its own if it is built in, and otherwise one for the config."""
    others = [name for name in names if name not in _PLACES]
    return _PLACES | {name: place for place, name in enumerate(others, max(_PLACES.values()) + 1)}


def _matplotlibrc() -> list[str]:
    """Read every file that matplotlib might take its settings from. Asking it would mean importing it."""
    named = os.getenv("MATPLOTLIBRC", ".")
    home = Path(os.path.expanduser("~"))
    folders = [".", named, os.getenv("MPLCONFIGDIR", "."), home / ".matplotlib"]
    folders.append(Path(os.getenv("XDG_CONFIG_HOME") or home / ".config", "matplotlib"))
    files = [Path(named), *(Path(str(folder), "matplotlibrc") for folder in folders)]
    return sorted({file.read_text(encoding="latin-1") for file in files if os.path.isfile(file)})
