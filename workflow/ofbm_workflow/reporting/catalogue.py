"""The figures and tables that a study can have, and what each needs. Item `x` of set `s` is `figures.s.x`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from ofbm_core.errors import InputError, check_choice

from ..aggregation.power import matching_nulls
from ..config.places import located
from ..config.studies import Cell, Study
from ..methods.seam import built_in
from ..paths import WORKFLOW
from .declared import caption_of, check_figure, check_font

PAPERS = ("bivariate", "equality", "sort", "graph", "dip")
_SUFFIXES = {"figures": ("png", "pdf", "csv"), "tables": ("md", "tex", "csv")}


@dataclass(frozen=True)
class Need:
    text: str
    met: Callable[[Study], object]


def _cell_with(*names: str, null: bool | None = None, gap: bool | None = None) -> Need:
    """A cell that runs a method of one of these names or kinds."""

    def fits(cell: Cell) -> bool:
        runs = any(v.name in names or v.method.kind in names for v in cell.settings.variants)
        return runs and null in (None, cell.settings.n_groups == 1) and gap in (None, "gap" in cell.swept)

    text = (
        f"a scenario with the method {' or '.join(names)}"
        + {True: ", one exponent", False: ", unequal exponents", None: ""}[null]
    )
    text += {True: " and a swept `gap`", False: " and no swept `gap`", None: ""}[gap]
    return Need(text, lambda study: any(map(fits, study.cells)))


def _has_errors(study: Study) -> bool:
    listed = ((cell.settings.resamples, v.method) for cell in study.cells for v in cell.settings.estimators)
    return any(method.uses_path or (resamples and method.has_bootstrap) for resamples, method in listed)


def _has_axis(study: Study) -> bool:
    varied = len({(cell.scenario, cell.settings.hurst, cell.settings.n_samples) for cell in study.cells})
    return varied > len({cell.scenario for cell in study.cells}) and bool(_POWER.met(study))


def _has_pvalues(study: Study, cells: Iterable[tuple[int, str]]) -> bool:
    chosen = set(cells)
    variants = (v for i, cell in enumerate(study.cells) for v in cell.settings.methods if (i, v.name) in chosen)
    return any(variant.method.gives_pvalue for variant in variants)


def _null_pvalues(study: Study) -> bool:
    return _has_pvalues(
        study, ((i, v.name) for i, c in enumerate(study.cells) if c.settings.n_groups == 1 for v in c.settings.methods)
    )


_POWER, _CLUSTERS = _cell_with("test", "clustering", null=False), _cell_with("clustering")
_BASELINE = Need("a baseline", lambda study: study.baselines)
_NODES = Need("the scenario m6_scenario4", lambda study: any(cell.scenario == "m6_scenario4" for cell in study.cells))
_GRAPH_PAPER = Need(
    "a scenario of the graph paper, with a swept `finer`",
    lambda study: any(cell.scenario.startswith("m6_scenario") and "finer" in cell.swept for cell in study.cells),
)
_CHI2_NULL = _cell_with("chi2", null=True, gap=False)
# For each set: what a study must have to use it, and its items, each with what it needs besides.
SETS: dict[str, tuple[Need | None, dict[str, Need | None]]] = {
    "bivariate": (
        _cell_with("pair", gap=True),
        {"fig1": None, "fig2": None, "fig3": _cell_with("example"), "fig4": None, "fig5": None},
    ),
    "equality": (
        _cell_with("chi2"),
        {"fig1": _CHI2_NULL, "fig2": _CHI2_NULL, "fig3": _CHI2_NULL, "fig4": _cell_with("chi2", gap=True)},
    ),
    "sort": (
        _cell_with("sort"),
        {
            "fig2": _cell_with("sort", null=True),
            "fig3": _cell_with("example"),
            "fig4": None,
            "table1": _cell_with("sort", null=True),
            "table2": None,
        },
    ),
    "graph": (
        _cell_with("graph"),
        {"fig1": _cell_with("graph", null=True), "fig2": None, "table1": _NODES, "table2": None, "table3": None},
    ),
    "dip": (_cell_with("dip", gap=True), {"fig1": None, "fig2": _cell_with("dip", null=True), "fig3": None}),
    "mixing": (_cell_with("graph"), {"ari_spread": None, "rmse_spread": _cell_with("eigen_bc"), "table_spread": None}),
    "floor": (_GRAPH_PAPER, {"table_floor": None}),
    "reconstruction": (_GRAPH_PAPER, {"predicted": None, "table_counts": None, "table_predictions": None}),
    "comparison": (
        _CLUSTERS,
        {
            "clustering": None,
            "testing": _cell_with("test"),
            "estimation": None,
            "table_clustering": None,
            "table_coverage": _cell_with("invariant_clustering"),
        },
    ),
    "efficiency": (_CLUSTERS, {"error": None, "count": None, "table_samples": None}),
    "calibration": (
        _cell_with("invariant_test"),
        {
            "level": _cell_with("invariant_test", null=True),
            "power": _cell_with("invariant_test", null=False, gap=True),
            "table_rejections": None,
        },
    ),
    "standard": (
        None,
        {
            "level": _cell_with("test", "clustering", null=True),
            "power": _POWER,
            "corrected_power": Need("a matching null", lambda study: _has_pvalues(study, matching_nulls(study.cells))),
            "contrasts": _BASELINE,
            "qq_pvalues": Need("p-values under the null", _null_pvalues),
            "qq_estimates": None,
            "cluster_counts": _CLUSTERS,
            "scores": _CLUSTERS,
            "rmse": None,
            "bias": None,
            "coverage": Need("standard errors", _has_errors),
            "table_rejections": _cell_with("test", "clustering"),
            "table_thresholds": Need("several N, or a swept gap", _has_axis),
            "table_contrasts": _BASELINE,
            "table_scores": _CLUSTERS,
            "table_rmse": None,
        },
    ),
    "none": (None, {}),
}


@dataclass(frozen=True)
class Item:
    set: str  # "declared" for a figure of the user's own
    name: str
    caption: str = ""

    @property
    def is_table(self) -> bool:
        return self.set != "declared" and self.name.startswith("table")

    @property
    def folder(self) -> str:
        return "tables" if self.is_table else "figures"

    @property
    def files(self) -> list[str]:
        """Relative to the study's folder. The first is the one to show."""
        return [f"{self.folder}/{self.name}.{suffix}" for suffix in _SUFFIXES[self.folder]]

    @property
    def title(self) -> str:
        if self.set in PAPERS:
            return self.name.replace("fig", "Figure ").replace("table", "Table ")
        return self.caption.partition(". ")[0]

    @property
    def body(self) -> str:
        """The caption, for use under the title."""
        return self.caption.removeprefix(f"{self.title}. ")


def item(key: str, name: str) -> Item:
    return Item(key, name, " ".join((WORKFLOW / "captions" / key / f"{name}.rst").read_text(encoding="utf-8").split()))


def items_of(study: Study, say: Callable[[str], None] = lambda text: None) -> list[Item]:
    """The study's own figures, and those items of its set that it can fill. A set that it cannot is refused."""
    with located("studies", study.name, "outputs"):
        check_choice("set of outputs", study.outputs, SETS)
        required, needs = SETS[study.outputs]
        if required and not required.met(study):
            raise InputError(f"The set '{study.outputs}' needs {required.text}. `outputs: standard` suits any study.")
    with located("studies", study.name, "style"):
        check_font(study.style.font)
    items = []
    for name, figure in sorted(study.figures.items()):
        check_figure(study, name, figure)
        items.append(Item("declared", name, caption_of(name, figure)))
    for name, need in needs.items():
        if not need or need.met(study):
            items.append(item(study.outputs, name))
        elif required:
            say(f"Study '{study.name}' leaves out {name}, which needs {need.text}.")
    if study.baselines and study.outputs not in ("standard", "none"):
        items += [item("standard", name) for name, need in SETS["standard"][1].items() if need is _BASELINE]
    return [each for each in items if each.set == "declared" or each.is_table or each.name not in study.figures]


def colours_of(names: Sequence[str]) -> dict[str, int]:
    """Each method's place in the palette: its own if it is built in, and otherwise one for the whole config."""
    fixed = {name: method.colour for (_, name), method in built_in().items() if method.colour is not None}
    others = [name for name in names if name not in fixed]
    return fixed | {name: max(fixed.values()) + 1 + i for i, name in enumerate(others)}
