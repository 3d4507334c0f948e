"""One detector's series, on an even grid of times, with a note of everything that was mended."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from ._clock import Clock, read_times, usual_step
from ._common import (
    EVENTS,
    FLOW_UNITS,
    KM_PER_HOUR,
    MEASURES,
    USUAL_UNITS,
    FilePath,
    ForecastError,
    check_choice,
)
from ._table import Table, read_table

# Loggers write -1 or 9999 for "no value". No road or storm comes near these.
_HIGHEST = {"flow": 40_000, "speed": 250, "density": 3_000, "incident": 100, "rain": 500}
_MOST_ROWS = 5_000_000
# A logger has a few such codes. More different values than this are measurements in another unit.
_MOST_CODES = 5
# So many rows on end, evenly but more widely spaced, are no chance gaps.
_OTHER_STEP_ROWS = 12
_LONGEST_BRIDGE = pd.Timedelta(minutes=15)


@dataclass(frozen=True, eq=False)
class Detector:
    """Made by `read_detector`."""

    values: pd.DataFrame = field(repr=False)
    """Flow (veh/h), speed (km/h), density (veh/km), incident and rain, as far as the file has
    them. There is a row for every step, empty in a gap, and clock changes do not show."""
    step: pd.Timedelta
    notes: tuple[str, ...]
    """What was found in the file, and what was done about it."""
    units: Mapping[str, str]
    """Those of the file's flow and speed, as far as they were given."""
    _clock: Clock = field(repr=False)

    @property
    def measures(self) -> list[str]:
        """Those of flow, speed and density that the file has."""
        return [name for name in MEASURES if name in self.values]

    def times(self, steps_ahead: int = 0) -> pd.DatetimeIndex:
        """The time on the local clock of each row, or of so many steps later."""
        return self._clock.at(pd.DatetimeIndex(self.values.index) + steps_ahead * self.step)

    def bridged(self) -> pd.DataFrame:
        """The values, each held into a short gap. Interpolating would let the future in."""
        return self.values.ffill(limit=_bridge(self.step))

    def head(self, rows: int) -> "Detector":
        """The series as it was known after so many rows."""
        return replace(self, values=self.values.head(rows))


def read_detector(
    source: FilePath | pd.DataFrame,
    *,
    columns: Mapping[str, str] | None = None,
    detector_id: str | None = None,
    flow_unit: str | None = None,
    speed_unit: str | None = None,
    time_format: str | None = None,
    timezone: str | None = None,
    average_repeats: bool = False,
) -> Detector:
    """Reads a CSV file or a data frame with `time` and at least one measure.

    `columns` maps our names to the file's, as in `{"flow": "Total Flow"}`. `timezone` is a
    name such as `Europe/London`; without it, clock changes are recognised by their pattern.
    The units are veh/h and km/h unless given. Rows with one time and different values are
    refused, unless `average_repeats` is set.
    """
    given = {"flow": flow_unit, "speed": speed_unit}
    units = {name: unit for name, unit in given.items() if unit is not None}
    in_use = USUAL_UNITS | units
    check_choice("flow unit", in_use["flow"], FLOW_UNITS)
    check_choice("speed unit", in_use["speed"], tuple(KM_PER_HOUR))
    table = _one_detector(read_table(source, columns or {}), detector_id)
    notes: list[str] = []
    instants, clock = read_times(table, time_format, timezone, notes)
    step = usual_step(instants)
    if step is None or step > pd.Timedelta(days=1):
        raise ForecastError(f"{table.source} needs rows that are between 10 s and a day apart")

    if flow_unit == "veh/row":
        _check_one_step(table, instants, step)
    factors = {name: unit_factors(name, step)[unit] for name, unit in in_use.items()}
    values = _values(table, factors, notes).loc[instants.index]
    instants = _snapped(instants, step, notes)
    _check_repeats(table, values, instants, notes, average=average_repeats)
    detector = Detector(_on_grid(table, values, instants, step, notes), step, (), units, clock)
    return replace(detector, notes=(*notes, *_gaps(detector)))


def unit_factors(measure: str, step: pd.Timedelta) -> dict[str, float]:
    """From each unit of flow, or of speed, to the usual one."""
    per_hour = {"veh/h": 1.0, "veh/min": 60.0, "veh/row": pd.Timedelta(hours=1) / step}
    return per_hour if measure == "flow" else KM_PER_HOUR


def minutes(duration: pd.Timedelta) -> str:
    return f"{duration.total_seconds() / 60:,.2f}".rstrip("0").rstrip(".") + " min"


def _bridge(step: pd.Timedelta) -> int:
    return max(1, _LONGEST_BRIDGE // step)


def _one_detector(table: Table, wanted: str | None) -> Table:
    if "detector_id" not in table.cells:
        if wanted is None:
            return table
        raise ForecastError(f"{table.source} has no column 'detector_id' to find {wanted!r} in")
    ids = table.cells["detector_id"]
    known = list(ids.unique())
    if wanted in known:
        return replace(table, cells=table.cells[ids == wanted])
    if wanted is None and len(known) == 1:
        return table
    listed = ", ".join(known[:10]) + (" and more" if len(known) > 10 else "")
    raise ForecastError(f"{table.source} holds the detectors {listed}: pick one with --detector-id")


def _values(table: Table, factors: Mapping[str, float], notes: list[str]) -> pd.DataFrame:
    values = pd.DataFrame(index=table.cells.index)
    for name in (name for name in MEASURES + EVENTS if name in table.cells):
        numbers = table.numbers(name) * factors.get(name, 1.0)
        too_high = numbers > _HIGHEST[name]
        if name in factors and numbers[too_high].nunique() > max(_MOST_CODES, len(numbers) / 100):
            raise table.fault(too_high, name, f"no road has that: correct --{name}-unit")
        impossible = (numbers < 0) | too_high
        if impossible.any():
            notes.append(
                f"{impossible.sum()} values of {name} are impossible, and count as missing "
                f"(first: line {impossible.idxmax()})"
            )
        numbers = numbers.mask(impossible)
        if name in EVENTS:
            values[name] = numbers.fillna(0.0)
        elif numbers.notna().any():
            values[name] = numbers
    if set(values).isdisjoint(MEASURES):
        raise ForecastError(f"{table.source} has no usable flow, speed or density: check the units")
    if "density" not in values and {"flow", "speed"} <= set(values):
        density = values["flow"] / values["speed"].where(values["speed"] > 0)
        values["density"] = density.mask(values["flow"] == 0, 0.0)
        notes.append("density is taken as flow over speed")
    return values[[name for name in MEASURES + EVENTS if name in values]]


def _snapped(
    instants: "pd.Series[pd.Timestamp]", step: pd.Timedelta, notes: list[str]
) -> "pd.Series[pd.Timestamp]":
    phase = pd.Timedelta((instants - instants.dt.floor(step)).dt.round("10s").mode().iloc[0])
    snapped = (instants - phase).dt.round(step) + phase
    if moved := int((snapped != instants).sum()):
        notes.append(f"{moved} rows are off the grid of {minutes(step)}, and were moved onto it")
    return snapped


def _check_one_step(table: Table, instants: "pd.Series[pd.Timestamp]", step: pd.Timedelta) -> None:
    """A count becomes a flow by the length of its row."""
    steps = (instants.sort_values().diff() / step).round()
    stretch = steps.groupby((steps != steps.shift()).cumsum()).transform("size")
    if (wider := (steps > 1) & (stretch >= _OTHER_STEP_ROWS)).any():
        remedy = f"the rows are no longer {minutes(step)} apart: give the flow in veh/h"
        raise table.fault(wider.reindex(table.cells.index, fill_value=False), "time", remedy)


def _check_repeats(
    table: Table,
    values: pd.DataFrame,
    instants: "pd.Series[pd.Timestamp]",
    notes: list[str],
    *,
    average: bool,
) -> None:
    """Rows with one time may be lanes, directions or an hour that came twice."""
    repeated = instants.duplicated()
    if not repeated.any():
        return
    known = values.groupby(instants).transform("first")
    differing = (values.notna() & (values != known)).any(axis=1)
    if differing.any() and not average:
        remedy = (
            "an earlier row has this time and other values; add up lanes, name the column of "
            "detectors with --column detector_id=NAME, give --timezone for a clock change, "
            "or take the mean with --average-repeats"
        )
        raise table.fault(differing.reindex(table.cells.index, fill_value=False), "time", remedy)
    notes.append(
        f"{repeated.sum()} rows repeat a time, {differing.sum()} of them with other values; "
        f"each time takes its mean (first: line {repeated.idxmax()})"
    )


def _on_grid(
    table: Table,
    values: pd.DataFrame,
    instants: "pd.Series[pd.Timestamp]",
    step: pd.Timedelta,
    notes: list[str],
) -> pd.DataFrame:
    if (instants.max() - instants.min()) / step > _MOST_ROWS:
        distance = (instants - instants.median()).abs()
        raise table.fault(distance == distance.max(), "time", "it is far from the others: check it")
    if not instants.is_monotonic_increasing:
        notes.append("the rows are out of order, and were sorted")
    merged = values.groupby(instants).agg({n: "max" if n in EVENTS else "mean" for n in values})
    return merged.reindex(pd.date_range(instants.min(), instants.max(), freq=step))


def _gaps(detector: Detector) -> list[str]:
    missing = detector.values[detector.measures].isna().any(axis=1).reset_index(drop=True)
    if not missing.any():
        return []
    gaps = missing[missing].index.to_series().groupby((~missing).cumsum()).agg(["first", "size"])
    first, size = gaps.sort_values("size", kind="stable").iloc[-1]
    step = detector.step
    return [
        f"{len(gaps)} gaps leave out {missing.sum()} of {len(missing)} rows, the longest "
        f"{minutes(size * step)} from {detector.times()[first]:%Y-%m-%d %H:%M}; inputs hold their "
        f"last value for {minutes(_bridge(step) * step)}, and a missing value is never a target"
    ]
