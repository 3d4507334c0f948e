"""Puts a file's times on a line that clock changes do not break.

An *instant* runs evenly. The *clock* is what drivers go by, and decides the time of day.
"""

from dataclasses import dataclass
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from ._common import ForecastError
from ._table import Table

_HOUR = pd.Timedelta(hours=1)
_CENTURY = pd.Timedelta(days=36_525)
_DATES = ("%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y")
_TIMES = ("%H:%M:%S", "%H:%M", "%I:%M:%S %p", "%I:%M %p")
_UTC_OFFSET = r"(?<=:\d\d)(\.\d+)? ?(Z|[+-]\d\d(:?\d\d)?)$"
_MONTHS_OF_CHANGE = (3, 4, 9, 10, 11)
_SUNDAY = 6


@dataclass(frozen=True)
class Clock:
    offsets: "pd.Series[pd.Timedelta]"
    """How far the clock is ahead, from each instant on."""
    zone: ZoneInfo | None = None
    has_offsets: bool = False
    """Whether the file's times are given against UTC, so that a zone moves them."""

    def at(self, instants: pd.DatetimeIndex) -> pd.DatetimeIndex:
        if self.zone:
            return _on_clock(instants, self.zone)
        since = np.searchsorted(self.offsets.index.to_numpy(), instants.to_numpy(), side="right")
        return instants + pd.TimedeltaIndex(self.offsets.iloc[np.maximum(since - 1, 0)])

    def changes(self) -> list[str]:
        jumps = self.offsets.diff().iloc[1:]
        days = self.at(pd.DatetimeIndex(jumps.index)).strftime("%Y-%m-%d")
        ways = ["forward" if jump > pd.Timedelta(0) else "back" for jump in jumps]
        return [f"{way} on {day}" for way, day in zip(ways, days, strict=True)]


def read_times(
    table: Table, time_format: str | None, timezone: str | None, notes: list[str]
) -> tuple["pd.Series[pd.Timestamp]", Clock]:
    """The instant of each row that has one, by line."""
    zone = _zone(timezone) if timezone else None
    shown, instants = _parse(table, time_format)
    if shown.iloc[0] > shown.iloc[-1]:
        shown = shown.iloc[::-1]
    advice, has_offsets = "", instants is not None
    if instants is None and zone:
        instants = _in_zone(shown, zone, notes)
    elif instants is None:
        instants = _by_pattern(shown)
        advice = " (judged by a missing or repeated hour: give the time zone to be sure)"
    if zone:
        # Every hour is looked at, so that a change inside a gap gets its own date.
        first = instants.min()
        hours = pd.date_range(first, min(instants.max(), first + _CENTURY), freq="h")
        ahead = pd.Series(_on_clock(hours, zone) - hours, index=hours)
    else:
        ahead = (shown[instants.index] - instants).set_axis(pd.DatetimeIndex(instants)).sort_index()
    clock = Clock(ahead[ahead != ahead.shift()], zone, has_offsets)
    if changes := clock.changes():
        notes.append(f"the clocks went {', '.join(changes)}{advice}")
    return instants, clock


def usual_step(times: "pd.Series[pd.Timestamp]") -> pd.Timedelta | None:
    """The commonest spacing, to 10 s, so that a logger's jitter does not count."""
    spacings = times.sort_values().diff().dt.round("10s")
    spacings = spacings[spacings > pd.Timedelta(0)]
    return None if spacings.empty else pd.Timedelta(spacings.mode().iloc[0])


def _on_clock(instants: pd.DatetimeIndex, zone: ZoneInfo) -> pd.DatetimeIndex:
    return instants.tz_localize("UTC").tz_convert(zone).tz_localize(None)


def _zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError) as error:
        raise ForecastError(f"there is no time zone {name!r}: write it as Europe/London") from error


def _parse(
    table: Table, time_format: str | None
) -> tuple["pd.Series[pd.Timestamp]", "pd.Series[pd.Timestamp] | None"]:
    """The clock, and the instants too if the text gives offsets from UTC."""
    cells = table.cells
    text = cells["date"] + " " + cells["time"] if "date" in cells else cells["time"]
    bare = text.str.replace(_UTC_OFFSET, r"\1", regex=True)
    has_offset = bare != text
    if has_offset.any() and not has_offset.all():
        raise table.fault(~has_offset, "time", "give an offset from UTC on every line, or on none")
    shown = _by_format(table, bare, time_format and time_format.replace("%z", "").strip())
    if not has_offset.any():
        return shown, None
    offsets = text.str.extract(r"([+-])(\d\d):?(\d\d)?$")
    minutes = 60 * pd.to_numeric(offsets[1]).fillna(0) + pd.to_numeric(offsets[2]).fillna(0)
    return shown, shown - pd.to_timedelta(minutes.where(offsets[0] != "-", -minutes), unit="min")


def _by_format(
    table: Table, text: "pd.Series[str]", given: str | None
) -> "pd.Series[pd.Timestamp]":
    def parse(part: "pd.Series[str]", form: str) -> "pd.Series[pd.Timestamp]":
        try:
            return pd.to_datetime(part, format=form, errors="coerce").dt.as_unit("us")
        except ValueError as error:
            raise ForecastError(f"{table.source}: the times cannot be read: {error}") from error

    forms = [given] if given else ["ISO8601", *(f"{d} {t}" for d in _DATES for t in _TIMES)]
    fitting = [form for form in forms if parse(text.head(20), form).notna().any()] or forms[:1]
    readings = sorted((parse(text, form) for form in fitting), key=lambda times: -times.count())
    if readings[0].isna().any():
        remedy = "write it as 2024-03-31 07:15, or describe it with --time-format"
        raise table.fault(readings[0].isna(), "time", remedy)
    if any(other.notna().all() and not other.equals(readings[0]) for other in readings[1:]):
        raise ForecastError(
            f"{table.source}: {text.iloc[0]!r} may have the day or the month first: "
            "say which with --time-format, such as '%d/%m/%Y %H:%M'"
        )
    return readings[0]


def _second_time_round(shown: "pd.Series[pd.Timestamp]") -> "pd.Series[bool]":
    """Of rows in an hour that came twice, those that repeat a time or follow a later one."""
    return shown.duplicated() | (shown < shown.groupby(shown.dt.normalize()).cummax())


def _in_zone(
    shown: "pd.Series[pd.Timestamp]", zone: ZoneInfo, notes: list[str]
) -> "pd.Series[pd.Timestamp]":
    twice = shown.dt.tz_localize(zone, ambiguous="NaT", nonexistent="shift_forward").isna()
    again = _second_time_round(shown[twice]).reindex(shown.index, fill_value=False)
    placed = shown.dt.tz_localize(zone, ambiguous=~again.to_numpy(dtype=bool), nonexistent="NaT")
    if skipped := int(placed.isna().sum()):
        notes.append(
            f"{skipped} rows lie in an hour that the clocks of {zone} skipped, and are left out "
            f"(first: line {placed.isna().idxmax()})"
        )
    return placed.dropna().dt.tz_convert("UTC").dt.tz_localize(None)


def _by_pattern(shown: "pd.Series[pd.Timestamp]") -> "pd.Series[pd.Timestamp]":
    """Takes one whole hour that is missing or doubled, in a Sunday night of spring or autumn."""
    instants, step = shown.copy(), usual_step(shown)
    if step is None or step > _HOUR:
        return instants
    full, hours = round(_HOUR / step), shown.dt.floor("h")
    rows = hours.value_counts()
    days = pd.DatetimeIndex(shown.dt.normalize().unique())
    for day in days[(days.day_of_week == _SUNDAY) & days.month.isin(_MONTHS_OF_CHANGE)]:
        night = pd.date_range(day, periods=5, freq="h")
        counts = rows.reindex(night, fill_value=0)
        odd = counts[counts != full]
        if len(odd) != 1 or odd.index[0] in (night[0], night[-1]):
            continue
        hour = odd.index[0]
        if odd.iloc[0] == 0:
            instants[hours > hour] -= _HOUR
        elif odd.iloc[0] == 2 * full:
            instants[(hours > hour) | ((hours == hour) & shown.duplicated())] += _HOUR
    return instants
