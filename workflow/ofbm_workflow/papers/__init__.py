"""Hold what only the shipped studies need: their figures, the papers' conclusions and causes, and the gallery."""

from typing import TYPE_CHECKING

from ofbm_core.errors import InputError

if TYPE_CHECKING:
    from ..planning.outline import Outline

PAPERS = ("bivariate", "equality", "sort", "graph", "dip")


def is_paper(study: str, outputs: str) -> bool:
    """Return whether a study is judged against a paper. A user's own, with the standard outputs, may share its name."""
    return study in PAPERS and outputs != "standard"


def gallery_inputs(size: str, outline: "Outline") -> list[str]:
    """Return the files from which the gallery is made."""
    if size != "full":
        raise InputError("The gallery shows studies at full size. Run it without `size`.")
    return outline.study_files + outline.report_files
