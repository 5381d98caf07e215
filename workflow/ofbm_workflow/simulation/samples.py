"""Make one replicate of a finished study again, from the study's folder alone."""

from collections.abc import Iterator
from contextlib import chdir, contextmanager, suppress
from pathlib import Path
from typing import Any

from ofbm_core.errors import InputError, NumericalError, check_count

from ..config.reading import read_file
from ..config.studies import Cell
from ..methods.calls import Call
from ..methods.seam import KNOWN
from ..plugins.loading import load_plugins
from ..plugins.plugin import Plugin
from ..store.parquet import NUMERICS_VERSION
from ..store.results import calls_behind
from .realization import Realization, RealizationSample


def find_cell(metadata: dict[str, Any], number: int, replicate: int, prefix: str = "") -> Cell:
    """Return a cell of a study's tables, if it has this replicate. `prefix` starts the arguments' names in an error."""
    if metadata["numerics_version"] != NUMERICS_VERSION:
        raise InputError(f"These results come from ofbm {metadata['versions']['ofbm']}. Replay them with that release.")
    cells = metadata["settings"]["cells"]
    stored = cells[check_count(f"{prefix}cell", number, 0, len(cells) - 1)]
    check_count(f"{prefix}replicate", replicate, 0, stored["replicates"] - 1)
    return Cell.from_dict({"labels": {}} | stored)


def draw_sample(folder: Path, cell: Cell, replicate: int) -> RealizationSample:
    """Return a replicate as a user's method receives it."""
    settings = cell.settings
    estimator = settings.estimators[0].call if settings.estimators else None
    reader = Call("method", "sample", own=True, estimator=estimator)
    realization = Realization(settings, int(replicate))
    with copies_of_plugins(folder, calls_behind(settings, reader)[1:]):  # they are needed only within this block
        with suppress(NumericalError):  # reading the data then raises it again
            _ = realization.series
        if estimator and estimator.own:
            realization.values(estimator)
    return RealizationSample(realization, reader)


@contextmanager
def copies_of_plugins(folder: Path, calls: list[Call]) -> Iterator[None]:
    """Let the users' functions among these calls run from the study's copies, among the copies of their data."""
    users_calls = [call for call in calls if call.own]
    if not users_calls:
        yield
        return
    inputs = folder / "inputs"
    names = read_file(inputs / "config.yaml", []).get("plugins", [])
    loaded_before = dict(KNOWN)
    try:
        with chdir(inputs):
            plugins = [Plugin(Path(name)) for name in names]
        functions = load_plugins(plugins)
        for call in users_calls:
            if (call.role, call.use) not in functions:
                raise InputError(f"{inputs} has no copy of '{call.use}'. Run the study again.")
        yield
    finally:
        KNOWN.update(loaded_before)
