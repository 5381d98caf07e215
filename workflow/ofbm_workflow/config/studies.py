"""A resolved config: a project of studies, each made of cells."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from ..methods.calls import Call, Variant
from ..methods.kinds import Tester
from ..methods.seam import Functions
from ..plugins.plugin import Plugin
from .point import Label
from .printed import PrintedRow
from .schema import FigureEntry, Style, TableEntry
from .settings import SWEEPABLE, Settings

QUICK_FOLDER = "quick"  # in the results folder
DESCRIBED = ("octaves", "correlation", "mixing")  # columns of the tables even where they are not swept
_ALWAYS_STORED = ("scenario", "swept", "labels", "replicates", "alphas", "correction")  # of a cell
_STORED_IF_SET = ("precision", "at_cap", "null_at", "solve", "from_solve")


@dataclass(frozen=True)
class Cell:
    """One scenario at one sample size and one point of its sweep."""

    scenario: str
    swept: dict[str, Label]
    labels: dict[str, Label]  # for the settings whose values do not read well in a table
    settings: Settings
    replicates: int
    alphas: tuple[float, ...]
    correction: str
    batch_size: int | None = None
    measures: tuple[Variant, ...] = ()
    precision: dict[str, float] = field(default_factory=dict)
    at_cap: bool = False  # whether `replicates` ran out before that precision was reached
    null_at: dict[str, list[Label]] = field(default_factory=dict)
    solve: dict[str, float] = field(default_factory=dict)  # rates, each with its target
    from_solve: bool = False  # whether the search chose its sample size
    # Gives this cell at another sample size, which is held to `solve_up_to`, or None if it cannot be run there.
    at_size: "Callable[[int], Cell | None] | None" = field(default=None, compare=False)

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Cell":
        parsed = dict(values)
        parsed["settings"] = Settings.from_dict(values["settings"])
        parsed["alphas"] = tuple(values["alphas"])
        parsed["measures"] = tuple(Variant.from_value(value, "measure") for value in values.get("measures", ()))
        return cls(**parsed)

    def as_dict(self) -> dict[str, Any]:
        """Return plain values. The optional ones are left out where they are unset, so that digests stay the same."""
        values = {name: getattr(self, name) for name in _ALWAYS_STORED}
        values["settings"] = self.settings.as_dict()
        values |= {name: getattr(self, name) for name in _STORED_IF_SET if getattr(self, name)}
        if self.measures:
            values["measures"] = [variant.as_value() for variant in self.measures]
        return values

    @cached_property
    def place(self) -> dict[str, Label]:
        return {"scenario": self.scenario, "n_samples": self.settings.n_samples, **self.swept}

    @property
    def is_null(self) -> bool:
        """Whether the tests' null hypothesis holds."""
        if not self.null_at:
            return self.settings.n_groups == 1
        return all(self.place.get(name) in values for name, values in self.null_at.items())

    def label(self, name: str) -> Label | None:
        """Return what a table shows for a setting or a swept name."""
        if name in self.swept:
            return self.swept[name]
        return self.labels.get(name, getattr(self.settings, name)) if name in SWEEPABLE else None

    @cached_property
    def calls(self) -> dict[str, Call]:
        """The stored results that its tables are made from, by digest. Estimators come first."""
        calls = [variant.call for variant in self.settings.estimators]
        calls += [variant.call.estimator for variant in self.settings.methods if variant.call.estimator]
        calls += [variant.call.at(alpha) for variant in self.settings.methods for alpha in self.alphas]
        return {call.digest: call for call in calls}

    @property
    def identity(self) -> tuple[object, ...]:
        return self.settings.digest, *self.place.items()

    @property
    def all_calls(self) -> list[Call]:
        """Its calls, the estimators that they rest on, and its model."""
        calls = [each for call in self.calls.values() for each in call.chain]
        if self.settings.model:
            calls.append(self.settings.model.call)
        return calls

    def unreachable(self, variant: Variant, alpha: float) -> str | None:
        """Return why the method can never reject at this level, if so."""
        least = variant.method.least_pvalue if isinstance(variant.method, Tester) else 0
        if callable(least):
            parameters = {} if variant.call.own else variant.call.parameters
            least = least(self.settings.shape, **parameters)
        if alpha >= least:
            return None
        return (
            f"The least p-value that '{variant.name}' can give is {least:.2g}, so it cannot reject at α = {alpha:g}. "
            "Raise α, or the number of its resamples."
        )


@dataclass(frozen=True)
class Study:
    name: str
    description: str
    size: str
    cells: tuple[Cell, ...]
    skipped: tuple[dict[str, Label], ...]  # points of a sweep at which no process exists
    baselines: tuple[str, ...]
    outputs: tuple[str, ...]
    order: dict[str, list[str]]  # of its scenarios and its methods, as the config lists them
    figures: dict[str, FigureEntry]
    tables: dict[str, TableEntry]
    functions: Functions  # that the config can name
    style: Style
    components: dict[str, str | list[str]]  # the user's names for the parameters
    printed: tuple[PrintedRow, ...]  # the rows of its `published` file
    plugins: tuple[Plugin, ...]
    config: dict[str, Any]  # of this study alone
    files: dict[str, str]  # the text of each file that this config names

    @cached_property
    def swept(self) -> list[str]:
        return sorted({name for cell in self.cells for name in cell.swept})

    @cached_property
    def metadata(self) -> dict[str, Any]:
        """What its tables say of their origin."""
        about = {name: getattr(self, name) for name in ("name", "description", "size", "skipped", "baselines")}
        about["outputs"] = ", ".join(self.outputs)
        about["plugins"] = [str(plugin.path) for plugin in self.plugins]
        about["cells"] = [cell.as_dict() for cell in self.cells]
        return about

    @cached_property
    def columns(self) -> dict[str, list[Any]]:
        """The columns that describe each cell in the tables."""
        described = [*self.swept, *DESCRIBED]
        if any(cell.settings.asymmetry for cell in self.cells):
            described.append("asymmetry")
        has_precision = any(cell.precision for cell in self.cells)
        has_search = any(cell.solve for cell in self.cells)
        columns = defaultdict(list)
        for number, cell in enumerate(self.cells):
            row: dict[str, Any] = {"cell": number, "scenario": cell.scenario, "n_samples": cell.settings.n_samples}
            row |= {name: cell.label(name) for name in described}
            row |= {"n_components": cell.settings.n_components, "n_groups": cell.settings.n_groups}
            if cell.null_at:
                row["null_holds"] = cell.is_null
            if has_precision:
                row["at_cap"] = cell.at_cap
            if has_search:
                row["from_solve"] = cell.from_solve
            for name, value in row.items():
                columns[name].append(value)
        return {name: _of_one_type(values) for name, values in columns.items()}


def cells_of(studies: Iterable[Study]) -> list[Cell]:
    return [cell for study in studies for cell in study.cells]


def _of_one_type(values: list[Any]) -> list[Any]:
    """Return a column's values, all as text if any of them is."""
    if any(isinstance(value, str) for value in values):
        return [None if value is None else str(value) for value in values]
    return values


@dataclass(frozen=True)
class Project:
    results_dir: Path
    output_dir: Path  # the same, unless a quick run would there replace what a full one has made
    size: str
    job_seconds: float | None
    studies: dict[str, Study]
    method_names: tuple[str, ...]  # in any study of the config, chosen or not
    plugins: tuple[Plugin, ...]
    values: dict[str, Any]  # the config as it was written
    declared: tuple[tuple[str, str], ...]  # what `inputs` matches: each a name, and the folder in which it was found
    notes: tuple[str, ...]  # what its user should be told

    @property
    def store(self) -> Path:
        return self.results_dir / "store"
