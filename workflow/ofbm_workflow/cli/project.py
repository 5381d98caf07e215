"""Load a config for a command."""

import gc
from dataclasses import replace
from pathlib import Path

from ..config.expand import load_project
from ..config.reading import Config, read_file
from ..config.studies import QUICK_FOLDER, Project


def project_of(config: Config) -> Project:
    """Load a project. A quick run gets a folder of its own, if it would otherwise replace results of full size."""
    gc.set_threshold(100_000)  # a wide sweep makes many small objects, and hardly any cycles
    project = load_project(config)
    tables = project.results_dir.glob("*/cells.parquet") if project.size == "quick" else ()
    if not all(_is_quick(path.parent) for path in tables):
        return replace(project, output_dir=project.results_dir / QUICK_FOLDER)
    return project


def _is_quick(study_folder: Path) -> bool:
    config = study_folder / "inputs" / "config.yaml"
    return config.is_file() and read_file(config, []).get("size") == "quick"
