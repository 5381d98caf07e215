"""Check a figure that a config declares, before anything is simulated."""

import re
from typing import Any

from ofbm_core.errors import InputError, check_choice

from ..aggregation.power import matching_nulls
from ..aggregation.summaries import SCORES, quantities_of
from ..config.expressions import number
from ..config.places import located
from ..config.schema import FigureEntry
from ..config.studies import Study

DIFFERENCE = "_difference"  # after a quantity: its contrast with the baseline
_NAMES = {
    "rejection_rate": "Rejection rate",
    "size_corrected_power": "Size-corrected power",
    "ari": "ARI",
    "nmi": "NMI",
    "rmse": "RMSE",
    "sd": "Standard deviation",
    "correct_count_rate": "Right count",
    "n_samples": "Sample size N",
    "n_components": "Components M",
    "alpha": "Nominal level α",
}


def name_of(key: str) -> str:
    """A quantity or a column, as an axis names it."""
    if key.endswith(DIFFERENCE) and any(key.removesuffix(DIFFERENCE) in scores for scores in SCORES.values()):
        return f"{name_of(key.removesuffix(DIFFERENCE))}, minus baseline"
    return _NAMES.get(key) or (key.capitalize() if key in ("bias", "coverage") else key.replace("_", " "))


def caption_of(name: str, figure: FigureEntry) -> str:
    y, x = (
        figure.labels.get(axis) or figure.labels.get(key) or name_of(key)
        for axis, key in (("y", figure.y), ("x", figure.x))
    )
    return f"{name}. {y} against: {x}. Bands and whiskers are 95% confidence intervals."


def matching(wanted: list[Any], values: list[Any]) -> list[Any]:
    """The values that `where` asks for. It may write a number as 2^14, and octaves as 4-8."""

    def forms(value: Any) -> set[Any]:
        try:
            return {str(value).replace("–", "-"), number(value, {})}
        except InputError:
            return {str(value).replace("–", "-")}

    kept = []
    for each in wanted:
        found = [v for v in values if (v.replace("–", "-") if isinstance(v, str) else round(v, 12)) in forms(each)]
        if not found:
            raise InputError(f"No row has the value {each!r}. There are: {', '.join(map(str, values[:20]))}.")
        kept += found
    return kept


def check_figure(study: Study, name: str, figure: FigureEntry) -> None:
    path = ("studies", study.name, "figures", name)
    with located(*path):
        if not re.fullmatch(r"\w[\w-]{0,99}", name):
            raise InputError("This name is unsafe as a path. Use letters, digits, '_' and '-'.")
    variants = {variant.name: variant for cell in study.cells for variant in cell.settings.variants}
    kinds = {variants[baseline].method.kind for baseline in study.baselines}
    corrected = {name for _, name in matching_nulls(study.cells) if variants[name].method.gives_pvalue}
    known: dict[str, list[str]] = {}  # each quantity, with the methods that have it
    for key, variant in variants.items():
        paired = SCORES[variant.method.kind] if variant.method.kind in kinds and key not in study.baselines else ()
        for quantity in (*quantities_of(variant), *(score + DIFFERENCE for score in paired)):
            if quantity != "size_corrected_power" or key in corrected:
                known.setdefault(quantity, []).append(key)
    with located(*path, "y"):
        if figure.y not in known and figure.y.endswith(DIFFERENCE) and not study.baselines:
            raise InputError("A difference needs a `baseline` in the study.")
        if figure.y not in known and figure.y == "size_corrected_power":
            raise InputError("This needs a cell with equal exponents and otherwise the same settings. Add one.")
        check_choice("quantity", figure.y, known)
    columns: dict[str, Any] = study.columns | {
        "method": known[figure.y],
        "alpha": sorted({alpha for cell in study.cells for alpha in cell.alphas}),
        "index": list(range(1 + max(len(study.cells), *study.columns["n_components"]))),
    }
    for key, names in (
        ("x", [figure.x]),
        ("colour", [figure.colour]),
        ("panels", figure.panels),
        ("where", figure.where),
    ):
        with located(*path, key):
            for column in names:
                check_choice("column", column, columns)
                if key == "where":
                    matching(figure.where[column], [x for x in dict.fromkeys(columns[column]) if x is not None])
    with located(*path, "labels"):
        for text in figure.labels.values():
            _check_mathematics(text)
    with located(*path, "font"):
        check_font(figure.font)


def check_font(font: str | None) -> None:
    if font:
        from matplotlib import font_manager

        try:
            font_manager.findfont(font_manager.FontProperties(family=[font]), fallback_to_default=False)
        except ValueError:
            check_choice("font", font, ["serif", "sans-serif", *sorted(font_manager.get_font_names())])


def _check_mathematics(text: str) -> None:
    if (dollars := text.count("$") - text.count("\\$")) and dollars % 2 == 0:
        from matplotlib.mathtext import MathTextParser

        try:
            MathTextParser("path").parse(text)
        except ValueError as error:
            raise InputError(f"{text!r} is not mathematics that matplotlib can set.{error}") from None
