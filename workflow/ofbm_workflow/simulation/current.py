"""Find the stored results that today's code would still give.

A result is out of date if it was set aside, if its method has a new revision, or if anything that a user's function in
it depends on has changed. What is left is then checked by replay in every cell: the project's own code once after each
change of it, and users' functions on every run, since not all that they read can be known.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from ofbm_core.errors import InputError
from ofbm_core.limits import check_memory, total_memory
from ofbm_io.files import write_text

from ..config.settings import Settings
from ..digests import simulation_code
from ..methods.calls import Call
from ..store import notes
from ..store.batches import batch_files, read_results
from ..store.results import Result, calls_behind
from . import cost
from .replays import Replay, pick_good_and_failed, run_replays, spread_over

Say = Callable[[str], None]
Wanted = Mapping[str, tuple[Settings, Call]]  # by key
# A user's function is replayed in the first and the last replicate of each cell. Where there are few cells, one
# replicate in fifty is replayed, up to twenty, since a coarse value such as a count often agrees by chance.
_FEWEST_PER_CELL, _ONE_IN, _ENOUGH = 2, 50, 20
_SLOWEST_REPLAY = 60  # seconds for one replicate
_ROLES = ("model", "estimator", "method")  # each may rest on those before it


class StoredResults:
    """The store's results, by key. Reading them checks nothing: `add_wanted` and `replay_users_functions` do."""

    def __init__(self, store: Path) -> None:
        self._store = store
        self._wanted: dict[str, tuple[Settings, Call]] = {}
        self._users_calls: dict[str, Call] = {}
        self.everything = read_results(batch_files(store))
        self.results: dict[str, list[Result]] = {}  # those that are wanted, and current
        self.reasons: dict[Result, str] = {}  # why each of the others with a wanted key is out of date

    def add_wanted(self, wanted: Wanted, say: Say) -> None:
        """Take in the results with these keys, and drop those that are out of date. This simulates what it replays."""
        for settings, wanted_call in wanted.values():
            self._users_calls |= {call.function: call for call in calls_behind(settings, wanted_call) if call.own}
        self.results = {key: list(self.everything[key]) for key in wanted} | self.results
        self._wanted |= wanted
        self._drop_by_records()
        self._replay_other_code(say)

    def _drop_by_records(self) -> None:
        """Drop the results that are known to be out of date, without computing anything."""
        set_aside = notes.all_set_aside(self._store)

        def reason_for(result: Result) -> str | None:
            if any((result.batch, function) in set_aside for function in result.functions):
                return "it was set aside"
            return self._older_revision(result) or self._changed_dependency(result)

        self._drop(reason_for)

    def _replay_other_code(self, say: Say) -> None:
        """Replay what other code or libraries made. A function that differs in one cell is out of date in all."""
        record = self._store / "replays" / f"{simulation_code()}.json"
        checked, changed = _read_record(record)
        unchecked: dict[str, Result] = {}
        for result in self._current():
            name = f"{result.key} {result.code}"
            if result.code != simulation_code() and name not in checked:
                unchecked.setdefault(name, result)
        if unchecked:
            say("Other code made some of the stored results, so a replicate of each is computed again.")
            differing = self._replay_one_each(list(unchecked.values()), say)
            changed |= {f"{result.functions[0]} {result.code}" for result in differing}
            with suppress(InputError):  # without the record, the replays are only done again
                write_text(record, json.dumps({"checked": sorted({*checked, *unchecked}), "changed": sorted(changed)}))

        def reason_for(result: Result) -> str | None:
            has_changed = any(f"{function} {result.code}" in changed for function in result.functions)
            return "ofbm or a library has changed, and a replay gave other values" if has_changed else None

        self._drop(reason_for)

    def replay_users_functions(self, say: Say, *, read_only: bool) -> None:
        """Replay each user's function in every cell. One that differs anywhere is out of date everywhere."""
        for call in sorted(self._users_calls.values(), key=lambda call: _ROLES.index(call.role)):
            keys = self._keys_that_show(call.function)
            if not keys:
                continue
            n_stored = sum(result.n_replicates for key in keys for result in self.results[key])
            per_cell = max(_FEWEST_PER_CELL, min(_ENOUGH, n_stored // _ONE_IN) // len(keys))
            affordable = [key for key in keys if self._can_replay_here(key)]
            replays = [
                Replay(*self._wanted[key], result, replicate)
                for key in affordable
                for result, replicate in spread_over(self.results[key], per_cell)
            ]
            # The jobs went forwards, so going backwards also shows a value that rests on earlier calls.
            differing = next((replay for replay, agrees in run_replays(replays[::-1]) if not agrees), None)
            if differing:
                self._retire(call, differing.replicate, read_only=read_only)
                continue
            say(f"Replayed {call.use}: {len(replays)} of {n_stored:,} replicates agree, and the rest were not checked.")
            if len(affordable) < len(keys):
                say(f"{len(keys) - len(affordable)} of its {len(keys)} cells are too slow or too large to replay here.")
            if replays and not read_only:
                self._complete_format_2(call)

    def _current(self) -> list[Result]:
        return [result for results in self.results.values() for result in results]

    def _drop(self, reason_for: Callable[[Result], str | None]) -> None:
        """Drop each result that has a reason, with the rest of its key's results in the same batch."""
        for key, results in self.results.items():
            reasons = {}
            for result in results:
                reason = reason_for(result)
                if reason:
                    reasons[result.batch] = reason
            if reasons:
                self.results[key] = [result for result in results if result.batch not in reasons]
                self.reasons |= {result: reasons[result.batch] for result in results if result.batch in reasons}

    def _older_revision(self, result: Result) -> str | None:
        for call in calls_behind(*self._wanted[result.key]):
            if result.revisions.get(call.function, 0) != call.method.revision:
                return "another release of ofbm made the results, and the method has since been corrected"
        return None

    def _changed_dependency(self, result: Result) -> str | None:
        for function, stored in result.dependencies.items():
            call = self._users_calls[function]
            change = call.method.plugin.change_since(call.use, stored)
            if change:
                return change if function == result.functions[0] else f"it rests on {call.use}, and {change}"
        return None

    def _replay_one_each(self, results: list[Result], say: Say) -> set[Result]:
        """Return those of these results in which a replay differs."""
        replays = []
        for result, replicates in zip(results, pick_good_and_failed(results), strict=True):
            settings, call = self._wanted[result.key]
            needed = cost.simulation_bytes(settings, [call])
            check_memory(needed, "A replay", "Run `ofbm status` once on a node with more.")
            replays += [Replay(settings, call, result, replicate) for replicate in replicates]
        differing = [replay for replay, agrees in run_replays(replays) if not agrees]
        n_replayed = _count_realizations(replays)
        n_agreeing = n_replayed - _count_realizations(differing)
        say(f"{n_agreeing:,} of the {n_replayed:,} replicates that were replayed agree.")
        return {replay.result for replay in differing}

    def _keys_that_show(self, function: str) -> list[str]:
        """Return a key with stored results for each cell and each call of this function.

        A model stores no values of its own, and an estimator need not. The result nearest to it then stands in.
        """
        candidates = defaultdict(list)
        for key, (settings, call) in self._wanted.items():
            for distance, behind in enumerate(calls_behind(settings, call)):
                if behind.function == function and self.results[key]:
                    candidates[settings.point_digest, behind.digest].append((distance, call.own, key))
        return [key for _, _, key in map(min, candidates.values())]

    def _can_replay_here(self, key: str) -> bool:
        settings, call = self._wanted[key]
        seconds = sum(result.seconds for result in self.results[key])
        n_replicates = sum(result.n_replicates for result in self.results[key])
        return seconds <= _SLOWEST_REPLAY * n_replicates and cost.simulation_bytes(settings, [call]) <= total_memory()

    def _retire(self, call: Call, replicate: int, *, read_only: bool) -> None:
        """Drop all that rests on this function, and set it aside in the store, also where other studies use it."""
        function = call.function
        if not read_only:
            batches = set()
            for results in self.everything.values():
                for result in results:
                    stored = result.dependencies.get(function)
                    if stored and not call.method.plugin.change_since(call.use, stored):
                        batches.add(result.batch)
            notes.set_aside(batches, function)
        reason = f"a replay of {call.use} gave another value in replicate {replicate}"
        self._drop(lambda result: reason if function in result.dependencies else None)

    def _complete_format_2(self, call: Call) -> None:
        """Note today's dependencies beside the batches of format 2, which did not record them."""
        using = [result for result in self._current() if call.function in result.dependencies]
        records = {result.batch: result.dependencies for result in using}
        for batch, stored in records.items():
            if "files" not in stored[call.function]:
                notes.add_dependencies(batch, call.function, call.method.plugin.dependencies(call.use))


def _read_record(record: Path) -> tuple[set[str], set[str]]:
    """Return the results that today's code has replayed, and the functions that differed. Each names its old code."""
    try:
        lists = json.loads(record.read_bytes())
        return set(lists["checked"]), set(lists["changed"])
    except (OSError, ValueError, TypeError, KeyError):  # the replays are then done again
        return set(), set()


def _count_realizations(replays: list[Replay]) -> int:
    return len({(replay.settings.point_digest, replay.replicate) for replay in replays})
