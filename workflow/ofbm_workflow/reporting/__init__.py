"""From a study's tables to figures, the scorecard, the report and the gallery."""
