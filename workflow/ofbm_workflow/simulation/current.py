"""Find the stored results that today's code would still give.

First the records are read: a result is out of date if it was set aside, if its method has a new revision, or if
anything that a user's function in it depends on has changed. Then a replicate of each cell is replayed, once after each
change of the project's own code. Last, users' functions are replayed on every run, as we cannot know all they read.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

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
# A user's function is replayed in the first and the last replicate of each cell. Where there are few cells, one
# replicate in fifty is replayed, up to twenty, since a coarse value such as a count often agrees by chance.
_FEWEST_PER_CELL, _ONE_IN, _ENOUGH = 2, 50, 20
_SLOWEST_REPLAY = 60  # seconds for one replicate
_ROLES = ("model", "estimator", "method")  # each may rest on those before it


class Request(NamedTuple):
    """This is what a key of the store stands for."""

    settings: Settings
    call: Call

    @property
    def calls_behind(self) -> list[Call]:
        return calls_behind(self.settings, self.call)

    @property
    def bytes_needed(self) -> float:
        return cost.simulation_bytes(self.settings, [self.call])


def read_store(store: Path) -> "StoredResults":
    """Read which results the store holds. None counts as current until it is checked."""
    return StoredResults(store, read_results(batch_files(store)))


@dataclass(eq=False)
class StoredResults:
    """These are the store's results, by key."""

    store: Path
    everything: dict[str, list[Result]]
    current: dict[str, list[Result]] = field(default_factory=dict)  # those that were requested, and passed the checks
    reasons: dict[Result, str] = field(default_factory=dict)  # why each other one that was requested is out of date
    _requests: dict[str, Request] = field(default_factory=dict)
    _users_calls: dict[str, Call] = field(default_factory=dict)  # by function

    def check(self, requests: Mapping[str, Request], say: Say) -> None:
        """Take in the results with these keys, and drop those that are out of date. This simulates what it replays."""
        for key, request in requests.items():
            self._requests[key] = request
            self._users_calls |= {call.function: call for call in request.calls_behind if call.own}
            self.current.setdefault(key, list(self.everything[key]))
        self._drop_by_records()
        self._replay_other_code(say)

    def replay_users_functions(self, say: Say, *, read_only: bool) -> None:
        """Replay each user's function in every cell. One that differs anywhere is out of date everywhere."""
        for call in sorted(self._users_calls.values(), key=lambda call: _ROLES.index(call.role)):
            keys = self._keys_that_show(call.function)
            if keys:
                self._replay_users_function(call, keys, say, read_only=read_only)

    # The records

    def _drop_by_records(self) -> None:
        """Drop the results that are known to be out of date, without computing anything."""
        set_aside = notes.all_set_aside(self.store)

        def reason_for(result: Result) -> str | None:
            if any((result.batch, function) in set_aside for function in result.functions):
                return "it was set aside"
            return self._find_older_revision(result) or self._find_changed_dependency(result)

        self._drop(reason_for)

    def _find_older_revision(self, result: Result) -> str | None:
        for call in self._requests[result.key].calls_behind:
            if result.revisions.get(call.function, 0) != call.method.revision:
                return "another release of ofbm made the results, and the method has since been corrected"
        return None

    def _find_changed_dependency(self, result: Result) -> str | None:
        for function, recorded in result.dependencies.items():
            call = self._users_calls[function]
            change = call.method.plugin.change_since(call.use, recorded)
            if change:
                return change if function == result.own_function else f"it rests on {call.use}, and {change}"
        return None

    # The project's own code

    def _replay_other_code(self, say: Say) -> None:
        """Replay what other code or libraries made. A function that differs in one cell is out of date in all."""
        record = _ReplayRecord.read(self.store)
        unchecked: dict[tuple[str, str], Result] = {}  # one result for each key and each version of the code
        for result in self._list_current():
            if result.code != simulation_code() and not record.has_checked(result):
                unchecked.setdefault((result.key, result.code), result)
        if unchecked:
            say("Other code made some of the stored results, so a replicate of each is computed again.")
            results = list(unchecked.values())
            record.add(results, differing=self._replay_one_each(results, say))
        reason = "ofbm or a library has changed, and a replay gave other values"
        self._drop(lambda result: reason if record.has_changed(result) else None)

    def _replay_one_each(self, results: list[Result], say: Say) -> set[Result]:
        """Return those of these results in which a replay differs."""
        replays = []
        for result, replicates in zip(results, pick_good_and_failed(results), strict=True):
            request = self._requests[result.key]
            check_memory(request.bytes_needed, "A replay", "Run `ofbm status` once on a node with more.")
            replays += [Replay(request.settings, request.call, result, replicate) for replicate in replicates]
        differing = [replay for replay, agrees in run_replays(replays) if not agrees]
        n_replayed = _count_realizations(replays)
        n_agreeing = n_replayed - _count_realizations(differing)
        say(f"{n_agreeing:,} of the {n_replayed:,} replicates that were replayed agree.")
        return {replay.result for replay in differing}

    # Users' functions

    def _replay_users_function(self, call: Call, keys: list[str], say: Say, *, read_only: bool) -> None:
        n_stored = sum(result.n_replicates for key in keys for result in self.current[key])
        per_cell = max(_FEWEST_PER_CELL, min(_ENOUGH, n_stored // _ONE_IN) // len(keys))
        affordable = [key for key in keys if self._can_replay_here(key)]
        replays = []
        for key in affordable:
            request = self._requests[key]
            for result, replicate in spread_over(self.current[key], per_cell):
                replays.append(Replay(request.settings, request.call, result, replicate))

        # The jobs went forwards, so going backwards also shows a value that rests on earlier calls.
        for replay, agrees in run_replays(replays[::-1]):
            if not agrees:
                self._retire(call, replay.replicate, read_only=read_only)
                return
        say(f"Replayed {call.use}: {len(replays)} of {n_stored:,} replicates agree, and the rest were not checked.")
        if len(affordable) < len(keys):
            say(f"{len(keys) - len(affordable)} of its {len(keys)} cells are too slow or too large to replay here.")
        if replays and not read_only:
            self._complete_format_2(call)

    def _keys_that_show(self, function: str) -> list[str]:
        """Return a key with stored results for each cell and each call of this function.

        A model stores no values of its own, and an estimator need not. The result nearest to it then stands in.
        """
        candidates = defaultdict(list)
        for key, request in self._requests.items():
            for distance, behind in enumerate(request.calls_behind):
                if behind.function == function and self.current[key]:
                    place = (request.settings.point_digest, behind.digest)
                    candidates[place].append(_Witness(distance, request.call.own, key))
        return [min(witnesses).key for witnesses in candidates.values()]

    def _can_replay_here(self, key: str) -> bool:
        seconds = sum(result.seconds for result in self.current[key])
        n_replicates = sum(result.n_replicates for result in self.current[key])
        return seconds <= _SLOWEST_REPLAY * n_replicates and self._requests[key].bytes_needed <= total_memory()

    def _retire(self, call: Call, replicate: int, *, read_only: bool) -> None:
        """Drop all that rests on this function, and set it aside in the store, also where other studies use it."""
        function = call.function
        if not read_only:
            batches = set()
            for results in self.everything.values():
                for result in results:
                    recorded = result.dependencies.get(function)
                    if recorded and not call.method.plugin.change_since(call.use, recorded):
                        batches.add(result.batch)
            notes.set_aside(batches, function)
        reason = f"a replay of {call.use} gave another value in replicate {replicate}"
        self._drop(lambda result: reason if function in result.dependencies else None)

    def _complete_format_2(self, call: Call) -> None:
        """Note today's dependencies beside the batches of format 2, which did not record them."""
        incomplete = set()
        for result in self._list_current():
            if call.function in result.dependencies and "files" not in result.dependencies[call.function]:
                incomplete.add(result.batch)
        for batch in incomplete:
            notes.add_dependencies(batch, call.function, call.method.plugin.dependencies(call.use))

    # For all three

    def _list_current(self) -> list[Result]:
        return [result for results in self.current.values() for result in results]

    def _drop(self, reason_for: Callable[[Result], str | None]) -> None:
        """Drop each result that has a reason, with the rest of its key's results in the same batch."""
        for key, results in self.current.items():
            reasons = {}  # by batch
            for result in results:
                reason = reason_for(result)
                if reason:
                    reasons[result.batch] = reason
            if reasons:
                self.current[key] = [result for result in results if result.batch not in reasons]
                self.reasons |= {result: reasons[result.batch] for result in results if result.batch in reasons}


class _Witness(NamedTuple):
    """This is a stored result through which a function can be replayed. The least is the best."""

    distance: int  # the calls that lie between the two
    is_users: bool  # then a difference might come from its own function
    key: str


@dataclass(frozen=True)
class _ReplayRecord:
    """This remembers what today's code has replayed, so that it is done once. Each entry also names the old code."""

    file: Path
    checked: set[str]  # keys
    changed: set[str]  # functions

    @classmethod
    def read(cls, store: Path) -> "_ReplayRecord":
        file = store / "replays" / f"{simulation_code()}.json"
        try:
            lists = json.loads(file.read_bytes())
            return cls(file, set(lists["checked"]), set(lists["changed"]))
        except (OSError, ValueError, TypeError, KeyError):  # the replays are then done again
            return cls(file, set(), set())

    def has_checked(self, result: Result) -> bool:
        return f"{result.key} {result.code}" in self.checked

    def has_changed(self, result: Result) -> bool:
        return any(f"{function} {result.code}" in self.changed for function in result.functions)

    def add(self, results: list[Result], differing: set[Result]) -> None:
        """Note these replays, and write the record."""
        self.checked.update(f"{result.key} {result.code}" for result in results)
        self.changed.update(f"{result.own_function} {result.code}" for result in differing)
        with suppress(InputError):  # without the file, the replays are only done again
            write_text(self.file, json.dumps({"checked": sorted(self.checked), "changed": sorted(self.changed)}))


def _count_realizations(replays: list[Replay]) -> int:
    return len({(replay.settings.point_digest, replay.replicate) for replay in replays})
