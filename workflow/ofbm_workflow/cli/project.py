"""Load a config for a command."""

import gc
from dataclasses import replace

from ..config.expand import load_project
from ..config.reading import Config
from ..config.studies import QUICK_FOLDER, Project
from ..store.parquet import read_metadata


def project_of(config: Config) -> Project:
    """Load a project. A quick run gets a folder of its own, if it would otherwise replace results of full size."""
    gc.set_threshold(100_000)  # a wide sweep makes many small objects, and hardly any cycles
    project = load_project(config)
    tables = project.results_dir.glob("*/cells.parquet") if project.size == "quick" else ()
    if any(read_metadata(path)["settings"]["size"] == "full" for path in tables):
        return replace(project, output_dir=project.results_dir / QUICK_FOLDER)
    return project
