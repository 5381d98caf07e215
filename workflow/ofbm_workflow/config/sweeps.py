"""Expand a scenario's sweep and sample sizes into cells."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import BaseModel

from ofbm_core.errors import InputError, NonexistentProcessError, check_count, suggestion
from ofbm_core.limits import MAX_SAMPLES

from ..methods.seam import Method
from . import variants
from .expressions import number, parameter, whole
from .files import Files
from .forms import Range, as_text
from .places import ConfigError, located
from .point import Label, Point, Variables
from .process import matrix_label
from .schema import Scenario, validated
from .settings import DECLARED, FIRST_FIELDS, SWEEPABLE, Settings
from .studies import Cell

MAX_REPLICATES = 10_000_000
MAX_SWEEP_POINTS = 10_000
MAX_CELLS = 200_000  # of one scenario; planning them takes minutes
# Names that a sweep's own variables must avoid, because results or expressions use them.
RESERVED = frozenset(
    "N M above alpha along batch_size below cell component correction estimator estimators failure hurst "  # noqa: SIM905
    "hurst_true index labels method methods n_clusters n_components n_failed n_groups n_replicates n_samples "
    "n_singular power pvalue quantity quick_replicates reject replicate replicates sample_sizes scenario seed "
    "skip_nonexistent standard_error sweep value".split()
)
_NAMING_KEYS = ("estimators", "methods", "statistics", "measures", "model", "use", "name")
_REQUIRED = "Set it in the scenario or its study."


@dataclass
class Expansion:
    """What the scenarios of one study share while they are expanded."""

    seed: int
    quick: bool
    methods: dict[tuple[str, str], Method]
    files: Files
    own_names: set[str]  # of settings, which this study sweeps as variables of its own
    skipped: list[dict[str, Label]] = field(default_factory=list)
    _names: dict[str, dict[Any, str]] = field(default_factory=dict)

    def cells(self, path: Sequence[str], options: Scenario, used: set[str]) -> list[Cell]:
        """Return a scenario's cells, by ascending sample size. `used` gains the swept names with an effect."""
        if options.sample_sizes is None:
            with located(*path, "sample_sizes"):
                raise InputError(_REQUIRED)
        points = list(_points(path, options, self.own_names))
        n_cells = len(points) * len(options.sample_sizes or ())
        if n_cells > MAX_CELLS:
            with located(*path, "sample_sizes"):
                raise InputError(
                    f"With its sweep, this scenario has {n_cells:,} cells, above the limit of {MAX_CELLS:,}. "
                    "Use fewer sample sizes, or a coarser sweep."
                )
        cells: dict[Any, Cell] = {}
        for given, variables in points:
            for n_samples in _sample_sizes(path, options, Variables(variables, used)):
                try:
                    cell = self._cell(path, options, given, variables, n_samples, used)
                except ConfigError as error:
                    if not (options.skip_nonexistent and isinstance(error.__cause__, NonexistentProcessError)):
                        raise
                    nonexistent = error
                    shown = {name: x if isinstance(x, int | float) else str(x) for name, x in given.items()}
                    self.skipped.append({"scenario": path[-1], "n_samples": n_samples, **shown, **variables})
                else:
                    cells.setdefault((cell.settings.digest, *cell.swept.values()), cell)
        if not cells:
            raise nonexistent
        return sorted(cells.values(), key=lambda cell: cell.settings.n_samples)

    def _cell(
        self,
        path: Sequence[str],
        options: Scenario,
        given: dict[str, Any],
        variables: dict[str, Label],
        n_samples: int,
        used: set[str],
        *,
        from_solve: bool = False,
    ) -> Cell:
        """Return the cell at which the sweep has the `given` settings, and these values of the user's own names."""
        values = {"seed": self.seed, "n_samples": n_samples, "draw": 0}
        at = Point(Variables(variables | {"N": n_samples}, used), self.methods, self.files, values)
        listed = {"methods": [*vars(options)["methods"], *options.statistics]}
        forms = vars(options) | given | listed
        at.has_octaves = forms["octaves"] is not None
        at.rounds_down = from_solve
        with located(*path, "statistics"):
            variants.check_statistics(options.statistics, at)
        if forms["hurst"] is None:
            _check_without_sources(path, forms, at)
        settings = _resolved(path, forms, at, variables)
        used |= set(given) - at.ignored
        with located(*path, "replicates"):
            replicates = check_count("replicates", at.whole(options.replicates), 1, MAX_REPLICATES)
        with located(*path, "measures"):
            measures = variants.measures(options.measures, at)
        with located(*path, "quick_replicates"):
            unnoticed = replace(at, variables=Variables(at.variables, set()))  # this alone does not make a sweep used
            few = check_count("quick_replicates", unnoticed.whole(options.quick_replicates), 1)

        def at_size(size: int) -> Cell | None:
            largest = max(options.solve_up_to, *_sample_sizes(path, options, Variables(variables, set())))
            try:
                return self._cell(path, options, given, variables, min(size, largest), set(), from_solve=True)
            except ConfigError:  # too few samples for these octaves or methods
                return None

        labels = self._labels(settings, at.labels)
        swept = variables | {name: labels.get(name, values[name]) for name in given}
        return Cell(
            scenario=path[-1],
            swept=dict(sorted(swept.items())),
            labels=labels,
            settings=settings,
            replicates=min(replicates, few) if self.quick else replicates,
            alphas=tuple(sorted(set(options.alpha))),
            correction=options.correction,
            batch_size=options.batch_size,
            measures=measures,
            precision=options.precision,
            solve=options.solve,
            from_solve=from_solve,
            at_size=at_size if options.solve else None,
        )

    def _labels(self, settings: Settings, labels: dict[str, Label]) -> dict[str, Label]:
        for name in ("correlation", "asymmetry", "mixing"):
            matrix = getattr(settings, name)
            if name not in labels and isinstance(matrix, tuple):
                text = matrix_label(matrix)
                alike = self._names.setdefault(text, {})  # other matrices with this text get a number
                labels[name] = alike.setdefault(matrix, f"{text} ({len(alike) + 1})" if alike else text)
        octaves = "–".join(map(str, settings.octaves)) or "none"
        return labels | {"sensors": settings.shape.channels, "octaves": octaves}


def unused_message(name: str) -> str:
    if name in SWEEPABLE:
        return f"'{name}' is swept, but has no effect with these settings. Remove it."
    hint = suggestion(name, SWEEPABLE).replace("Choose from:", "The settings that can be swept are")
    return f"'{name}' is swept, but nothing uses it. {hint} A name of your own must appear in an expression."


def settings_used_as_variables(scenarios: Sequence[Scenario]) -> set[str]:
    """Return the swept names of later settings that a value mentions, as a config from before that setting may."""
    mentioned = set()
    swept = set()
    for options in scenarios:
        for key, value in vars(options).items():
            if key != "truth":  # it may read a setting
                mentioned |= _words_in(value, key)
        for name, values in options.sweep.items():
            lists_models = name == "model" and not all(
                isinstance(value, int | float) for value in _values(name, values)
            )
            if not lists_models:
                swept.add(name)
    return (swept & mentioned & set(SWEEPABLE)) - FIRST_FIELDS


def _words_in(value: Any, key: str) -> set[str]:
    """Return the words in the value of a config's key. Keys and the names of functions do not count."""
    if isinstance(value, BaseModel | dict):
        return set().union(*(_words_in(item, name) for name, item in dict(value).items()))
    if isinstance(value, list | tuple):
        return set().union(*(_words_in(item, key) for item in value))
    if isinstance(value, str) and key not in _NAMING_KEYS:
        return set(re.findall(r"[\w.]+", value))
    return set()


def _check_without_sources(path: Sequence[str], forms: dict[str, Any], at: Point) -> None:
    """Refuse a scenario without `hurst`, unless a model of the user's own makes all of its data."""
    with located(*path, "model"):
        model = variants.model(forms["model"], at)
    if not (model and model.call.own):
        with located(*path, "hurst"):
            raise InputError(f"{_REQUIRED} Only a `model` of your own can do without.")
    for name, declaration in DECLARED.items():
        if declaration.shapes_sources and forms[name] != declaration.default:
            with located(*path, name):
                raise InputError("This has no effect without `hurst`, since the model then makes all data. Remove it.")


def _sample_sizes(path: Sequence[str], options: Scenario, variables: Variables) -> list[int]:
    with located(*path, "sample_sizes"):
        sizes = {whole(size, variables) for size in options.sample_sizes or ()}
        return [check_count("A sample size", size, 1, MAX_SAMPLES) for size in sorted(sizes)]


def _resolved(path: Sequence[str], options: dict[str, Any], at: Point, variables: dict[str, Label]) -> Settings:
    for name, declaration in DECLARED.items():
        try:
            at.values[name] = declaration.resolve(options[name], at)
        except InputError:
            with located(*path, name, at="".join(f", at {key} = {value}" for key, value in variables.items())):
                raise
    return Settings(**at.values)


def _points(
    path: Sequence[str], options: Scenario, own_names: set[str]
) -> Iterator[tuple[dict[str, Any], dict[str, Label]]]:
    """Yield each combination: the settings that it gives, and the values of the user's own names."""
    with located(*path, "sweep"):
        axes = {name: _values(name, options.sweep[name]) for name in sorted(options.sweep)}
        check_count("The number of points", math.prod(map(len, axes.values())), 1, MAX_SWEEP_POINTS)
        settings = [name for name in axes if name in SWEEPABLE and name not in own_names]
        for name, values in axes.items():
            if name in settings:
                axes[name] = [getattr(validated(Scenario, {name: value}, path), name) for value in values]
            elif name in RESERVED or not name.isidentifier():
                raise InputError(
                    f"'{name}' cannot be swept. Sweep one of {', '.join(SWEEPABLE)}, "
                    "or a name of your own, such as `gap`, and use that name in expressions."
                )
            else:
                axes[name] = [_variable(value) for value in values]
    for combination in itertools.product(*axes.values()):
        point = dict(zip(axes, combination, strict=True))
        yield {name: point.pop(name) for name in settings}, point


def _values(name: str, values: Range | list[Any]) -> list[Any]:
    if isinstance(values, Range):
        steps = math.floor(number((values.to - values.start) / values.step, {}))
        count = check_count(f"The number of values of '{name}'", steps + 1, 1, MAX_SWEEP_POINTS)
        ends = {"start": values.start, "step": values.step}
        return [parameter("start + k * step", ends | {"k": k}) for k in range(count)]
    return values


def _variable(value: Any) -> Label:
    """Return a number, or a word for a parameter that takes one."""
    if isinstance(value, bool) or (isinstance(value, str) and value.isidentifier()):
        return as_text(value)
    result = parameter(value, {})
    return int(result) if result.is_integer() and abs(result) < 2**63 else result  # a table's integers have 64 bits
