"""Say where the workflow's own files are: in a checkout, or inside an installed wheel."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent  # jobs in a conda environment reach it through a link
ROOT = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]
WORKFLOW = ROOT / "workflow"
GALLERY = ROOT / "results" / "gallery"  # an installed package has none
