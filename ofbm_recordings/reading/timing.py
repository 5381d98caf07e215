"""Learn from a table's clocks which of its rows are neighbours, in which order they run, and at what rate."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ofbm_core._types import Bools, Floats, Ints
from ofbm_core.errors import InputError

from .clocks import DAY, Authority, Clock, direction, keeps_pace
from .recording import FEWEST_SAMPLES
from .rows import RowLabels

_UNEVEN = 0.3  # a step's distance from the usual one, relative to it; months of 28 to 31 days stay well within
_SKIP = 1.5  # usual steps, from which on a step has skipped a row
_WEEK = 7
_LONGEST_HOLIDAY = 11 * DAY  # a week with the weekends around it, and one day more


@dataclass(frozen=True, eq=False)
class Timing:
    """The rows in the order of the table, and what lies between each and the next."""

    rows: RowLabels
    breaks: Bools  # whether a new segment starts there
    n_absent: Ints  # rows that the clock has skipped
    newest_first: bool = False
    rate: float | None = None
    warning: str | None = None


def find_timing(clocks: list[Clock], row_numbers: pd.Index, epochs: Bools) -> Timing:
    """Return what the best clock says. `epochs` marks the steps at which another column starts a segment."""
    clock = _choose_clock(clocks, row_numbers, epochs)
    if clock is None:
        return Timing(RowLabels(row_numbers), epochs, np.zeros(len(epochs), int))
    dated = (each.dates for each in [clock, *clocks] if each.dates is not None)
    rows = RowLabels(row_numbers, next(dated, None))
    breaks = epochs | _find_restarts(clock)
    steps = np.abs(np.diff(clock.ticks))
    usual_step = float(np.median(steps[~breaks]))
    is_usual = (np.abs(steps - usual_step) <= _UNEVEN * usual_step) & ~breaks

    rate = None
    n_absent = np.zeros(len(steps), int)
    is_odd = ~is_usual & ~breaks
    if not usual_step:  # a coarse clock shows only its long pauses
        breaks = breaks | (steps >= _SKIP * np.median(steps[steps > 0]))
        is_odd = (steps == 0) & (len(clocks) == 1)  # a day that repeats is in order beside a time of day
    elif is_usual.any():
        mean_step = steps[is_usual].mean()
        rate = clock.seconds and 1 / (clock.seconds * mean_step)
        if is_usual.sum() > is_odd.sum():  # otherwise the rows are events, which keep no time
            n_absent, is_explained = _count_absent(clock, np.where(breaks, mean_step, steps), mean_step)
            is_odd &= ~is_explained
    is_long = _is_long_pause(n_absent)
    warning = _describe_unevenness(clock, np.flatnonzero(is_odd), steps, rows) if is_odd.any() else None
    return Timing(rows, breaks | is_long, n_absent * ~is_long, _direction(clock, epochs) < 0, rate, warning)


def _choose_clock(clocks: list[Clock], row_numbers: pd.Index, epochs: Bools) -> Clock | None:
    """Return the clock of most authority among those that run one way, if possible without resting or restarting."""

    def merit(clock: Clock) -> tuple[bool, bool, Authority]:
        return bool(np.diff(clock.ticks).all()), bool(direction(clock.ticks)), clock.authority

    running = [clock for clock in clocks if np.diff(clock.ticks)[~epochs].any()]
    tell_time = [clock for clock in running if clock.authority > Authority.ROW_COUNT]
    must_be_in_order = any(not clock.may_wrap for clock in tell_time)
    in_order = [clock for clock in (tell_time if must_be_in_order else running) if _direction(clock, epochs)]
    if in_order:
        return max(in_order, key=merit)
    if must_be_in_order:
        raise _disorder(max(tell_time, key=lambda clock: clock.authority), row_numbers)
    return None


def _direction(clock: Clock, epochs: Bools) -> int:
    """Return 1 or −1 if a clock runs one way within each segment, and otherwise 0."""
    within = np.diff(clock.ticks)[~(epochs | _find_restarts(clock))]
    return direction(np.cumsum([0, *within]))


def _find_restarts(clock: Clock) -> Bools:
    """Mark the steps that take a clock more than half-way back to its start, if each follows a run of some length."""
    ticks = clock.ticks if np.median(np.diff(clock.ticks)) >= 0 else -clock.ticks
    restarts = ticks[1:] < (ticks[:-1] + ticks.min()) / 2
    run_lengths = np.diff(np.flatnonzero(restarts), prepend=-1)
    return restarts & (not clock.may_wrap and bool((run_lengths >= FEWEST_SAMPLES).all()))


def _count_absent(clock: Clock, steps: Floats, mean_step: float) -> tuple[Ints, Bools]:
    """Return how many rows each step has skipped, and which of the long steps that or the calendar explains."""
    n_weekdays = len(np.unique(np.rint(clock.ticks / DAY) % _WEEK))
    if clock.authority == Authority.DATE and np.median(steps) == DAY and n_weekdays < _WEEK:
        n_rows = np.where(steps > _LONGEST_HOLIDAY, np.rint(steps / DAY * n_weekdays / _WEEK), 1)
        return n_rows.astype(int) - 1, steps > DAY
    shortest_skip = _SKIP * mean_step
    if keeps_pace(clock.ticks):  # then its long steps are jitter or rounding, which short ones make up for
        shortest_skip = max(shortest_skip, np.quantile(steps, 0.98) + mean_step / 2)
    is_skip = steps >= shortest_skip
    n_rows = np.where(is_skip, np.rint(steps / mean_step), 1).clip(max=len(steps) + 3)
    return n_rows.astype(int) - 1, is_skip


def _is_long_pause(n_absent: Ints) -> Bools:
    """Mark the skips that, together with all shorter ones, would outnumber the rows that are there."""
    lengths, n_times = np.unique(n_absent, return_counts=True)
    is_short = np.cumsum(lengths * n_times) <= len(n_absent) + 1
    return n_absent > lengths[is_short].max(initial=0)


def _describe_unevenness(clock: Clock, odd_steps: Ints, steps: Floats, rows: RowLabels) -> str:
    warning = (
        f"The sampling is uneven: {len(odd_steps):,} of {len(steps):,} steps of '{clock.name}' are repeats or far "
        f"from the usual one, first at {rows.name(odd_steps[0] + 1)}. They are treated as usual steps."
    )
    if not np.median(steps):
        warning += " If several series share the table, give each its own column."
    return warning


def _disorder(clock: Clock, row_numbers: pd.Index) -> InputError:
    is_unknown = np.isnan(clock.ticks)
    if is_unknown.any():
        return InputError(
            f"Row {row_numbers[is_unknown.argmax()]} has no readable time in '{clock.name}'. "
            "Correct or remove that row."
        )
    steps = np.diff(clock.ticks)
    turns_back = steps > 0 if np.median(steps) < 0 else steps < 0
    row = RowLabels(row_numbers, clock.dates).name(int(turns_back.argmax()) + 1)
    return InputError(
        f"The rows are not in time order: '{clock.name}' turns back at {row}. Sort them, or name another column "
        "with --time-column, or pass --time-column none."
    )
