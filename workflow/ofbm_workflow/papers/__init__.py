"""What only the shipped studies need: their figures, the papers' conclusions and causes, and the gallery."""

PAPERS = ("bivariate", "equality", "sort", "graph", "dip")


def is_paper(study: str, outputs: str) -> bool:
    """Return whether a study is judged against a paper. A user's own, with the standard outputs, may share its name."""
    return study in PAPERS and outputs != "standard"
