"""Keep the results that another release, or other libraries, have stored: `ofbm migrate`.

Some replicates of each result are computed again. The results of a function that agrees in all of those are copied to
today's store. A sample cannot prove that the others agree, which is why no run does this unasked.
"""

import os
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from ofbm_core.limits import check_memory

from ..config.studies import Project
from ..digests import digest, file_digest, parse_code, syntax_digest
from ..jobs import cost
from ..jobs.keys import Keys
from ..methods.calls import Call
from ..methods.returns import Values
from ..methods.seam import KNOWN
from ..plugins.calling import MethodError
from ..plugins.inputs import Inputs
from ..plugins.plugin import Plugin
from ..plugins.syntax import keyed_part
from ..simulation.realization import Realization
from ..store.batches import read_results
from ..store.cache import Writer
from ..store.other_code import Found, read_found
from ..store.results import calls_behind, missing_spans
from ..store.rows import Rows, read_rows

# Each result is replayed at both its ends. A function with few results gets more, since a count often agrees by chance.
_FEWEST_PER_RESULT, _FEWEST_PER_FUNCTION = 2, 20
Origin = tuple[str, ...]  # a function, and the code that computed it


def migrate(project: Project) -> None:
    keys = Keys(project)
    found = [each for path in keys.store.files_of_other_code() for each in read_found(path)]
    if not found:
        print(f"{project.store} holds no results of other code, so there is nothing to migrate.")
        return
    reasons = {}  # why a result is not kept
    screen = _Screen(project, keys)
    for each in found:
        reasons[each.result] = screen.find_reason(each)
    candidates = [each for each in found if not reasons[each.result]]
    with threadpool_limits(1):
        n_replayed, differing = _replay(candidates)
    for each in candidates:
        if not differing.isdisjoint(_origin(each, call) for call in each.call.chain):
            reasons[each.result] = "a replay gave other values"

    n_copied = _adopt([each for each in found if not reasons[each.result]], keys)
    print(f"Replayed {n_replayed:,} stored values, and copied {n_copied:,} to today's store. The old files stay.")
    left = Counter[tuple[str, str]]()
    for each in found:
        if reasons[each.result]:
            left[each.call.use, reasons[each.result]] += each.result.n_replicates
    for (name, reason), count in sorted(left.items()):
        print(f"Not kept: {count:,} replicates of {name}, because {reason}.")


class _Screen:
    """The checks that compute nothing."""

    def __init__(self, project: Project, keys: Keys) -> None:
        self._project = project
        self._keys = keys
        self._is_edited: dict[str, bool] = {}  # by call

    def find_reason(self, found: Found) -> str:
        """Return why a result cannot be kept, or an empty text."""
        calls = calls_behind(found.settings, found.call)
        for call in calls:
            method = KNOWN.get((call.role, call.use, call.own))
            if method is None or (call.own and method.plugin not in self._project.plugins):
                return f"this config has no function {call.use}"
        if found.has_version:
            is_same = found.result.version == self._keys.version(found.settings, found.call)
            return "" if is_same else "its plugin's inputs have changed since, or it was set aside"
        if found.is_void or any(map(self._keys.is_set_aside, calls)):
            return "it was set aside, or its method has been corrected"
        if any(self._was_edited(call) for call in calls if call.own):
            return "its plugin's inputs differ from the copies in the studies' `inputs`"
        return ""

    def _was_edited(self, call: Call) -> bool:
        """Return whether the studies have copies of the call's plugin, and all of those differ from it."""
        if call.digest not in self._is_edited:
            [(plugin, inputs)] = self._keys.inputs([call], "simulate").items()
            copies = list(self._project.results_dir.glob(f"**/inputs/**/{plugin.path.name}"))
            self._is_edited[call.digest] = bool(copies) and not any(_is_copy(copy, plugin, inputs) for copy in copies)
        return self._is_edited[call.digest]


def _is_copy(copy: Path, plugin: Plugin, inputs: Inputs) -> bool:
    """Return whether this is the plugin as it is today, and so are the copies of its inputs around it."""
    for file in inputs.copied.keys() - {plugin.file}:
        beside = copy.parent / os.path.relpath(file, plugin.folder)
        if beside.is_file() and file_digest(str(beside)) != file_digest(file):
            return False
    return syntax_digest(keyed_part(parse_code(str(copy)), inputs.left_out)) == inputs.digests[""]


def _origin(found: Found, call: Call) -> Origin:
    users_code = [found.users_code.get(step.function) for step in calls_behind(found.settings, call)]
    return call.function, found.code, digest(users_code)


def _replay(candidates: Sequence[Found]) -> tuple[int, set[Origin]]:
    """Return how many values were computed again, and the origins of those that differ."""
    by_realization = defaultdict(list)
    for found, replicate, values in _choose_replays(candidates):
        by_realization[found.settings.point_digest, replicate].append((found, values))
    differing = set()
    for (_, replicate), replays in tqdm(sorted(by_realization.items()), "Replaying", disable=None, leave=False):
        settings = replays[0][0].settings
        needed = cost.simulation_bytes(settings, [found.call for found, _ in replays])
        check_memory(needed, "A replay", "Run `ofbm migrate` on a node with more.")
        realization = Realization(settings, replicate)
        for found, values in replays:
            try:
                agrees = realization.agrees(found.call, values)
            except MethodError:  # today's function no longer takes these parameters or these data
                agrees = False
            if not agrees:
                differing.add(_origin(found, found.call))
    return sum(map(len, by_realization.values())), differing


def _choose_replays(candidates: Sequence[Found]) -> Iterator[tuple[Found, int, Values]]:
    """Yield stored replicates: some at even steps, one that failed, and one at which two stored versions differ."""
    n_results = Counter(_origin(each, each.call) for each in candidates)
    by_key = defaultdict(list)
    for each in candidates:
        by_key[each.result.key].append(each)
    disputed = defaultdict(set)
    for results in by_key.values():
        for pair in combinations(results, 2):
            for each in pair:
                disputed[each.result].update(_find_dispute(*pair))
    for found, rows in _read_each(candidates):
        result = found.result
        count = max(_FEWEST_PER_RESULT, _FEWEST_PER_FUNCTION // n_results[_origin(found, found.call)])
        places = {*np.linspace(0, result.n_replicates - 1, count, dtype=int).tolist(), int(rows.good.argmin())}
        for place in places | {replicate - result.start for replicate in disputed[result]}:
            yield found, result.start + place, rows.values(place)


def _find_dispute(first: Found, second: Found) -> list[int]:
    """Return the first replicate at which two results of one key differ by more than rounding, if there is one."""
    start = max(first.result.start, second.result.start)
    stop = min(first.result.stop, second.result.stop)
    if start >= stop:
        return []
    ours, theirs = read_rows([[(first.result, start, stop)], [(second.result, start, stop)]])
    realization = Realization(first.settings, start)  # it only sets how much is rounding
    for place in range(stop - start):
        if not realization.are_same(first.call, ours.values(place), theirs.values(place)):
            return [start + place]
    return []


def _adopt(agreeing: Sequence[Found], keys: Keys) -> int:
    """Copy what today's store lacks of these results, and return how many values that is."""
    present = read_results(keys.store.files())
    writer = Writer(keys.store)
    n_copied = 0
    for found, rows in _read_each(agreeing):
        result = found.result
        version = keys.version(found.settings, found.call)
        current = [each for each in present[result.key] if each.version == version]
        for start, stop in missing_spans(current, result.start, result.stop):
            for replicate in range(start, stop):
                values = rows.values(replicate - result.start)
                writer.add(found.settings, found.call, version, replicate, values, result.seconds / result.n_replicates)
            n_copied += stop - start
        present[result.key].append(replace(result, version=version))
        if writer.is_full:
            writer.flush()
    writer.flush()
    return n_copied


def _read_each(results: Sequence[Found]) -> Iterator[tuple[Found, Rows]]:
    """Yield each result with its rows. One file is in memory at a time."""
    by_file = defaultdict(list)
    for each in results:
        by_file[each.result.path].append(each)
    for own in by_file.values():
        yield from zip(
            own, read_rows([[(each.result, each.result.start, each.result.stop)] for each in own]), strict=True
        )
