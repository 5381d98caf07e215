"""Expand a scenario's sweep and sample sizes into cells.

First the sweep becomes *points*, one for each combination of its values. Each point is then resolved at each sample
size, setting by setting, which gives a cell. Points at which no process exists may be skipped, and cells that turn out
the same are kept once.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from ofbm_core.errors import InputError, NonexistentProcessError, check_count, suggestion
from ofbm_core.limits import MAX_SAMPLES

from ..methods.seam import Functions
from . import variants
from .expressions import number, parameter, whole
from .files import Files
from .forms import Range, as_text
from .places import ConfigError, located
from .point import Label, Point, Variables
from .process import Matrix, matrix_label
from .schema import Scenario, validated
from .settings import DECLARED, SWEEPABLE, Settings
from .studies import Cell

MAX_REPLICATES = 10_000_000
MAX_SWEEP_POINTS = 10_000
MAX_CELLS = 200_000  # of one scenario; planning them takes minutes
# Names that a sweep's own variables must avoid, because results or expressions use them.
RESERVED = frozenset(
    "N M above alpha along batch_size below cell component correction estimator estimators failure hurst "  # noqa: SIM905
    "hurst_true index is_share labels method methods n_clusters n_components n_failed n_groups n_replicates n_samples "
    "n_singular power pvalue quantity quick_replicates reject replicate replicates sample_sizes scenario seed "
    "skip_nonexistent standard_error sweep value".split()
)
_MATRICES = ("correlation", "asymmetry", "mixing")
_LARGEST_INTEGER = 2**63 - 1  # that a table holds
_REQUIRED = "Set it in the scenario or its study."


@dataclass(frozen=True)
class StudyContext:
    """What the scenarios of one study share while they are expanded."""

    seed: int
    quick: bool
    methods: Functions
    files: Files
    _matrix_names: dict[str, dict[Matrix, str]] = field(default_factory=dict)  # by the text that they would share

    def name_matrix(self, matrix: Matrix) -> str:
        """Return a matrix's label. Other matrices that would get the same one are numbered."""
        text = matrix_label(matrix)
        alike = self._matrix_names.setdefault(text, {})
        return alike.setdefault(matrix, f"{text} ({len(alike) + 1})" if alike else text)


@dataclass(frozen=True)
class Expanded:
    cells: list[Cell]  # by ascending sample size
    skipped: list[dict[str, Label]]  # the points at which no process exists
    used: set[str]  # the swept names that have an effect


@dataclass(frozen=True)
class _SweepPoint:
    settings: dict[str, Any]  # those that are swept, as the config gives them
    variables: dict[str, Label]  # the user's own names


def expand_scenario(study: StudyContext, path: Sequence[str], options: Scenario) -> Expanded:
    """Return a scenario's cells. `path` holds the keys that lead to it in the config, and ends with its name."""
    if options.sample_sizes is None:
        with located(*path, "sample_sizes"):
            raise InputError(_REQUIRED)
    points = _list_points(path, options)
    with located(*path, "sample_sizes"):
        _check_size(len(points) * len(options.sample_sizes))

    maker = _CellMaker(study, path, options)
    cells: dict[Any, Cell] = {}
    skipped = []
    used: set[str] = set()
    for point in points:
        for n_samples in maker.list_sample_sizes(point, used):
            try:
                cell = maker.make_cell(point, n_samples, used)
            except ConfigError as error:
                if not (options.skip_nonexistent and isinstance(error.__cause__, NonexistentProcessError)):
                    raise
                last_refusal = error
                skipped.append(_describe_point(path, point, n_samples))
            else:
                cells.setdefault((cell.settings.digest, *cell.swept.values()), cell)
    if not cells:
        raise last_refusal
    return Expanded(sorted(cells.values(), key=lambda cell: cell.settings.n_samples), skipped, used)


@dataclass(frozen=True)
class _CellMaker:
    """The resolver of the points of one scenario. Its methods add the swept names that they read to `used`."""

    study: StudyContext
    path: Sequence[str]
    options: Scenario

    def list_sample_sizes(self, point: _SweepPoint, used: set[str]) -> list[int]:
        variables = Variables(point.variables, used)
        with located(*self.path, "sample_sizes"):
            sizes = {whole(size, variables) for size in self.options.sample_sizes or ()}
            return [check_count("A sample size", size, 1, MAX_SAMPLES) for size in sorted(sizes)]

    def make_cell(self, point: _SweepPoint, n_samples: int, used: set[str], *, from_solve: bool = False) -> Cell:
        options = self.options
        forms = vars(options) | point.settings
        forms["methods"] = [*forms["methods"], *options.statistics]
        at = Point(
            variables=Variables(point.variables | {"N": n_samples}, used),
            methods=self.study.methods,
            files=self.study.files,
            values={"seed": self.study.seed, "n_samples": n_samples, "draw": 0},
            has_octaves=forms["octaves"] is not None,
            rounds_down=from_solve,
        )
        with located(*self.path, "statistics"):
            variants.check_statistics(options.statistics, at)
        if forms["hurst"] is None:
            self._check_without_sources(forms, at)
        settings = self._resolve_settings(forms, at, point)
        used |= set(point.settings) - at.ignored
        with located(*self.path, "measures"):
            measures = variants.measures(options.measures, at)

        labels = self._label_settings(settings, at.labels)
        swept = point.variables | {name: labels.get(name, at.values[name]) for name in point.settings}
        replicates = self._count_replicates(replace(at, variables=Variables(swept | at.variables, used)))
        return Cell(
            scenario=self.path[-1],
            swept=dict(sorted(swept.items())),
            labels=labels,
            settings=settings,
            replicates=replicates,
            alphas=tuple(sorted(set(options.alpha))),
            correction=options.correction,
            batch_size=options.batch_size,
            measures=measures,
            precision=options.precision,
            solve=options.solve,
            from_solve=from_solve,
            at_size=partial(self._make_cell_for_solve, point) if options.solve else None,
        )

    def _make_cell_for_solve(self, point: _SweepPoint, n_samples: int) -> Cell | None:
        largest = max(self.options.solve_up_to, *self.list_sample_sizes(point, set()))
        try:
            return self.make_cell(point, min(n_samples, largest), set(), from_solve=True)
        except ConfigError:  # too few samples for these octaves or methods
            return None

    def _resolve_settings(self, forms: dict[str, Any], at: Point, point: _SweepPoint) -> Settings:
        for name, declaration in DECLARED.items():
            try:
                at.values[name] = declaration.resolve(forms[name], at)
            except InputError:  # the place is put into words only now, since a study may have 200,000 cells
                where = "".join(f", at {variable} = {value}" for variable, value in point.variables.items())
                with located(*self.path, name, at=where):
                    raise
        return Settings(**at.values)

    def _count_replicates(self, at: Point) -> int:
        with located(*self.path, "replicates"):
            replicates = check_count("replicates", at.whole(self.options.replicates), 1, MAX_REPLICATES)
        with located(*self.path, "quick_replicates"):
            unnoticed = replace(at, variables=Variables(at.variables, set()))  # this alone does not make a sweep used
            quick_replicates = check_count("quick_replicates", unnoticed.whole(self.options.quick_replicates), 1)
        return min(replicates, quick_replicates) if self.study.quick else replicates

    def _label_settings(self, settings: Settings, known: dict[str, Label]) -> dict[str, Label]:
        labels = dict(known)
        for name in _MATRICES:
            value = getattr(settings, name)
            if name not in labels and isinstance(value, tuple):
                labels[name] = self.study.name_matrix(value)
        labels["sensors"] = settings.shape.channels
        labels["octaves"] = "–".join(map(str, settings.octaves)) or "none"
        return labels

    def _check_without_sources(self, forms: dict[str, Any], at: Point) -> None:
        """Refuse a scenario without `hurst`, unless a model of the user's own makes all of its data."""
        with located(*self.path, "model"):
            model = variants.model(forms["model"], at)
        if not (model and model.call.own):
            with located(*self.path, "hurst"):
                raise InputError(f"{_REQUIRED} Only a `model` of your own can do without.")
        for name, declaration in DECLARED.items():
            if declaration.shapes_sources and forms[name] != declaration.key.default:
                with located(*self.path, name):
                    raise InputError(
                        "This has no effect without `hurst`, since the model then makes all data. Remove it."
                    )


def unused_message(name: str) -> str:
    if name in SWEEPABLE:
        return f"'{name}' is swept, but has no effect with these settings. Remove it."
    hint = suggestion(name, SWEEPABLE).replace("Choose from:", "The settings that can be swept are")
    return f"'{name}' is swept, but nothing uses it. {hint} A name of your own must appear in an expression."


def _check_size(n_cells: int) -> None:
    if n_cells > MAX_CELLS:
        raise InputError(
            f"With its sweep, this scenario has {n_cells:,} cells, above the limit of {MAX_CELLS:,}. "
            "Use fewer sample sizes, or a coarser sweep."
        )


def _describe_point(path: Sequence[str], point: _SweepPoint, n_samples: int) -> dict[str, Label]:
    described: dict[str, Label] = {"scenario": path[-1], "n_samples": n_samples}
    for name, value in point.settings.items():
        described[name] = value if isinstance(value, int | float) else str(value)
    return described | point.variables


def _list_points(path: Sequence[str], options: Scenario) -> list[_SweepPoint]:
    """Return every combination of the sweep's values."""
    with located(*path, "sweep"):
        axes = {name: _list_values(name, options.sweep[name]) for name in sorted(options.sweep)}
        check_count("The number of points", math.prod(map(len, axes.values())), 1, MAX_SWEEP_POINTS)
        settings = [name for name in axes if name in SWEEPABLE]
        for name, values in axes.items():
            if name in settings:
                axes[name] = [getattr(validated(Scenario, {name: value}, path), name) for value in values]
            else:
                _check_own_name(name)
                axes[name] = [_read_variable(value) for value in values]
    points = []
    for combination in itertools.product(*axes.values()):
        variables = dict(zip(axes, combination, strict=True))
        given = {name: variables.pop(name) for name in settings}
        points.append(_SweepPoint(given, variables))
    return points


def _check_own_name(name: str) -> None:
    if name in RESERVED or not name.isidentifier():
        reason = "is taken by a key or a column of the results" if name in RESERVED else "is no plain word"
        raise InputError(
            f"`{name}` {reason}, so it cannot be swept. Sweep one of {', '.join(SWEEPABLE)}, "
            "or another name, such as `gap`, and use that name in expressions."
        )


def _list_values(name: str, values: Range | list[Any]) -> list[Any]:
    """Return a list as it is, and the values of a range without the rounding errors of repeated steps."""
    if not isinstance(values, Range):
        return values
    n_steps = math.floor(number((values.to - values.start) / values.step, {}))
    count = check_count(f"The number of values of '{name}'", n_steps + 1, 1, MAX_SWEEP_POINTS)
    return [parameter("start + k * step", {"start": values.start, "step": values.step, "k": k}) for k in range(count)]


def _read_variable(value: Any) -> Label:
    """Return a number, or a word for a parameter that takes one."""
    if isinstance(value, bool) or (isinstance(value, str) and value.isidentifier()):
        return as_text(value)
    result = parameter(value, {})
    return int(result) if result.is_integer() and abs(result) <= _LARGEST_INTEGER else result
