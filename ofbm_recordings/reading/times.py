"""Recognise the columns that say when a row was recorded, and learn the order and rate from them."""

import re
import warnings
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ofbm_core._types import Floats
from ofbm_core.errors import InputError
from ofbm_core.limits import MAX_COMPONENTS

from .numbers import kind

_UNITS = {
    "s": 1,
    "sec": 1,
    "secs": 1,
    "seconds": 1,
    "ms": 1e-3,
    "msec": 1e-3,
    "us": 1e-6,
    "µs": 1e-6,
    "min": 60,
}
_UNIT = rf"(?:[ _]?[(\[]?(?P<unit>{'|'.join(_UNITS)}|utc|h)[)\]]?)?"
_TIME = re.compile(
    rf"(?:(?:elapsed|unix|epoch)[ _]?)?(?:time|time[ _]?stamp|date|date[ _]?time|zeit|datum|temps){_UNIT}",
    re.I,
)
_CALENDAR = re.compile(r"year|month|day|hour|minute|second", re.I)
_MAYBE = re.compile(rf"t{_UNIT}|seconds|index|idx|id|no\.?|n|row|samples?|frame|step|#|unnamed: \d+", re.I)
_DAY = 86400
_DATE_PARTS = {
    "year": "year|yr|yyyy|yy",
    "month": "month|mon|mo|mm",
    "day": "day|dy|dd",
    "hour": "hour|hr|hh",
    "minute": "minute|mn",
}
_DATE_PART = re.compile("|".join(f"(?P<{part}>{names})" for part, names in _DATE_PARTS.items()), re.I)
_CALENDAR_UNITS = {"year": 365.25 * _DAY, "day": _DAY, "hour": 3600, "minute": 60}
_LAG = 32
_FEWEST_STEPS_PER_TURN = 1.9  # the hours 0, 8, 16 make two, less a little at the ends


@dataclass(frozen=True, eq=False)
class Clock:
    name: str
    ticks: Floats
    seconds: float | None  # per tick, if known
    rank: int  # a date outranks a number, and both outrank a row count


@dataclass(frozen=True)
class Timing:
    newest_first: bool = False
    rate: float | None = None
    warning: str | None = None


def is_time_name(name: str) -> bool:
    return any(pattern.fullmatch(name) for pattern in (_TIME, _CALENDAR, _MAYBE, _DATE_PART))


def with_dates(frame: pd.DataFrame, channels: Collection[str]) -> pd.DataFrame:
    """With one column of dates in place of those for the year, the month and so on, if they name each row."""
    matches = (_DATE_PART.fullmatch(name) for name in frame if name not in channels and frame[name].dtype.kind in "iuf")
    names = {str(match.lastgroup): match[0] for match in matches if match}
    if not {"year", "month"} <= set(names):
        return frame
    parts = pd.DataFrame({"day": 1} | {part: frame[name] for part, name in names.items()})
    if parts["year"].max() < 100:
        parts["year"] = 1900 + np.unwrap(parts["year"], period=100)
    dates = pd.to_datetime(parts, errors="coerce")
    if dates.isna().any() or not dates.is_unique:
        return frame
    return pd.concat([dates.rename(", ".join(names.values())), frame.drop(columns=list(names.values()))], axis=1)


def clock_of(name: str, column: pd.Series, *, likely: bool, certain: bool) -> Clock | None:
    """The column as a clock, or None if it is something else. A `likely` one need only run one way."""
    if column.dtype.kind in "iuf":
        return _numeric_clock(name, column.to_numpy(float, na_value=np.nan), likely, certain)
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    if column.dtype.kind in "mM":
        return Clock(name, _seconds(column), 1, 2)
    texts = column.astype(str).str.strip()
    sample = texts.dropna().head(50)
    if not certain and (
        column.dtype.kind == "b" or not (_TIME.fullmatch(name) or sample.map(kind).eq("date").mean() > 0.5)
    ):
        return None
    # Day and month may come in either order. The right reading runs in one direction, and in the most even steps.
    best, faults = np.full(len(column), np.nan), (np.inf, np.inf, np.inf)
    for ticks in _readings(texts):
        steps = np.abs(np.diff(ticks))
        own = (float(not _direction(ticks)), float(np.isnan(ticks).sum()), np.max(steps) / max(np.mean(steps), 1e-9))
        best, faults = (ticks, own) if own < faults else (best, faults)
        if _direction(best) and (faults[2] < 2 or re.match(r"\d{4}", sample.iloc[0])):  # the year first leaves no doubt
            break
    return Clock(name, best, 1, 2)


def timing(clocks: list[Clock], rows: pd.Index) -> Timing:
    """What the best clock says. Rows that no clock puts in order are an error."""
    varying = [clock for clock in clocks if not np.all(clock.ticks == clock.ticks[0])]
    top = max((clock.rank for clock in varying if clock.rank == 2 or not _CALENDAR.fullmatch(clock.name)), default=0)
    candidates = [clock for clock in varying if clock.rank >= min(top, 1)]
    ordered = [clock for clock in candidates if _direction(clock.ticks)]
    if not ordered:
        if not top:
            return Timing()
        raise _disorder(max(candidates, key=lambda clock: clock.rank), rows)
    clock = max(ordered, key=lambda clock: (np.diff(clock.ticks).all(), clock.rank))
    steps = np.abs(np.diff(clock.ticks))
    usual = float(np.median(steps))
    odd = np.flatnonzero(np.abs(steps - usual) > 0.3 * usual) if usual else np.flatnonzero(steps == 0)
    rate = (
        1 / (clock.seconds * np.delete(steps, odd).mean())
        if clock.seconds and usual and len(odd) < len(steps)
        else None
    )
    if clock.rank == 2 and usual == _DAY and len(np.unique(np.rint(clock.ticks / _DAY) % 7)) == 5:
        odd = odd[(steps[odd] > 5 * _DAY) | (steps[odd] == 0)]  # weekends and holidays are no gaps in working days
    warning = None
    if len(odd) and (usual or len(clocks) == 1):
        warning = (
            f"The sampling is uneven: {len(odd):,} of {len(steps):,} steps of '{clock.name}' are repeats or far "
            f"from the usual one, first at row {rows[odd[0] + 1]}. Rows are treated as evenly spaced."
        )
        if not usual:
            warning += " If several series share the table, give each its own column."
    return Timing(_direction(clock.ticks) < 0, rate, warning)


def only_moves_one_way(values: Floats) -> bool:
    return len(values) > _LAG and values[0] != values[-1] and bool(_direction(values[:_LAG]) and _direction(values))


def _numeric_clock(name: str, ticks: Floats, likely: bool, certain: bool) -> Clock | None:
    named = _TIME.fullmatch(name) or _MAYBE.fullmatch(name)
    seconds = (_UNITS | _CALENDAR_UNITS).get(((named["unit"] if named else None) or name).lower())
    if (dates := _packed_dates(ticks)) is not None:
        return Clock(name, dates, 1, 2)
    if certain or _TIME.fullmatch(name) or (_CALENDAR.fullmatch(name) and _counts_on(ticks)):
        return Clock(name, ticks, seconds, 1)
    known = ticks[np.isfinite(ticks)]
    if len(steps := np.diff(known)) < 20 or not steps.any():
        return None
    usual = np.median(steps)
    regular = usual and np.mean(np.abs(steps - usual) <= 1e-3 * abs(usual)) > 0.95
    one_way = max(np.mean(steps >= 0), np.mean(steps <= 0)) > 0.99 and np.mean(steps != 0) > 1 / MAX_COMPONENTS
    if regular or (one_way and (named or likely or _keeps_pace(known))):
        return Clock(name, ticks, seconds, int(abs(usual) != 1 or name.lower() == "t"))
    return None


def _counts_on(ticks: Floats) -> bool:
    """Return whether values mostly step one way, as hours do. A signal rises as often as it falls."""
    steps = np.diff(ticks)
    fewer, more = sorted([np.sum(steps > 0), np.sum(steps < 0)])
    return bool(more >= _FEWEST_STEPS_PER_TURN * fewer)


def _keeps_pace(ticks: Floats) -> bool:
    """A clock's jitter and rounding do not add up over many steps, as the steps of a rising signal do."""
    if len(ticks) <= 2 * _LAG or not np.median(np.diff(ticks)):
        return False
    one, many = (np.ptp(np.quantile(ticks[lag:] - ticks[:-lag], [0.02, 0.98])) for lag in (1, _LAG))
    return bool(many <= 1.2 * one)


def _packed_dates(ticks: Floats) -> Floats | None:
    """Dates written as numbers, such as 20240131 or 202401."""
    for form, unit in (("%Y%m%d", 10**4), ("%Y%m", 10**2)):
        if 1600 <= ticks[0] / unit < 2200 and (ticks % 1 == 0).all() and _direction(ticks) and ticks[0] != ticks[-1]:
            dates = pd.to_datetime(pd.Series(ticks).map("{:.0f}".format), format=form, errors="coerce")
            return _seconds(dates) if dates.notna().all() else None
    return None


def _readings(texts: pd.Series) -> Iterator[Floats]:
    if texts.dropna().head(50).str.fullmatch(r"\d+:\d\d(:\d\d)?([.,]\d+)?").all():
        parts = texts.str.replace(",", ".").str.split(":", expand=True).apply(pd.to_numeric, errors="coerce")
        units = [3600, 60, 1] if parts.shape[1] == 3 else [60, 1] if texts.str.contains(r"[.,]").any() else [3600, 60]
        yield np.unwrap(parts.to_numpy(float)[:, : len(units)] @ units, period=_DAY)  # past midnight
        return
    for options in (
        {"format": "ISO8601"},
        {},
        {"dayfirst": True},
        {"format": "mixed"},
        {"format": "mixed", "dayfirst": True},
    ):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            yield _seconds(pd.to_datetime(texts, errors="coerce", utc=True, **options))


def _seconds(times: pd.Series) -> Floats:
    return (times - times.min()).dt.total_seconds().to_numpy(float)


def _direction(ticks: Floats) -> int:
    steps = np.diff(ticks)
    return 1 if (steps >= 0).all() else -1 if (steps <= 0).all() else 0


def _disorder(clock: Clock, rows: pd.Index) -> InputError:
    if (unknown := np.isnan(clock.ticks)).any():
        return InputError(
            f"Row {rows[unknown.argmax()]} has no readable time in '{clock.name}'. Correct or remove that row."
        )
    steps = np.diff(clock.ticks)
    row = rows[np.argmax(steps * (np.sign(np.median(steps)) or 1) < 0) + 1]
    return InputError(
        f"The rows are not in time order: '{clock.name}' turns back at row {row}. Sort them, or name another column "
        "with --time-column, or pass --time-column none."
    )
