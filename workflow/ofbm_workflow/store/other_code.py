"""Read the results that other code has stored, in every released format, for `ofbm migrate` to adopt.

In format 1 a file has a row for each point and replicate, and columns named `<estimator or method>.<field>`. From
format 2 on, its footer lists its results. In format 2 a call held a digest of the user's code, and in format 3 the
footer did. Since format 4, the folder is named after the project's code.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow.parquet as pq

from ..config.settings import Settings
from ..digests import digest
from ..methods.calls import Call
from .batches import results_in
from .parquet import opened
from .results import Result, calls_behind, result_key

# Up to format 3, a method that had been corrected had a revision. Results with an earlier one are known to be wrong.
_LAST_REVISIONS = {"method-whittle_clustering": 1, "method-invariant_clustering": 2, "method-verdict": 2}


class Found(NamedTuple):
    """A result, with what it is a result of, and what made it."""

    result: Result
    settings: Settings
    call: Call
    code: str  # of the project
    users_code: dict[str, str]  # by function, up to format 3
    has_version: bool = False  # whether the result's own `version` says what the users' code was
    is_void: bool = False  # whether it was set aside, or its method was corrected


def read_found(path: Path) -> list[Found]:
    with opened(path) as (file, metadata):
        footer = metadata["settings"]
        if metadata["format_version"] >= 4:
            return list(_read_format_4(path, footer))
        old = _read_format_1(path, file, footer) if metadata["format_version"] == 1 else _read_listed(path, footer)
        set_aside = {note.stem for note in path.parent.glob("*.outdated")}
        found = []
        for each in old:
            calls = calls_behind(each.settings, each.call)
            is_void = any(call.function in set_aside or was_corrected(call, metadata) for call in calls)
            found.append(each._replace(is_void=is_void))
        return found


def was_corrected(call: Call, metadata: dict[str, Any]) -> bool:
    """Return whether a later release than that of this file, of the store or a table, has corrected the method."""
    if call.own or metadata["format_version"] >= 4:
        return False
    return metadata["settings"].get("revisions", {}).get(call.function, 0) < _LAST_REVISIONS.get(call.function, 0)


def _read_format_4(path: Path, footer: dict[str, Any]) -> Iterator[Found]:
    for result in results_in(path, footer):
        point, call = result.key.split("-")
        settings = Settings.from_dict(footer["points"][point])
        yield Found(result, settings, Call.from_dict(footer["calls"][call]), path.parents[1].name, {}, has_version=True)


def _read_listed(path: Path, footer: dict[str, Any]) -> Iterator[Found]:
    """Yield the results of a file of format 2 or 3."""
    for entry in footer["entries"]:
        point_name, call_name = entry["key"].split("-")
        point = footer["points"][point_name]
        settings = Settings.from_dict(point)
        call = Call.from_dict(footer["calls"][call_name])
        users_code = _find_users_code(footer["calls"][call_name])
        if isinstance(point.get("model"), dict):
            users_code |= _find_users_code(point["model"]["call"])
        for function in users_code.keys() & footer.get("dependencies", {}).keys():
            users_code[function] = digest(footer["dependencies"][function])
        truth_values = tuple(footer.get("truth_values", {}).get(call_name, ()))
        place = entry | {"key": result_key(settings, call), "path": path, "prefix": ""}
        yield Found(Result(**place, truth_values=truth_values), settings, call, footer["code"], users_code)


def _find_users_code(call: dict[str, Any]) -> dict[str, str]:
    own = {Call.from_dict(call).function: call["code"]} if call["code"] else {}
    return own | _find_users_code(call["estimator"]) if call["estimator"] else own


def _read_format_1(path: Path, file: pq.ParquetFile, footer: dict[str, Any]) -> Iterator[Found]:
    start, stop = footer["replicates"]
    n_replicates = stop - start
    for number, values in enumerate(footer["points"].values()):
        settings = Settings.from_dict(values)
        first_row = number * n_replicates
        # When one estimator failed, all the others and all methods were marked as failed, unasked.
        all_marked = np.zeros(n_replicates, bool)
        column = f"{settings.estimators[0].name}.failure"
        if column in file.schema_arrow.names:
            has_failure = file.read([column])[column].is_valid().to_numpy()
            all_marked = has_failure[first_row : first_row + n_replicates]
        for variant in settings.variants:
            needs_estimator = variant.call.estimator or variant.call.role == "estimator"
            was_rightly_marked = len(settings.estimators) == 1 and needs_estimator
            is_usable = np.ones(n_replicates, bool) if was_rightly_marked else ~all_marked
            key = result_key(settings, variant.call)
            for first, last in _find_runs(is_usable):
                result = Result(key, start + first, start + last, path, first_row + first, prefix=f"{variant.name}.")
                yield Found(result, settings, variant.call, "format 1", {})


def _find_runs(flags: np.ndarray) -> list[list[int]]:
    """Return the start and the stop of each run of true values."""
    changes = np.diff(flags, prepend=False, append=False)
    return np.flatnonzero(changes).reshape(-1, 2).tolist()
