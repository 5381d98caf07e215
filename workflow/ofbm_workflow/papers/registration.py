"""Offer the papers' figures and commentary to the workflow, which knows nothing of them."""

import pkgutil
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from ..paths import GALLERY
from ..reporting.extensions import COMMENTATORS, OUTPUT_SETS, Commentator, OutputSet
from . import is_paper, sets


def register_papers() -> None:
    """Make each module of `sets/` a value of `outputs`, and have the report judge the five papers."""
    for module in pkgutil.iter_modules(sets.__path__):
        OUTPUT_SETS[module.name] = partial(_load_set, module.name)
    COMMENTATORS["papers"] = Commentator(
        covers=is_paper,
        comment=_comment,
        files=("scorecard.csv", "conclusions.csv", "toolbox.csv"),
        inputs=tuple(GALLERY.glob("scorecard.csv")),  # an installed package has none
    )


def _load_set(name: str) -> OutputSet:
    return import_module(f".{name}", sets.__name__).outputs


def _comment(sections: Sequence[Any], results: Path) -> Any:
    from .commentary import comment_on_papers  # slow to import, and only the report's job needs it

    return comment_on_papers(sections, results)
