"""Which stored results today's code would still give.

A user's function is part of its results' identity. The project's own code is not, or any edit would rerun every
study. Instead, a result made by other code is trusted once a replay of one of its replicates gives the same values.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from ofbm_core.errors import InputError
from ofbm_core.limits import check_memory
from ofbm_recordings.output.files import write_text

from ..config.settings import Settings
from ..digests import simulation_code
from ..methods.calls import Call
from ..methods.returns import Values
from ..simulation.realization import MethodError, Realization
from ..store.batches import batch_files, read_entries, read_rows
from ..store.entries import Entry
from . import cost

Wanted = Mapping[str, tuple[Settings, Call]]  # by key
_LOOKED_AT = 50  # replicates of an entry, for one that failed and one that did not
_COARSEST_ROUNDING = 1e-3


def current_entries(store: Path, wanted: Wanted, say: Callable[[str], None]) -> dict[str, list[Entry]]:
    stored = {key: entries for key, entries in read_entries(batch_files(store)).items() if key in wanted}
    record = store / "replays" / f"{simulation_code()}.json"
    verdicts: dict[str, bool] = {}
    with suppress(OSError, ValueError):  # without the record, the replays are done again
        verdicts = json.loads(record.read_text(encoding="utf-8"))
    older = [entry for entries in stored.values() for entry in entries if entry.code != simulation_code()]
    if doubtful := list({_name(entry): entry for entry in reversed(older) if _name(entry) not in verdicts}.values()):
        points = len({wanted[entry.key][0].point_digest for entry in doubtful})
        say(f"Other code made some of the stored results. Checking them, by a replay at each of {points:,} points.")
        verdicts |= _replayed(doubtful, wanted)
        with suppress(InputError):
            write_text(record, json.dumps(verdicts))
        changed = sorted({wanted[entry.key][1].use for entry in doubtful if not verdicts[_name(entry)]})
        say(f"Results of {', '.join(changed)} are out of date." if changed else "They are unchanged.")
    return {
        key: [e for e in entries if e.code == simulation_code() or verdicts[_name(e)]]
        for key, entries in stored.items()
    }


def _name(entry: Entry) -> str:
    return f"{entry.key} {entry.code}"


def _replayed(entries: list[Entry], wanted: Wanted) -> dict[str, bool]:
    checks: dict[tuple[str, int], list[tuple[Entry, Values]]] = defaultdict(list)
    for entry, rows in zip(
        entries, read_rows([[(e, e.start, min(e.stop, e.start + _LOOKED_AT))] for e in entries]), strict=True
    ):
        for i in {int(rows.good.argmax()), int(rows.good.argmin())}:
            checks[wanted[entry.key][0].point_digest, entry.start + i].append((entry, rows.values(i)))
    differing = []
    with threadpool_limits(1):
        for (_, replicate), stored in checks.items():
            settings = wanted[stored[0][0].key][0]
            check_memory(cost.simulation_bytes(settings), "A replay", "Run `ofbm status` once on a node with more.")
            realization = Realization(settings, replicate)
            differing += [entry for entry, values in stored if not _same(realization, wanted[entry.key][1], values)]
    # A method's values may be too coarse to show a change at every point. So one that changed while the estimates
    # under it did not is out of date everywhere, and so is every method at a point where the estimates changed.
    found = [(entry.code, *wanted[entry.key]) for entry in differing]
    moved = {(code, s.point_digest, call.digest) for code, s, call in found if call.role == "estimator"}
    points = {(code, point) for code, point, _ in moved}
    changed = {
        (code, call.use) for code, s, call in found if call.role == "method" and (code, s.point_digest) not in points
    }
    names = set(map(_name, differing))
    verdicts = {}
    for entry in entries:
        s, call = wanted[entry.key]
        rests_on_moved = call.estimator and (entry.code, s.point_digest, call.estimator.digest) in moved
        verdicts[_name(entry)] = not (_name(entry) in names or rests_on_moved or (entry.code, call.use) in changed)
    return verdicts


def _same(realization: Realization, call: Call, stored: Values) -> bool:
    try:
        fresh = realization.values(call)
    except MethodError:
        return False  # its job will say why
    if "failure" in fresh or fresh.keys() != stored.keys():
        return fresh.keys() == stored.keys()
    # Small eigenvalues are known only to rounding of the largest, and a p-value magnifies that error.
    condition = np.linalg.cond(realization.coefficients.details[-1]) ** 2
    tolerance = call.method.rounding + min(100 * np.finfo(float).eps * condition, _COARSEST_ROUNDING)
    return all(
        np.shape(fresh[name]) == np.shape(value) and np.allclose(fresh[name], value, 10 * tolerance, tolerance)
        for name, value in stored.items()
    )
