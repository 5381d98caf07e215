"""Which figures and tables a study has: its own, and those of the set that `outputs` names.

A set is a module whose functions are registered as a user's are. Its `NEEDS` says what a study must have to use it.
"""

import inspect
import pkgutil
import re
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from ofbm_core.errors import InputError, check_choice

from ..config.files import Files
from ..config.places import located
from ..config.point import Point, Variables
from ..config.schema import FigureEntry, OutputEntry, TableEntry
from ..config.studies import Study
from ..config.variants import function_named, parameters_of
from ..methods.seam import Method, built_in
from ..paths import PACKAGE
from . import declared
from .needs import BASELINE, PUBLISHED
from .picking import check_rows

OWN, STANDARD = "declared", "standard"
_SETS = {STANDARD: f"{__package__}.standard"} | {
    module.name: f"ofbm_workflow.papers.sets.{module.name}"
    for module in pkgutil.iter_modules([str(PACKAGE / "papers/sets")])
}
_SUFFIXES = {"figure": ("png", "pdf", "csv"), "table": ("md", "tex", "csv")}


@dataclass(frozen=True)
class Item:
    set: str  # or OWN
    name: str
    caption: str  # its first sentence is the title, unless the name is a number in a paper
    kind: str

    @property
    def is_table(self) -> bool:
        return self.kind == "table"

    @property
    def is_scorecard(self) -> bool:
        return (self.set, self.name) == (STANDARD, "table_published")

    @property
    def files(self) -> list[str]:
        """Relative to the study's folder. The first is the one to show."""
        return [f"{self.kind}s/{self.name}.{suffix}" for suffix in _SUFFIXES[self.kind]]

    @property
    def title(self) -> str:
        if self.set != OWN and (numbered := re.fullmatch(r"(?:fig|table)(\d+)", self.name)):
            return f"{self.kind.capitalize()} {numbered[1]}"
        return self.caption.partition(". ")[0].removesuffix(".")

    @property
    def body(self) -> str:
        """The caption, for use under the title."""
        return self.caption.removeprefix(f"{self.title}.").strip()


def functions_of(name: str) -> dict[str, Method]:
    """Those of a set, in the order of its module."""
    if name == "none":
        return {}
    module = import_module(_SETS[name]).__name__
    return {method.name: method for (_, key), method in built_in().items() if key.rpartition(".")[0] == module}


def entry_of(study: Study, item: Item) -> OutputEntry | None:
    return (study.tables if item.is_table else study.figures)[item.name] if item.set == OWN else None


def function_of(study: Study, kind: str, entry: OutputEntry) -> tuple[Method, dict[str, Any]]:
    """What an entry's `use` names, and its parameters. It may also name an item of the standard set."""
    functions = study.functions
    if (kind, entry.use) not in functions:
        functions = {(method.kind, name): method for name, method in functions_of(STANDARD).items()} | functions
    method = function_named(kind, entry.use, functions)
    return method, parameters_of(method, entry.parameters, Point(Variables({}, set()), functions, Files([]), {}))


def items_of(study: Study, say: Callable[[str], None] = lambda text: None) -> list[Item]:
    """A set that the study cannot use is refused, and so is anything of its own that could not be made."""
    with located("studies", study.name, "outputs"):
        check_choice("set of outputs", study.outputs, sorted([*_SETS, "none"]))
        required = None if study.outputs == "none" else getattr(import_module(_SETS[study.outputs]), "NEEDS", None)
        if required and not required.met(study):
            raise InputError(f"The set '{study.outputs}' needs {required.text}. `outputs: standard` suits any study.")
    declared.check_study(study)
    if study.printed:
        with located("studies", study.name, "published"):
            check_rows(study, say)
    items = [_own(study, "figure", *each) for each in sorted(study.figures.items())]
    items += [_own(study, "table", *each) for each in sorted(study.tables.items())]
    offered = [(study.outputs, method) for method in functions_of(study.outputs).values()]
    if study.baselines and required:
        offered += [(STANDARD, method) for method in functions_of(STANDARD).values() if method.needs is BASELINE]
    if study.printed and study.outputs != STANDARD:
        offered += [(STANDARD, method) for method in functions_of(STANDARD).values() if method.needs is PUBLISHED]
    taken = {(item.kind, item.name) for item in items}
    for name, method in offered:
        if (method.kind, method.name) in taken:
            continue
        if not method.needs or method.needs.met(study):
            items.append(Item(name, method.name, _caption(study, method), method.kind))
        elif required:
            say(f"Study '{study.name}' leaves out {method.name}, which needs {method.needs.text}.")
    return items


def _own(study: Study, kind: str, name: str, entry: FigureEntry | TableEntry) -> Item:
    with located("studies", study.name, f"{kind}s", name):
        if not re.fullmatch(r"\w[\w-]{0,99}", name):
            raise InputError("This name is unsafe as a path. Use letters, digits, '_' and '-'.")
        declared.check_font(entry.font)
        if entry.use:
            caption = _caption(study, function_of(study, kind, entry)[0]) or f"{name}."
        else:
            caption = f"{name}. {declared.checked_caption(study, name, entry)}"
    return Item(OWN, name, entry.caption or caption, kind)


def _caption(study: Study, method: Method) -> str:
    text = " ".join((inspect.getdoc(method.function) or "").partition("\n\n")[0].split())
    null = " and ".join(f"{name} = {' or '.join(map(str, values))}" for name, values in study.cells[0].null_at.items())
    return text if method.plugin else text.replace("{null}", null or "all exponents are equal")
