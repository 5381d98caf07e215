"""Recognise the columns that say when a row was recorded. Such a column is a *clock*, and is not analysed."""

import re
import warnings
from collections.abc import Collection
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ofbm_core._types import Floats
from ofbm_core.limits import MAX_COMPONENTS
from ofbm_io.numbers import kind

DAY = 86400  # seconds
_UNITS = {"s": 1, "sec": 1, "secs": 1, "seconds": 1, "ms": 1e-3, "msec": 1e-3, "us": 1e-6, "µs": 1e-6, "min": 60}
_CALENDAR_UNITS = {"year": 365.25 * DAY, "day": DAY, "hour": 3600, "minute": 60}
_UNIT = rf"(?:[ _]?[(\[]?(?P<unit>{'|'.join(_UNITS)}|utc|h)[)\]]?)?"
_TIME_WORDS = "time|time[ _]?stamp|date|date[ _]?time|zeit|datum|temps"
_TIME_NAME = re.compile(rf"(?:(?:elapsed|unix|epoch)[ _]?)?(?:{_TIME_WORDS}){_UNIT}", re.I)
_CALENDAR_NAME = re.compile(r"year|month|day|hour|minute|second", re.I)
_COUNTER_NAME = re.compile(rf"t{_UNIT}|seconds|index|idx|id|no\.?|n|row|samples?|frame|step|#|unnamed: \d+", re.I)
_DATE_PART_NAME = re.compile(
    r"(?P<year>year|yr|yyyy|yy)|(?P<month>month|mon|mo|mm)|(?P<day>day|dy|dd)|(?P<hour>hour|hr|hh)|(?P<minute>minute|mn)",
    re.I,
)
_EPOCH_NAME = re.compile(
    r"(?:epoch|trial|segment|sweep|block|run|session)s?[ _.]?(?:id|no\.?|nr|num|number|index|#)?", re.I
)
_ZONE = re.compile(r"(?<=:\d\d)(\.\d+)? ?(?:Z|UTC|[-+]\d\d(?::?\d\d)?)$")
_TIME_OF_DAY = r"\d+:\d\d(:\d\d)?([.,]\d+)?"
_DATE_READINGS: tuple[dict[str, Any], ...] = (
    {"format": "ISO8601"},
    {},
    {"dayfirst": True},
    {"format": "mixed"},
    {"format": "mixed", "dayfirst": True},
)
_PACKED_DATES = {"%Y%m%d": 10**4, "%Y%m": 10**2}  # each form, and the place of its year
_EARLIEST_YEAR, _LATEST_YEAR = 1600, 2200  # of a date that is written as one number

_CELLS_JUDGED = 50  # of a column of text
_FEWEST_STEPS = 20  # from which the steps of numbers can show a clock
_ROUNDING = 1e-3  # of a step, relative to the usual one
_REGULAR_SHARE = 0.95  # of the steps; the others are pauses
_ONE_WAY_SHARE = 0.99  # of the steps; the others are rows out of order, which are then reported
_FEWEST_STEPS_PER_TURN = 1.9  # the hours 0, 8, 16 make two, less a little at the ends
_LAG = 32  # steps, over which a signal's irregular steps add up to six times the spread of one
_STEADY_SPREAD = 1.2  # the most that a clock's grow over so many
_EVEN_STEPS = 2  # the longest step over the mean one; swapping day and month gives far more


class Authority(IntEnum):
    """Where clocks disagree, the higher one decides."""

    ROW_COUNT = 0
    NUMBER = 1
    DATE = 2


@dataclass(frozen=True, eq=False)
class Clock:
    name: str
    ticks: Floats
    seconds: float | None  # per tick, if known
    authority: Authority
    dates: pd.DatetimeIndex | None = None  # if the ticks are days of the calendar, with or without a time

    @classmethod
    def of_times(cls, name: str, times: pd.Series) -> "Clock":
        """Return the clock of a column of dates or of durations."""
        ticks = (times - times.min()).dt.total_seconds().to_numpy(float)
        dates = pd.DatetimeIndex(times).tz_localize(None) if times.dtype.kind == "M" else None
        return cls(name, ticks, 1, Authority.DATE, dates)

    @property
    def may_wrap(self) -> bool:
        """Whether this is one part of a date, such as the hour, which starts again and again."""
        return self.authority < Authority.DATE and bool(_CALENDAR_NAME.fullmatch(self.name))


def is_time_name(name: str) -> bool:
    return any(pattern.fullmatch(name) for pattern in (_TIME_NAME, _CALENDAR_NAME, _COUNTER_NAME, _DATE_PART_NAME))


def is_epoch_name(name: str) -> bool:
    return bool(_EPOCH_NAME.fullmatch(name))


def join_date_parts(frame: pd.DataFrame, channels: Collection[str]) -> pd.DataFrame:
    """Put one column of dates in place of those for the year, the month and so on, if they name each row."""
    names = {}  # by the part of the date
    for name in frame:
        match = _DATE_PART_NAME.fullmatch(name)
        if match and name not in channels and frame[name].dtype.kind in "iuf":
            names[str(match.lastgroup)] = name
    if "year" not in names or "month" not in names:
        return frame
    parts = pd.DataFrame({"day": 1} | {part: frame[name] for part, name in names.items()})
    if parts["year"].max() < 100:
        parts["year"] = 1900 + np.unwrap(parts["year"], period=100)
    dates = pd.to_datetime(parts, errors="coerce")
    if dates.isna().any() or not dates.is_unique:
        return frame
    return pd.concat([dates.rename(", ".join(names.values())), frame.drop(columns=list(names.values()))], axis=1)


def clock_of(name: str, column: pd.Series, *, likely: bool, certain: bool) -> Clock | None:
    """Return the column as a clock, or None if it is something else. A `likely` one need only run one way."""
    if column.dtype.kind in "iuf":
        return _numeric_clock(name, column.to_numpy(float, na_value=np.nan), likely, certain)
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    if column.dtype.kind in "mM":
        return Clock.of_times(name, column)
    texts = column.astype(str).str.strip()
    sample = texts.dropna().head(_CELLS_JUDGED)
    holds_dates = column.dtype.kind != "b" and (_TIME_NAME.fullmatch(name) or sample.map(kind).eq("date").mean() > 0.5)
    if not certain and not holds_dates:
        return None
    if sample.str.fullmatch(_TIME_OF_DAY).all():
        return Clock(name, _seconds_of_day(texts), 1, Authority.DATE)
    return _best_reading(name, texts, has_year_first=bool(re.match(r"\d{4}", sample.iloc[0])))


def direction(ticks: Floats) -> int:
    """Return 1 if values never fall, −1 if they never rise, and otherwise 0."""
    steps = np.diff(ticks)
    if (steps >= 0).all():
        return 1
    return -1 if (steps <= 0).all() else 0


def only_moves_one_way(values: Floats) -> bool:
    if len(values) <= _LAG or values[0] == values[-1]:
        return False
    return bool(direction(values[:_LAG]) and direction(values))  # the first few settle it for nearly all signals


def _numeric_clock(name: str, ticks: Floats, likely: bool, certain: bool) -> Clock | None:
    dates = _unpack_dates(ticks)
    if dates is not None:
        return Clock.of_times(name, dates)
    named = _TIME_NAME.fullmatch(name) or _COUNTER_NAME.fullmatch(name)
    unit = named["unit"] if named and named["unit"] else name
    seconds = (_UNITS | _CALENDAR_UNITS).get(unit.lower())
    if certain or _TIME_NAME.fullmatch(name) or (_CALENDAR_NAME.fullmatch(name) and _counts_on(ticks)):
        return Clock(name, ticks, seconds, Authority.NUMBER)

    known = ticks[np.isfinite(ticks)]
    steps = np.diff(known)
    if len(steps) < _FEWEST_STEPS or not steps.any():
        return None
    usual_step = np.median(steps)
    is_usual = np.abs(steps - usual_step) <= _ROUNDING * abs(usual_step)
    is_regular = usual_step != 0 and is_usual.mean() > _REGULAR_SHARE
    is_steady = _runs_one_way(steps) and (named or likely or keeps_pace(known))
    if not is_regular and not is_steady:
        return None
    counts_rows = abs(usual_step) == 1 and name.lower() != "t"
    return Clock(name, ticks, seconds, Authority.ROW_COUNT if counts_rows else Authority.NUMBER)


def _runs_one_way(steps: Floats) -> bool:
    """Return whether nearly all steps go one way. In a long table, the time rests for a row of each series."""
    one_way_share = max(np.mean(steps >= 0), np.mean(steps <= 0))
    return bool(one_way_share > _ONE_WAY_SHARE and np.mean(steps != 0) > 1 / MAX_COMPONENTS)


def _counts_on(ticks: Floats) -> bool:
    """Return whether values mostly step one way, as hours do. A signal rises as often as it falls."""
    steps = np.diff(ticks)
    fewer, more = sorted([np.sum(steps > 0), np.sum(steps < 0)])
    return bool(more >= _FEWEST_STEPS_PER_TURN * fewer)


def keeps_pace(ticks: Floats) -> bool:
    """Return whether irregular steps cancel, as a clock's jitter and rounding do. Those of a rising signal add up."""
    if len(ticks) <= 2 * _LAG or not np.median(np.diff(ticks)):
        return False

    def spread(lag: int) -> float:
        return np.ptp(np.quantile(ticks[lag:] - ticks[:-lag], [0.02, 0.98]))  # without the pauses

    return bool(spread(_LAG) <= _STEADY_SPREAD * spread(1))


def _unpack_dates(ticks: Floats) -> pd.Series | None:
    """Return the dates that numbers such as 20240131 or 202401 stand for, if all do."""
    for form, year_place in _PACKED_DATES.items():
        if not _EARLIEST_YEAR <= ticks[0] / year_place < _LATEST_YEAR:
            continue
        if (ticks % 1 == 0).all() and direction(ticks) and ticks[0] != ticks[-1]:
            dates = pd.to_datetime(pd.Series(ticks).map("{:.0f}".format), format=form, errors="coerce")
            return dates if dates.notna().all() else None
    return None


def _seconds_of_day(texts: pd.Series) -> Floats:
    """Return the seconds of times such as 23:59:59, 23:59 or 59:59.5, and count on past midnight."""
    parts = texts.str.replace(",", ".").str.split(":", expand=True).apply(pd.to_numeric, errors="coerce")
    if parts.shape[1] == 3:
        units = [3600, 60, 1]
    elif texts.str.contains(r"[.,]").any():  # only seconds have decimals
        units = [60, 1]
    else:
        units = [3600, 60]
    return np.unwrap(parts.to_numpy(float)[:, : len(units)] @ units, period=DAY)


class _Faults(NamedTuple):
    """What speaks against a reading of dates. An earlier field outweighs all later ones."""

    turns_back: bool
    n_unread: int
    unevenness: float  # the longest step over the mean one

    @classmethod
    def of(cls, clock: Clock) -> "_Faults":
        steps = np.abs(np.diff(clock.ticks))
        unevenness = steps.max() / steps.mean() if steps.any() else 0
        return cls(not direction(clock.ticks), int(np.isnan(clock.ticks).sum()), unevenness)


def _best_reading(name: str, texts: pd.Series, *, has_year_first: bool) -> Clock:
    """Return the reading of dates that runs one way in the most even steps, since day and month may be swapped."""
    clocks = []
    for options in _DATE_READINGS:
        clocks.append(_read_dates(name, texts, options))
        best = min(clocks, key=_Faults.of)
        faults = _Faults.of(best)
        if not faults.turns_back and (has_year_first or faults.unevenness < _EVEN_STEPS):
            break
    return best


def _read_dates(name: str, texts: pd.Series, options: dict[str, Any]) -> Clock:
    """Return a clock that ticks in universal time, and whose dates are those of its own zone, as they are written."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # about the order of day and month
        clock = Clock.of_times(name, pd.to_datetime(texts, errors="coerce", utc=True, **options))
        if not _ZONE.search(str(texts.iloc[0])):
            return clock
        local = pd.to_datetime(texts.str.replace(_ZONE, r"\1", regex=True), errors="coerce", **options)
    return replace(clock, dates=pd.DatetimeIndex(local))
