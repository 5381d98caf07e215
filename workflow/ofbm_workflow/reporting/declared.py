"""Check the figures, tables and precisions that a config declares, before anything is simulated."""

from collections.abc import Iterable
from typing import Any

from ofbm_core.errors import InputError, check_choice

from ..aggregation.nulls import matching_nulls
from ..aggregation.summaries import is_users_statistic, paired_quantities, quantities_of
from ..config.expressions import matching
from ..config.places import located
from ..config.schema import FigureEntry, TableEntry
from ..config.studies import Study

DIFFERENCE = "_difference"  # after a quantity: its contrast with the baseline
_NAMES = {
    "rejection_rate": "Rejection rate",
    "size_corrected_power": "Size-corrected power",
    "ari": "ARI",
    "nmi": "NMI",
    "rmse": "RMSE",
    "sd": "Standard deviation",
    "bias": "Bias",
    "coverage": "Coverage",
    "correct_count_rate": "Right count",
    "n_samples": "Sample size N",
    "n_components": "Components M",
    "alpha": "Nominal level α",
}


def name_of(key: str) -> str:
    """A quantity or a column, as an axis names it."""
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
            statistics = {v.name for cell in study.cells for v in cell.settings.methods if is_users_statistic(v)}
            if not name.endswith("_rate") and not statistics.issuperset(methods):
                raise InputError(f"'{name}' is no share of replicates. Name one, such as rejection_rate.")
    with located("studies", study.name, "precision"):
        for name in sorted({name for cell in study.cells for name in cell.precision}):
            _methods_with(study, name)
            if name == "size_corrected_power" or name.endswith(DIFFERENCE):
                raise InputError(f"'{name}' is a comparison. Name a quantity of one method in one cell.")


def checked_caption(study: Study, name: str, entry: FigureEntry | TableEntry) -> str:
    if isinstance(entry, FigureEntry):
        path, key = ("studies", study.name, "figures", name), "y"
        quantities = [entry.y] if entry.y else []
        named = {"x": [entry.x], "colour": [entry.colour], "panels": entry.panels}
    else:
        path, key, quantities = ("studies", study.name, "tables", name), "value", entry.value
        named = {"rows": entry.rows, "columns": entry.columns}
    if not quantities or named.get("x") == [""]:
        raise InputError(f"The key '{'x' if quantities else key}' is missing.")
    with located(*path, key):
        methods = [method for quantity in quantities for method in _methods_with(study, quantity)]
    columns: dict[str, Any] = study.columns | {
        "method": methods,
        "quantity": quantities,
        "alpha": sorted({alpha for cell in study.cells for alpha in cell.alphas}),
        "index": list(range(1 + max(len(study.cells), *(cell.settings.shape.channels for cell in study.cells)))),
    }
    parameters = sorted({name for cell in study.cells for name in cell.settings.other_parameters})
    columns.setdefault("parameter", ["hurst", *parameters])
    if parameters or study.components:
        columns["component"] = []  # a name for the parameter and the index, which `where` takes instead
    for key, names in (named | {"where": list(entry.where)}).items():
        with located(*path, key):
            for column in names:
                check_choice("column", column, columns)
                if key == "where" and column == "component":
                    raise InputError("`component` is only for showing. Pick rows by `parameter` and `index`.")
                if key == "where":
                    matching(entry.where[column], [x for x in dict.fromkeys(columns[column]) if x is not None])
    what = ", ".join(entry.labels.get(quantity) or name_of(quantity) for quantity in quantities)
    if isinstance(entry, TableEntry):
        return f"{what}. Monte Carlo standard errors are in brackets."
    with located(*path, "labels"):
        _check_mathematics(entry.labels.values())
    with located(*path, "limits"):
        for axis, (low, high) in entry.limits.items():
            if low == high or (axis in entry.log and min(low, high) <= 0):
                raise InputError(f"Give two different ends for {axis}, and on a logarithmic axis positive ones.")
    x = entry.labels.get("x") or entry.labels.get(entry.x) or name_of(entry.x)
    return f"{entry.labels.get('y', what)} against: {x}. Bands and whiskers are 95% confidence intervals."


def _methods_with(study: Study, quantity: str) -> list[str]:
    """The methods whose summary may hold it."""
    variants = {
        v.name: (cell, v) for cell in sorted(study.cells, key=lambda c: len(c.measures)) for v in cell.settings.variants
    }
    kinds = {variants[baseline][1].method.kind for baseline in study.baselines}
    nulls = matching_nulls(study.cells) if quantity == "size_corrected_power" else {}
    known: dict[str, list[str]] = {}
    for name, (cell, variant) in variants.items():
        paired = (
            paired_quantities(cell, variant) if variant.method.kind in kinds and name not in study.baselines else ()
        )
        for each in (*quantities_of(cell, variant), *(score + DIFFERENCE for score in paired)):
            if each != "size_corrected_power" or (variant.method.gives_pvalue and any(name == n for _, n in nulls)):
                known.setdefault(each, []).append(name)
    # What a user's statistic returns is known only when it has run.
    statistics = [name for name, (_, v) in variants.items() if v.method.kind == "statistic" and v.method.averaged]
    if quantity not in known and not statistics:
        if quantity.endswith(DIFFERENCE) and not study.baselines:
            raise InputError("A difference needs a `baseline` in the study.")
        if quantity == "size_corrected_power":
            raise InputError("This needs a cell with equal exponents and otherwise the same settings. Add one.")
        check_choice("quantity", quantity, known)
    return known.get(quantity, []) + statistics


def check_font(font: str | None) -> None:
    if font:
        from matplotlib import font_manager

        try:
            font_manager.findfont(font_manager.FontProperties(family=[font]), fallback_to_default=False)
        except ValueError:
            check_choice("font", font, ["serif", "sans-serif", *sorted(font_manager.get_font_names())])


def _check_mathematics(texts: Iterable[str]) -> None:
    for text in texts:
        if (dollars := text.count("$") - text.count("\\$")) and dollars % 2 == 0:
            from matplotlib.mathtext import MathTextParser

            try:
                MathTextParser("path").parse(text)
            except ValueError as error:
                raise InputError(f"{text!r} is not mathematics that matplotlib can set.{error}") from None
