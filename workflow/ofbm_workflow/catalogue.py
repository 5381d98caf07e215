"""The figures and tables that a study can have. Item `x` of set `s` is drawn by `figures.s.x`."""

from dataclasses import dataclass
from pathlib import Path

from .methods import METHODS
from .paths import WORKFLOW
from .studies import Cell, Study

PAPERS = ("bivariate", "equality", "sort", "graph", "dip")
SETS = {
    "bivariate": ("fig1", "fig2", "fig3", "fig4", "fig5"),
    "equality": ("fig1", "fig2", "fig3", "fig4"),
    "sort": ("fig2", "fig3", "fig4", "table1", "table2"),
    "graph": ("fig1", "fig2", "table1", "table2", "table3"),
    "dip": ("fig1", "fig2", "fig3"),
    "mixing": ("ari_spread", "rmse_spread", "table_spread"),
    "comparison": ("clustering", "testing", "estimation", "table_clustering", "table_coverage"),
    "calibration": ("level", "power", "table_rejections"),
    "standard": (
        *("level", "power", "qq_pvalues", "qq_estimates", "cluster_counts", "scores", "rmse"),
        *("table_rejections", "table_scores", "table_rmse"),
    ),
    "none": (),
}


@dataclass(frozen=True)
class Item:
    set: str
    name: str

    @property
    def is_table(self) -> bool:
        return self.name.startswith("table")

    @property
    def files(self) -> list[str]:
        """Relative to the study's folder. The first is the one to show."""
        if self.is_table:
            return [f"tables/{self.name}.{suffix}" for suffix in ("md", "tex", "csv")]
        return [f"figures/{self.name}.{suffix}" for suffix in ("png", "pdf")]

    @property
    def caption_file(self) -> Path:
        return WORKFLOW / "captions" / self.set / f"{self.name}.rst"

    @property
    def caption(self) -> str:
        return " ".join(self.caption_file.read_text(encoding="utf-8").split())

    @property
    def title(self) -> str:
        if self.set in PAPERS:
            return self.name.replace("fig", "Figure ").replace("table", "Table ")
        return self.caption.partition(". ")[0]

    @property
    def body(self) -> str:
        """The caption, for use under the title."""
        return self.caption.removeprefix(f"{self.title}. ")


def items_of(study: Study) -> list[Item]:
    """The study's set; of the standard set, what its methods and scenarios allow."""
    names = SETS[study.outputs]
    if study.outputs == "standard":
        deciding = [cell for cell in study.cells if any(METHODS[name].decides for name in cell.settings.methods)]
        null = [cell for cell in deciding if _is_null(cell)]
        clusters = any(METHODS[name].cluster for cell in deciding for name in cell.settings.methods)
        allowed = {
            "level": bool(null),
            "power": len(null) < len(deciding),
            "qq_pvalues": any(set(cell.settings.methods) - {"graph", "example"} for cell in null),
            "table_rejections": bool(deciding),
            **dict.fromkeys(("cluster_counts", "scores", "table_scores"), clusters),
        }
        names = tuple(name for name in names if allowed.get(name, True))
    return [Item(study.outputs, name) for name in names]


def _is_null(cell: Cell) -> bool:
    return len(set(cell.settings.hurst)) == 1
