"""Turn a study's tables into figures, the scorecard and the report."""
