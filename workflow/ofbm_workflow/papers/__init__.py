"""What only the shipped studies need: their figures, the papers' claims, the reconstruction and the gallery."""

PAPERS = ("bivariate", "equality", "sort", "graph", "dip")
