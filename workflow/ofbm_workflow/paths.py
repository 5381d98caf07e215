"""Say where the workflow's own files are, in a checkout or in an installed wheel, and name the report's."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent  # jobs in a conda environment reach it through a link
ROOT = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]
WORKFLOW = ROOT / "workflow"
GALLERY = ROOT / "results" / "gallery"  # an installed package has none

# In a results folder, beside the studies. Only a run of one of the five papers writes the judgements.
REPORT_PAGE, FINDINGS = "report.html", "findings.txt"
JUDGEMENT_FILES = ("scorecard.csv", "conclusions.csv", "toolbox.csv")
