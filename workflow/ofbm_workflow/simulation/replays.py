"""Compute stored replicates again, to learn whether today's code still gives them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..config.settings import Settings
from ..methods.calls import Call
from ..store.batches import read_rows
from ..store.results import Result
from .realization import Realization

_LOOKED_AT = 50  # replicates of a result, for one that failed and one that did not


@dataclass(frozen=True)
class Replay:
    """This is one stored replicate of one call."""

    settings: Settings
    call: Call
    result: Result
    replicate: int


def run_replays(replays: Sequence[Replay]) -> Iterator[tuple[Replay, bool]]:
    """Yield each replay, and whether it agrees up to rounding. Replays of one realization share its data."""
    stored = read_rows([[(each.result, each.replicate, each.replicate + 1)] for each in replays])
    by_realization = defaultdict(list)
    for replay, rows in zip(replays, stored, strict=True):
        by_realization[replay.settings.point_digest, replay.replicate].append((replay, rows.values(0)))
    for together in by_realization.values():
        first, _ = together[0]
        realization = Realization(first.settings, first.replicate, place="A stored result was replayed. ")
        for replay, values in together:
            yield replay, realization.agrees(replay.call, values)


def pick_good_and_failed(results: Sequence[Result]) -> list[set[int]]:
    """Return, for each result, its first replicate that did not fail and its first that did."""
    spans = [[(result, result.start, min(result.stop, result.start + _LOOKED_AT))] for result in results]
    picked = []
    for result, rows in zip(results, read_rows(spans), strict=True):
        picked.append({result.start + int(rows.good.argmax()), result.start + int(rows.good.argmin())})
    return picked


def spread_over(results: Sequence[Result], count: int) -> Iterator[tuple[Result, int]]:
    """Yield `count` of these results' replicates at even steps, from the first to the last, each with its result."""
    ordered = sorted(results, key=lambda result: result.start)
    ends = np.cumsum([result.n_replicates for result in ordered])
    for place in np.unique(np.linspace(0, ends[-1] - 1, count, dtype=int)):
        holder = np.searchsorted(ends, place, "right")
        yield ordered[holder], ordered[holder].stop - int(ends[holder] - place)
