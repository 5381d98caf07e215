"""Which stored results today's code would still give.

A result of a user's function is out of date once anything that it depends on has changed. The project's own code is
judged by replay instead, or any edit of it would rerun every study.
"""

import json
import time
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from ofbm_core.errors import InputError
from ofbm_core.limits import check_memory, total_memory
from ofbm_recordings.output.files import write_text

from ..config.settings import Settings
from ..digests import simulation_code
from ..methods.calls import Call
from ..plugins.calling import MethodError
from ..store import notes
from ..store.batches import batch_files, read_results, read_rows
from ..store.results import Result, calls_behind
from . import cost
from .realization import Realization

Wanted = Mapping[str, tuple[Settings, Call]]  # by key
_LOOKED_AT = 50  # replicates of a result, for one that failed and one that did not
_MOST_REPLAYS, _REPLAY_SECONDS, _SLOWEST_REPLAY = 20, 10, 60  # for each of a user's functions


class Current:
    def __init__(self, store: Path, wanted: Wanted, say: Callable[[str], None], *, read_only: bool) -> None:
        self._store, self._wanted, self._say, self._read_only = store, wanted, say, read_only
        self._own = {each.function: each for pair in wanted.values() for each in calls_behind(*pair) if each.own}
        self.everything = read_results(batch_files(store))
        self.results = {key: list(self.everything[key]) for key in wanted}
        self.reasons: dict[Result, str] = {}  # why each of the others with a wanted key is out of date
        set_aside = notes.all_set_aside(store)
        self._drop(lambda r: "it was set aside" if any((r.batch, each) in set_aside for each in r.functions) else None)
        self._drop(self._older_revision)
        self._drop(self._changed_dependency)
        with threadpool_limits(1):
            self._check_other_code()
            for call in sorted(self._own.values(), key=lambda call: ("model", "estimator", "method").index(call.role)):
                self._check_own(call)

    def _drop(self, reason_for: Callable[[Result], str | None]) -> None:
        for key, results in self.results.items():
            if reasons := {result.batch: reason for result in results if (reason := reason_for(result))}:
                self.results[key] = [result for result in results if result.batch not in reasons]
                self.reasons |= {result: reasons[result.batch] for result in results if result.batch in reasons}

    def _older_revision(self, result: Result) -> str | None:
        for call in calls_behind(*self._wanted[result.key]):
            if result.revisions.get(call.function, 0) != call.method.revision:
                return "another release of ofbm made the results, and the method has since been corrected"
        return None

    def _changed_dependency(self, result: Result) -> str | None:
        for function, stored in result.dependencies.items():
            call = self._own[function]
            if change := call.method.plugin.change_since(call.use, stored):
                return change if function == result.functions[0] else f"it rests on {call.use}, and {change}"
        return None

    def _check_other_code(self) -> None:
        """One replicate at each point is replayed, once. A function that differs anywhere is out of date everywhere."""
        record = self._store / "replays" / f"{simulation_code()}.json"
        checked, changed = set[str](), set[str]()
        with suppress(OSError, ValueError, TypeError, KeyError):  # without the record, the replays are done again
            checked, changed = (set(json.loads(record.read_bytes())[name]) for name in ("checked", "changed"))
        other = [r for results in self.results.values() for r in reversed(results) if r.code != simulation_code()]
        if new := {name: result for result in other if (name := f"{result.key} {result.code}") not in checked}:
            self._say("Other code made some of the stored results, so a replicate of each is computed again.")
            first = read_rows([[(r, r.start, min(r.stop, r.start + _LOOKED_AT))] for r in new.values()])
            checks = defaultdict(list)
            for result, rows in zip(new.values(), first, strict=True):
                for i in {int(rows.good.argmax()), int(rows.good.argmin())}:
                    checks[result.key.partition("-")[0], result.start + i].append((result, rows.values(i)))
            agreeing = 0
            for (_, replicate), stored in checks.items():
                settings = self._wanted[stored[0][0].key][0]
                calls = [self._wanted[result.key][1] for result, _ in stored]
                check_memory(
                    cost.simulation_bytes(settings, calls), "A replay", "Run `ofbm status` once on a node with more."
                )
                realization, differing = Realization(settings, replicate), {result for result, _ in stored}
                with suppress(MethodError):  # its job will say what is wrong
                    differing = {r for r, values in stored if not realization.agrees(self._wanted[r.key][1], values)}
                changed |= {f"{result.functions[0]} {result.code}" for result in differing}
                agreeing += not differing
            self._say(f"{agreeing:,} of the {len(checks):,} replicates that were replayed agree.")
            with suppress(InputError):
                write_text(record, json.dumps({"checked": sorted({*checked, *new}), "changed": sorted(changed)}))
        reason = "ofbm or a library has changed, and a replay gave other values"
        self._drop(lambda r: reason if any(f"{each} {r.code}" in changed for each in r.functions) else None)

    def _check_own(self, call: Call) -> None:
        """A few replicates are replayed on every run, for a change that left no trace, as in a database."""
        function, plugin = call.function, call.method.plugin
        used = [result for results in self.results.values() for result in results if function in result.dependencies]
        if not (direct := [result for result in used if result.functions[0] == function] or used):
            return
        ends, began, agreeing = np.cumsum([result.stop - result.start for result in direct]), time.monotonic(), 0
        for place in np.unique(np.linspace(0, ends[-1] - 1, min(_MOST_REPLAYS, max(2, ends[-1] // 50)), dtype=int)):
            result = direct[k := np.searchsorted(ends, place, "right")]
            (settings, probe), replicate = self._wanted[result.key], int(result.stop - (ends[k] - place))
            is_slow = result.seconds > _SLOWEST_REPLAY * (result.stop - result.start)
            is_large = cost.simulation_bytes(settings, [probe]) > total_memory()
            if is_slow or is_large or time.monotonic() > began + _REPLAY_SECONDS:
                continue
            stored = read_rows([[(result, replicate, replicate + 1)]])[0].values(0)
            if not Realization(settings, replicate, place="A stored result was replayed. ").agrees(probe, stored):
                if not self._read_only:  # also where other studies use it
                    alike = (r for results in self.everything.values() for r in results if function in r.dependencies)
                    batches = {r.batch for r in alike if not plugin.change_since(call.use, r.dependencies[function])}
                    notes.set_aside(batches, function)
                reason = f"a replay of {call.use} gave another value in replicate {replicate}"
                self._drop(lambda result, reason=reason: reason if function in result.dependencies else None)  # type: ignore[misc]
                return
            agreeing += 1
        self._say(f"Replayed {call.use}: {agreeing} of {ends[-1]:,} replicates agree, and the rest were not checked.")
        if agreeing and not self._read_only:
            for batch in {result.batch for result in used if "files" not in result.dependencies[function]}:
                notes.add_dependencies(batch, function, plugin.dependencies(call.use))
