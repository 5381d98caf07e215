"""List a study's figures and tables: its own, and those of the set that `outputs` names."""

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any

from ofbm_core.errors import InputError, check_choice

from ..config.files import Files
from ..config.places import located
from ..config.point import Point, Variables
from ..config.schema import FigureEntry, OutputEntry, TableEntry
from ..config.studies import Study
from ..config.variants import function_named, parameters_of
from ..methods.kinds import Function
from ..paths import PACKAGE
from . import declared
from .output_sets import BASELINE, PUBLISHED, Need, OutputSet

OWN, STANDARD, NONE = "declared", "standard", "none"
FOOTNOTES = ".footnotes.json"  # in a study's folder: what its figures leave to their captions
_SUFFIXES = {"figure": ("png", "pdf", "csv"), "table": ("md", "tex", "csv")}
_NUMBERED = re.compile(r"(?:fig|table)(?P<number>\d+)")
_SAFE_NAME = re.compile(r"\w[\w-]{0,99}")


@dataclass(frozen=True)
class Item:
    set: str  # or OWN
    name: str
    caption: str  # its first sentence is the title, unless the name is a number in a paper
    kind: str
    is_optional: bool = False  # whether only the results can tell if it has anything to show

    @property
    def is_table(self) -> bool:
        return self.kind == "table"

    @property
    def is_scorecard(self) -> bool:
        return (self.set, self.name) == (STANDARD, "table_published")

    @property
    def files(self) -> list[str]:
        """Its files, relative to the study's folder. The first is the one to show, and the last holds its numbers."""
        return [f"{self.kind}s/{self.name}.{suffix}" for suffix in _SUFFIXES[self.kind]]

    @property
    def title(self) -> str:
        numbered = _NUMBERED.fullmatch(self.name)
        if numbered and self.set != OWN:
            return f"{self.kind.capitalize()} {numbered['number']}"
        first_sentence, _, _ = self.caption.partition(". ")
        return first_sentence.removesuffix(".")

    @property
    def body(self) -> str:
        """The caption, for use under the title."""
        return self.caption.removeprefix(f"{self.title}.").strip()


@cache
def load_set(name: str) -> OutputSet:
    """Import the set of this name: the standard one, or a file of `papers/sets`. A run needs few, and they are slow."""
    shipped = [file.stem for file in PACKAGE.glob("papers/sets/[!_]*.py")]
    check_choice("set of outputs", name, sorted([NONE, STANDARD, *shipped]))
    if name == NONE:
        return OutputSet()
    return import_module(".standard" if name == STANDARD else f"..papers.sets.{name}", __package__).outputs


def entry_of(study: Study, item: Item) -> OutputEntry | None:
    """Return the config's entry for an item of the study's own."""
    if item.set != OWN:
        return None
    return study.tables[item.name] if item.is_table else study.figures[item.name]


def function_of(study: Study, kind: str, entry: OutputEntry) -> tuple[Function, dict[str, Any]]:
    """Return the function that an entry's `use` names, and its parameters. It may be one of the standard set."""
    functions = study.functions
    if (kind, entry.use) not in functions:
        standard = load_set(STANDARD).functions
        functions = {(function.kind, name): function for name, function in standard.items()} | functions
    function = function_named(kind, entry.use, functions)
    nowhere = Point(Variables({}, set()), functions, Files([]), {})  # no swept name has a value here
    return function, parameters_of(function, entry.parameters, nowhere)


def check_outputs(study: Study, say: Callable[[str], None]) -> None:
    """Refuse a set that the study cannot use, and anything of its own that could not be made. Say what is left out."""
    with located("studies", study.name, "outputs"):
        for name in study.outputs:
            needs = load_set(name).needs
            if not needs.met(study):
                raise InputError(f"The set '{name}' needs {needs.text}. `outputs: standard` suits any study.")
    declared.check_study(study)
    if study.printed:
        from .scorecard import check_rows  # it imports pandas

        with located("studies", study.name, "published"):
            check_rows(study, say)
    made = {(item.kind, item.name): item.set for item in items_of(study)}
    for set_name, function, needs in _list_offered(study):
        maker = made.get((function.kind, function.name))
        if maker is None and set_name != STANDARD:
            say(f"Study '{study.name}' leaves out {function.name}, which needs {needs.text}.")
        elif maker not in (None, set_name, OWN):
            say(f"Study '{study.name}' has {function.name} of the set '{maker}', and so not that of '{set_name}'.")


def items_of(study: Study) -> list[Item]:
    """Return the study's own items, and then those of its sets that it has results for. No name comes twice."""
    own = [_make_own_item(study, "figure", name, entry) for name, entry in sorted(study.figures.items())]
    own += [_make_own_item(study, "table", name, entry) for name, entry in sorted(study.tables.items())]
    items = {(item.kind, item.name): item for item in own}
    for set_name, function, needs in _list_offered(study):
        is_sure = needs.met(study)
        if is_sure or needs.may_be_met(study):
            item = Item(set_name, function.name, _caption(study, function), function.kind, is_optional=not is_sure)
            items.setdefault((item.kind, item.name), item)
    return list(items.values())


def _list_offered(study: Study) -> list[tuple[str, Function, Need]]:
    """Return the functions of the study's sets, and the standard ones for its baselines and its printed values."""
    offered = [each for name in study.outputs for each in _list_set(name)]
    also_wanted = []
    if study.baselines and offered:
        also_wanted.append(BASELINE)
    if study.printed:
        also_wanted.append(PUBLISHED)
    for need in also_wanted:
        offered += [(STANDARD, function, needs) for _, function, needs in _list_set(STANDARD) if needs is need]
    return offered


def _list_set(set_name: str) -> list[tuple[str, Function, Need]]:
    outputs = load_set(set_name)
    return [(set_name, function, outputs.needs_of[name]) for name, function in outputs.functions.items()]


def _make_own_item(study: Study, kind: str, name: str, entry: FigureEntry | TableEntry) -> Item:
    with located("studies", study.name, f"{kind}s", name):
        if not _SAFE_NAME.fullmatch(name):
            raise InputError("This name is unsafe as a path. Use letters, digits, '_' and '-'.")
        declared.check_font(entry.font)
        if entry.use:
            function, _ = function_of(study, kind, entry)
            caption = _caption(study, function) or f"{name}."
        else:
            caption = f"{name}. {declared.checked_caption(study, name, entry)}"
    return Item(OWN, name, entry.caption or caption, kind)


def _caption(study: Study, function: Function) -> str:
    """Return the first paragraph of a function's docstring. In one of ours, {null} stands for the null hypothesis."""
    paragraph, _, _ = (inspect.getdoc(function.function) or "").partition("\n\n")
    text = " ".join(paragraph.split())
    if function.plugin:
        return text
    conditions = [f"{name} = {' or '.join(map(str, values))}" for name, values in study.cells[0].null_at.items()]
    return text.replace("{null}", " and ".join(conditions) or "all exponents are equal")
