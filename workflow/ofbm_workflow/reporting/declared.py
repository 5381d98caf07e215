"""Check the figures, tables and precisions that a config declares, before anything is simulated."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ofbm_core.errors import InputError, check_choice

from ..aggregation.nulls import matching_nulls
from ..aggregation.summaries import RATES, is_users_statistic, paired_quantities, quantities_of
from ..config.expressions import matching
from ..config.places import located
from ..config.schema import FigureEntry, TableEntry
from ..config.studies import Cell, Study
from ..methods.calls import Variant
from ..methods.kinds import gives_pvalue

DIFFERENCE = "_difference"  # after a quantity: its contrast with the baseline
_NAMES = {
    "rejection_rate": "Rejection rate",
    "size_corrected_power": "Size-corrected power",
    "ari": "ARI",
    "nmi": "NMI",
    "rmse": "RMSE",
    "sd": "Standard deviation",
    "bias": "Bias",
    "mean": "Mean",
    "variance": "Variance",
    "coverage": "Coverage",
    "correct_count_rate": "Right count",
    "n_samples": "Sample size N",
    "n_components": "Components M",
    "alpha": "Nominal level α",
}


def name_of(key: str) -> str:
    """Return a quantity or a column, as an axis names it."""
    if key.endswith(DIFFERENCE):
        return f"{name_of(key.removesuffix(DIFFERENCE))}, minus baseline"
    return _NAMES.get(key) or key.replace("_", " ")


def check_study(study: Study) -> None:
    with located("studies", study.name, "style"):
        check_font(study.style.font)
    with located("studies", study.name, "components"):
        for names in study.components.values():
            _check_mathematics([names] if isinstance(names, str) else names)
    with located("studies", study.name, "solve"):
        for name in sorted({name for cell in study.cells for name in cell.solve}):
            methods = _methods_with(study, name)
            variants = [variant for cell in study.cells for variant in cell.settings.methods]
            # Whether a statistic or a diagnostic is a share shows only once it has run.
            unknown = {each.name for each in variants if is_users_statistic(each) or name in each.method.diagnostics}
            if name not in RATES and not unknown.issuperset(methods):
                raise InputError(f"'{name}' is no share of replicates. Name one, such as rejection_rate.")
    with located("studies", study.name, "precision"):
        for name in sorted({name for cell in study.cells for name in cell.precision}):
            _methods_with(study, name)
            if name == "size_corrected_power" or name.endswith(DIFFERENCE):
                raise InputError(f"'{name}' is a comparison. Name a quantity of one method in one cell.")


def checked_caption(study: Study, name: str, entry: FigureEntry | TableEntry) -> str:
    """Refuse a declared figure or table that could not be made, and return its caption."""
    if isinstance(entry, TableEntry):
        path = "studies", study.name, "tables", name
        if not entry.value:
            raise InputError("The key 'value' is missing.")
        _check_columns(study, path, "value", entry.value, {"rows": entry.rows, "columns": entry.columns}, entry.where)
        what = ", ".join(entry.labels.get(quantity) or name_of(quantity) for quantity in entry.value)
        return f"{what}. Monte Carlo standard errors are in brackets." if entry.errors else f"{what}."

    path = "studies", study.name, "figures", name
    if not (entry.y and entry.x):
        raise InputError(f"The key '{'x' if entry.y else 'y'}' is missing.")
    named = {"x": [entry.x], "colour": [entry.colour], "panels": entry.panels}
    _check_columns(study, path, "y", [entry.y], named, entry.where)
    with located(*path, "labels"):
        _check_mathematics(entry.labels.values())
    with located(*path, "limits"):
        for axis, (low, high) in entry.limits.items():
            if low == high or (axis in entry.log and min(low, high) <= 0):
                raise InputError(f"Give two different ends for {axis}, and on a logarithmic axis positive ones.")
    x = entry.labels.get("x") or entry.labels.get(entry.x) or name_of(entry.x)
    y = entry.labels.get("y", entry.labels.get(entry.y) or name_of(entry.y))
    return f"{y} against: {x}. Bands and whiskers are 95% confidence intervals."


def _check_columns(
    study: Study,
    path: tuple[str, ...],
    quantity_key: str,
    quantities: list[str],
    named: Mapping[str, list[str]],
    where: Mapping[str, list[Any]],
) -> None:
    """Check an entry's quantities, the columns that its other keys name, and the values that it picks."""
    with located(*path, quantity_key):
        methods = [method for quantity in quantities for method in _methods_with(study, quantity)]
    columns = _possible_values(study) | {"method": methods, "quantity": quantities}
    for key, names in named.items():
        with located(*path, key):
            for column in names:
                check_choice("column", column, columns)
    with located(*path, "where"):
        for column, wanted in where.items():
            check_choice("column", column, columns)
            if column == "component":
                raise InputError("`component` is only for showing. Pick rows by `parameter` and `index`.")
            matching(wanted, [value for value in dict.fromkeys(columns[column]) if value is not None])


def _possible_values(study: Study) -> dict[str, list[Any]]:
    """Return the values that each column of the study's summary may hold, apart from the methods and quantities."""
    most_channels = max(cell.settings.shape.channels for cell in study.cells)
    most_components = max((np.size(value) for cell in study.cells for _, value in cell.settings.truth), default=0)
    # An index may also be the number of a null cell.
    largest_index = max(len(study.cells), most_channels, most_components)
    parameters = sorted({name for cell in study.cells for name in cell.settings.other_parameters})
    columns: dict[str, list[Any]] = study.columns | {"method": [], "quantity": []}
    columns["alpha"] = sorted({alpha for cell in study.cells for alpha in cell.alphas})
    columns["index"] = list(range(largest_index + 1))
    columns.setdefault("parameter", ["hurst", *parameters])
    if parameters or study.components:
        columns["component"] = []  # a name for the parameter and the index, which `where` takes instead
    return columns


def _methods_with(study: Study, quantity: str) -> list[str]:
    """Return the methods whose summary may hold a quantity. If there is none, say why."""
    homes: dict[str, tuple[Cell, Variant]] = {}  # for each method, the cell in which it has the most measures
    for cell in sorted(study.cells, key=lambda cell: len(cell.measures)):
        homes |= {variant.name: (cell, variant) for variant in cell.settings.variants}
    kinds_with_baseline = {variant.method.kind for name, (_, variant) in homes.items() if name in study.baselines}
    with_null = set()
    if quantity == "size_corrected_power":
        with_null = {name for _, name in matching_nulls(study.cells)}

    known = defaultdict(list)
    statistics = []  # what they return is known only when they have run
    for name, (cell, variant) in homes.items():
        method = variant.method
        own = list(quantities_of(cell, variant))
        if method.kind in kinds_with_baseline and name not in study.baselines:
            own += [score + DIFFERENCE for score in paired_quantities(cell, variant)]
        for each in own:
            if each != "size_corrected_power" or (gives_pvalue(method) and name in with_null):
                known[each].append(name)
        if is_users_statistic(variant):
            statistics.append(name)

    if quantity not in known and not statistics:
        if quantity.endswith(DIFFERENCE) and not study.baselines:
            raise InputError("A difference needs a `baseline` in the study.")
        if quantity == "size_corrected_power":
            raise InputError("This needs a cell with equal exponents and otherwise the same settings. Add one.")
        check_choice("quantity", quantity, known)
    return known[quantity] + statistics


def check_font(font: str | None) -> None:
    if font:
        from matplotlib import font_manager

        try:
            font_manager.findfont(font_manager.FontProperties(family=[font]), fallback_to_default=False)
        except ValueError:
            check_choice("font", font, ["serif", "sans-serif", *sorted(font_manager.get_font_names())])


def _check_mathematics(texts: Iterable[str]) -> None:
    for text in texts:
        n_dollars = text.count("$") - text.count("\\$")
        if n_dollars and n_dollars % 2 == 0:  # otherwise matplotlib takes it as plain text
            from matplotlib.mathtext import MathTextParser

            try:
                MathTextParser("path").parse(text)
            except ValueError as error:
                raise InputError(f"{text!r} is not mathematics that matplotlib can set.{error}") from None
