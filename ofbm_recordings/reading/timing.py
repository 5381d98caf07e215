"""Learn the order of a table's rows, their rate and their dates from its clocks."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ofbm_core._types import Floats, Ints
from ofbm_core.errors import InputError

from .clocks import DAY, Authority, Clock, direction
from .rows import Rows

_UNEVEN = 0.3  # a step's distance from the usual one, relative to it; months of 28 to 31 days stay well within
_WORKING_DAYS = 5  # in a week
_LONGEST_HOLIDAY = 5 * DAY  # from the Thursday before Easter to the Tuesday after


@dataclass(frozen=True, eq=False)
class Timing:
    rows: Rows  # in the order of the table
    newest_first: bool = False
    rate: float | None = None
    warning: str | None = None


def find_timing(clocks: list[Clock], row_numbers: pd.Index) -> Timing:
    """Return what the best clock says. Rows that no clock puts in order are an error."""
    clock = _choose_clock(clocks, row_numbers)
    if clock is None:
        return Timing(Rows(row_numbers))
    rows = Rows(row_numbers, clock.dates)
    steps = np.abs(np.diff(clock.ticks))
    usual_step = float(np.median(steps))
    is_odd = np.abs(steps - usual_step) > _UNEVEN * usual_step if usual_step else steps == 0
    rate = None
    if clock.seconds and usual_step and not is_odd.all():
        rate = 1 / (clock.seconds * steps[~is_odd].mean())

    if usual_step == DAY and _skips_weekends(clock):
        is_odd &= (steps > _LONGEST_HOLIDAY) | (steps == 0)
    warning = None
    if is_odd.any() and (usual_step or len(clocks) == 1):  # a day that repeats is in order beside a time of day
        warning = _describe_unevenness(clock, np.flatnonzero(is_odd), steps, rows)
    return Timing(rows, direction(clock.ticks) < 0, rate, warning)


def _choose_clock(clocks: list[Clock], row_numbers: pd.Index) -> Clock | None:
    """Return the clock of most authority among those that run one way, and if possible one that never rests."""
    running = [clock for clock in clocks if not np.all(clock.ticks == clock.ticks[0])]
    tell_time = [clock for clock in running if clock.authority > Authority.ROW_COUNT]
    must_be_in_order = any(not clock.may_wrap for clock in tell_time)
    in_order = [clock for clock in (tell_time if must_be_in_order else running) if direction(clock.ticks)]
    if in_order:
        return max(in_order, key=lambda clock: (np.diff(clock.ticks).all(), clock.authority))
    if must_be_in_order:
        raise _disorder(max(tell_time, key=lambda clock: clock.authority), row_numbers)
    return None


def _skips_weekends(clock: Clock) -> bool:
    weekdays = np.rint(clock.ticks / DAY) % 7
    return clock.authority == Authority.DATE and len(np.unique(weekdays)) == _WORKING_DAYS


def _describe_unevenness(clock: Clock, odd_steps: Ints, steps: Floats, rows: Rows) -> str:
    warning = (
        f"The sampling is uneven: {len(odd_steps):,} of {len(steps):,} steps of '{clock.name}' are repeats or far "
        f"from the usual one, first at {rows.name(odd_steps[0] + 1)}. Rows are treated as evenly spaced."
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
    row = Rows(row_numbers, clock.dates).name(int(turns_back.argmax()) + 1)
    return InputError(
        f"The rows are not in time order: '{clock.name}' turns back at {row}. Sort them, or name another column "
        "with --time-column, or pass --time-column none."
    )
