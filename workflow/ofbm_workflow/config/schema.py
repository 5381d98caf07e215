"""Declare the keys of a config, as typed objects. Those that decide simulated values are in settings.py."""

import reprlib
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, Field, ValidationError, create_model, model_validator

from ofbm_core.limits import MAX_SAMPLES

from .forms import (
    Correction,
    Count,
    Filled,
    Form,
    Level,
    Names,
    Number,
    OneOrMore,
    Range,
    Real,
    Text,
    UnknownKeyError,
    Use,
    Whole,
    key,
)
from .places import ConfigError, describe
from .settings import DECLARED

_COUNT = "a whole number of at least 1"
Model = TypeVar("Model", bound=BaseModel)


class Style(Form):
    width: Annotated[Real, Field(ge=2, le=30)] | None = key(
        None, "The width of a figure, in inches.", "a width from 2 to 30 inches", shown="7.2"
    )
    height: Annotated[Real, Field(ge=1, le=30)] | None = key(
        None, "The height of a figure, in inches.", "a height from 1 to 30 inches", shown="to suit its panels"
    )
    font: Text | None = key(None, "A font family, such as `serif` or `Arial`.", "a font's name", shown="DejaVu Sans")
    font_size: Annotated[Real, Field(ge=4, le=40)] | None = key(
        None, "The size of labels, in points.", "a size from 4 to 40 points", shown="9"
    )
    letters: bool = key(True, "Whether the panels of a figure have the letters (a), (b) and so on.", "true or false")
    footnote: bool | Text = key(
        True,
        "A text replaces the line that gives the replicates. With `false`, nothing stands under a figure of full "
        "size, and its caption tells of failed replicates.",
        "true, false or a text",
        union_mode="left_to_right",
    )

    def updated(self, other: "Style") -> "Style":
        """Return this style with the keys that another one sets."""
        names = other.given() & set(Style.model_fields)
        return self.model_copy(update={name: getattr(other, name) for name in names})


class OutputEntry(Style):
    """A figure or a table of the user's own: declared by these keys, or made by a function."""

    use: Text = key("", "A function that makes it instead. Any other key is then a parameter.", "a function's name")
    parameters: dict[str, Any] = Field({}, exclude=True)
    caption: Text = key("", "Its caption.", "a text", shown="from its content")
    where: dict[str, OneOrMore[Number]] = key(
        {}, "Keep the rows whose columns have these values.", "columns, each with a value or a list"
    )
    labels: dict[str, Text] = key(
        {}, "Your words for `x`, `y`, a column, a method or any other value.", "names, each with a text"
    )

    @model_validator(mode="before")
    @classmethod
    def _gather_parameters(cls, values: Any) -> Any:
        """Take the keys that a function's entry does not share with all others for its parameters."""
        if not isinstance(values, Mapping):
            return values
        if not values.get("use"):
            if "parameters" in values:
                raise UnknownKeyError("parameters", [name for name in cls.model_fields if name != "parameters"])
            return values
        shared = {name: value for name, value in values.items() if name in (*Style.model_fields, "use", "caption")}
        parameters = {name: value for name, value in values.items() if name not in shared}
        return shared | {"parameters": parameters}


class FigureEntry(OutputEntry):
    y: Text = key(
        "",
        "A quantity of the summary. `rejection_rate_difference` and the like are the contrasts.",
        "a quantity",
        shown="required",
    )
    x: Text = key(
        "", "A column of the summary, such as `n_samples`, `alpha` or a swept name.", "a column", shown="required"
    )
    colour: Text = key("method", "The column whose values get a line each.", "a column")
    panels: Names[Text] = key([], "The column, or columns, whose values get a panel each.", "a column, or a list")
    log: Names[Literal["x", "y"]] = key([], "The axes with a logarithmic scale: `x`, `y` or both.", "x, y or [x, y]")
    limits: dict[Literal["x", "y"], tuple[Real, Real]] = key(
        {}, "The ends of an axis, as in `{{y: [0, 1]}}`.", "x or y, each with two numbers"
    )


class TableEntry(OutputEntry):
    value: Names[Text] = key([], "A quantity of the summary, or a list.", "a quantity, or a list", shown="required")
    rows: Names[Text] = key(
        [], "The columns of the summary that name the rows.", "a column, or a list", shown="as needed"
    )
    columns: Names[Text] = key(
        ["method"], "Those whose values get a column each. Several give grouped headers.", "a column, or a list"
    )
    decimals: Annotated[Whole, Field(ge=0, le=12)] | None = key(
        None, "Of each value and its error.", "a whole number up to 12", shown="3, or more for small values"
    )
    errors: bool = key(True, "Whether each standard error follows its value, in brackets.", "true or false")


class _RunKeys(Form):
    sample_sizes: OneOrMore[Number] | None = key(
        None, "The lengths N of the series.", "a list, such as [4096, 2^14]", shown="required"
    )
    alpha: OneOrMore[Level] = key(
        [0.01, 0.05, 0.1],
        "One level or several, up to 0.5. Figures that show one take the nearest to 0.05.",
        "a level in (0, 0.5], or a list of them",
    )
    correction: Correction = key(
        "bh",
        "The correction for multiple tests in {corrected}: `bh` (Benjamini–Hochberg), "
        "`by` (Benjamini–Yekutieli) or `bonferroni`.",
        "'bh', 'by' or 'bonferroni'",
    )
    statistics: Names[Text | Use] = key(
        [],
        "[Functions of your own](plugins.md) whose numbers are recorded for each realization.",
        "a list of statistics",
    )
    measures: Names[Text | Use] = key(
        [], "[Functions of your own](plugins.md) that score each estimator in each cell.", "a list of measures"
    )
    replicates: Number = key(
        100,
        "The number of realizations of each cell, or with `precision` the most. It may depend on `N`, `M` and the "
        "swept names, as in `5000 if gap == 0 else 1000`.",
        _COUNT,
    )
    precision: dict[str, Annotated[Real, Field(ge=1e-100)]] = key(
        {},
        "Quantities, each with the [standard error to reach](#replicates-to-a-precision).",
        "quantities, each with a positive number of at least 1e-100, such as {rejection_rate: 0.01}",
    )
    solve: dict[str, Annotated[Real, Field(gt=0, lt=1)]] = key(
        {},
        "Rates, each with a target. The run [searches for the N](#how-many-samples) that reaches it.",
        "rates, each with a target between 0 and 1, such as {rejection_rate: 0.8}",
    )
    solve_up_to: Annotated[Count, Field(le=MAX_SAMPLES)] = key(
        2**20, "The largest N that `solve` adds.", "a whole number up to 2^27", shown="`2^20`"
    )
    quick_replicates: Number = key(8, "The most replicates at quick size. It may depend on `N` and `M`.", _COUNT)
    batch_size: Count | None = key(
        None, "The replicates in one job. It changes no value.", _COUNT, shown="from `job_seconds`"
    )
    skip_nonexistent: bool = key(
        False, "Leave out the points of a sweep at which no process exists, and say so on the figures.", "true or false"
    )
    sweep: dict[str, Range | OneOrMore[Any]] = key(
        {},
        "Names, each with its values. See [Sweeps](#sweeps).",
        "names, each with a list of values or {from, to, step}",
    )


if TYPE_CHECKING:
    Scenario = _RunKeys
else:
    _SETTING_KEYS = {name: (declaration.form, declaration.key) for name, declaration in DECLARED.items()}
    Scenario = create_model("Scenario", __base__=_RunKeys, **_SETTING_KEYS)


class StudyEntry(Scenario):
    scenarios: dict[str, Scenario] = key(
        ...,
        "Scenarios by name: any text without a slash or a leading dot. Cells are numbered in their natural order.",
        "at least one named scenario, each a mapping such as {hurst: [0.5, 0.8]}",
        min_length=1,
    )
    seed: Annotated[Whole, Field(ge=0)] | None = key(
        None,
        "A seed of its own, for replicates and random matrices that no other study has.",
        "a whole number of at least 0",
        shown="the top level's",
    )
    description: Text = key("", "A line for the report.", "a line of text")
    baseline: Names[Text] = key(
        [],
        "A method or an estimator with which all others of its kind are [compared](results.md#comparing-methods). "
        "List one of each kind at most.",
        "a method's name",
    )
    outputs: Names[Text] = key(
        ["standard"],
        "A set of [figures and tables](figures.md), or a list of sets. `standard` suits any study, and `none` gives "
        "only the summaries.",
        "the name of a set of figures and tables, such as standard, or a list of those",
        shown="`standard`",
    )
    figures: dict[str, FigureEntry] = key(
        {}, "[Figures of your own](figures.md), by name.", "named figures, such as {power: {y: rejection_rate, x: gap}}"
    )
    tables: dict[str, TableEntry] = key(
        {},
        "[Tables of your own](figures.md), by name.",
        "named tables, such as {errors: {value: rmse, rows: n_samples, columns: method}}",
    )
    components: dict[str, Text | Filled[Text]] = key(
        {},
        "[Your names](figures.md#ready-to-submit) for the parameters. A list names each component.",
        "parameters, each with a text or a list, such as {hurst: [rough, smooth]}",
    )
    published: Text = key(
        "", "A CSV file of [printed values](published.md), against which the study is judged.", "a file's name"
    )
    null_at: dict[str, OneOrMore[Number]] = key(
        {},
        "The cells in which the tests' [null hypothesis](results.md#another-null-hypothesis) holds: values of swept "
        "names, or of `scenario`.",
        "swept names, each with a value, such as {eta: 0}",
        shown="those with one exponent",
    )
    style: Style = key(
        Style(),
        "The study's own [style](figures.md#style).",
        "{width, height, font, font_size, letters, footnote}",
        shown="none",
    )


class ProjectEntry(Form):
    studies: dict[str, StudyEntry] = key(
        ...,
        "Studies by name. A name takes letters, digits, `_`, `-` and `.`.",
        "at least one named study, each a mapping of settings and scenarios",
        min_length=1,
    )
    include: Names[Text] = key(
        [],
        "Files with more `studies`, and the `plugins` and `inputs` of those. This file's values override theirs.",
        "a list of files",
    )
    plugins: Names[Text] = key(
        [], "Python files with [your own methods](plugins.md). They are run as code.", "a list of files"
    )
    inputs: Names[Text] = key(
        [],
        "Files, folders or patterns that plugins read, besides [those they name](plugins.md#what-a-plugin-sees).",
        "a list of files, such as [data/*.parquet]",
    )
    results_dir: Text = key(
        "results", "Where everything is written.", "a folder, with no braces in its name", pattern=r"^[^{}\n\x00]+$"
    )
    seed: Annotated[Whole, Field(ge=0)] = key(0, "The root of all random numbers.", "a whole number of at least 0")
    size: Literal["quick", "full"] = key(
        "full", "`quick` runs the same grids with `quick_replicates`, and marks every figure.", "'quick' or 'full'"
    )
    only: Names[Text] = key(
        [],
        "The studies to run. The report and the scorecard then cover only those.",
        "study names, separated by commas",
        shown="all",
    )
    job_seconds: Annotated[Real, Field(gt=0)] | None = key(
        None,
        "The estimated length of a simulation job. It changes no value.",
        "a positive number of seconds",
        shown="10 to 300, [by the scenario's size](running.md#jobs)",
    )
    style: Style = key(
        Style(),
        "The [style](figures.md#style) of all figures.",
        "{width, height, font, font_size, letters, footnote}",
        shown="none",
    )


# The keys that hold entries by name, and the form of each entry.
_NAMED_ENTRIES: dict[str, type[BaseModel]] = {
    "studies": StudyEntry,
    "scenarios": Scenario,
    "figures": FigureEntry,
    "tables": TableEntry,
}


def validated(model: type[Model], values: Mapping[str, Any], prefix: Sequence[str] = ()) -> Model:
    """Return the values as a typed object, or refuse them in our own words. `prefix` is their place in the config."""
    try:
        return model.model_validate(values)
    except ValidationError as failure:
        errors = failure.errors()
    for error in errors:  # a mistyped key also shows up as a missing one, so unknown keys come first
        cause = error.get("ctx", {}).get("error")
        if isinstance(cause, UnknownKeyError):
            raise ConfigError(f"Config error in {describe([*prefix, *error['loc'], cause.key])}: {cause}")
    path = errors[0]["loc"]
    if errors[0]["type"] == "missing":
        message = f"The key '{path[-1]}' is missing."
    else:
        message = _describe_mismatch(model, values, path)
    raise ConfigError(f"Config error in {describe([*prefix, *path])}: {message}")


def _describe_mismatch(model: type[BaseModel], values: Mapping[str, Any], path: Sequence[Any]) -> str:
    """Say what the last declared key on the path expects, and what stands there."""
    name, *rest = path
    found = values[name]
    if name == "style" and rest:
        return _describe_mismatch(Style, found, rest)
    if name in _NAMED_ENTRIES and rest:
        entry_name, *within = rest
        found = found[entry_name]
        if within and isinstance(found, Mapping):
            return _describe_mismatch(_NAMED_ENTRIES[name], found, within)
    extra: Any = model.model_fields[name].json_schema_extra
    return f"Expected {extra['expected']}, but found {reprlib.repr(found)}."
