"""Read a finished study for its user."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ofbm_core.errors import InputError

from .methods import Sample
from .store.tables import COMPARISONS, PER_REPLICATE, SCORECARD, TABLES, TIMINGS, read_frame

if TYPE_CHECKING:
    import pandas as pd

_SINCE_FORMAT = dict.fromkeys(COMPARISONS, 2) | {TIMINGS: 4}


@dataclass(frozen=True, eq=False)
class StudyResults:
    """A study's tables, as DataFrames. A cell is one scenario at one sample size and one point of its sweep.

    Attributes:
        cells: A row for each cell, with its settings.
        estimates: A row for each replicate, estimator and component.
        decisions: A row for each replicate, method and level α.
        evidence: A row for each replicate, with what the methods computed before any α.
        summary: A row for each cell, method, α and quantity, with its Monte Carlo standard error.
        metadata: The settings and the versions with which they were made.
        contrasts: The paired differences from the study's baseline. Results of the first release have None.
        thresholds: Where each power curve reaches 80%, and what `solve` found. Results of the first release have None.
        scorecard: A row for each printed value of the study's `published` file, with its verdict. Otherwise None.
        folder: Where the tables were read.
        timings: A row for each cell and method, with the mean CPU time of a call. Earlier releases' results have None.

    Examples:
        >>> from ofbm_workflow import load_study
        >>> study = load_study("results/my_study")  # after `ofbm init` and `ofbm study`
        >>> list(study.cells["scenario"].unique())
        ['equal', 'split']
    """

    cells: "pd.DataFrame"
    estimates: "pd.DataFrame"
    decisions: "pd.DataFrame"
    evidence: "pd.DataFrame"
    summary: "pd.DataFrame"
    metadata: dict[str, Any]
    contrasts: "pd.DataFrame | None" = None
    thresholds: "pd.DataFrame | None" = None
    scorecard: "pd.DataFrame | None" = None
    folder: Path | None = None
    timings: "pd.DataFrame | None" = None

    def sample(self, cell: int, replicate: int) -> Sample:
        """Draw one replicate's data again, as the methods saw them.

        If the study has a model or a first estimator of your own, this runs the copy of its plugin as code.

        Args:
            cell: The `cell` column of the tables.
            replicate: The `replicate` column.

        Returns:
            The sample. It has a `path` unless the study drew its data directly at the first octave.

        Examples:
            >>> from ofbm_workflow import load_study
            >>> study = load_study("results/my_study")  # after `ofbm init` and `ofbm study`
            >>> study.sample(1, 0).truth
            {'hurst': array([0.5, 0.5, 0.8, 0.8])}
        """
        from .simulation.samples import draw_sample, find_cell  # reading the tables needs no simulation

        if self.folder is None:
            raise InputError("Only a study that `load_study` has read can give its samples.")
        return draw_sample(self.folder, find_cell(self.metadata, cell, replicate), replicate)


def load_study(folder: str | Path) -> StudyResults:
    """Read the tables of a finished study. docs/results.md describes their columns.

    Args:
        folder: The study's folder, such as `results/sort`.

    Returns:
        The tables, and the settings that made them.

    Examples:
        >>> from ofbm_workflow import load_study
        >>> study = load_study("results/my_study")  # after `ofbm init` and `ofbm study`
        >>> power = study.summary.query("quantity == 'rejection_rate' and alpha == 0.05")
        >>> {"method", "value", "standard_error"} <= set(power)
        True
    """
    import pandas as pd

    study = read_study(Path(folder))
    scorecard = Path(folder, SCORECARD)
    return replace(study, scorecard=pd.read_csv(scorecard)) if scorecard.is_file() else study


def read_study(folder: Path, replicates: int | None = None) -> StudyResults:
    """Read a study's tables. With `replicates`, the large ones hold only that many of each cell."""
    cells, metadata = read_frame(folder / "cells.parquet")
    frames = {}
    for name in TABLES[1:]:
        if metadata["format_version"] < _SINCE_FORMAT.get(name, 1):
            continue
        frames[name], other = read_frame(folder / f"{name}.parquet", replicates if name in PER_REPLICATE else None)
        if other["settings"] != metadata["settings"]:
            raise InputError(f"The files in {folder} come from different settings: a run did not finish. Run it again.")
    return StudyResults(cells=cells, metadata=metadata, folder=folder.absolute(), **frames)
