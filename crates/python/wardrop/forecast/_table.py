"""Finds our columns in a detector file, which the engine's table reader reads."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from wardrop import _native

from ._common import EVENTS, MEASURES, FilePath, ForecastError, check_choice

COLUMNS = ("time", "date", "detector_id", *MEASURES, *EVENTS)
_OTHER_NAMES = {"time": ("timestamp", "datetime")}
_NO_VALUE = ("", "-", "na", "n/a", "#n/a", "nan", "<na>", "nat", "null", "none")
_TRUTH = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}


@dataclass(frozen=True)
class Table:
    source: str
    cells: pd.DataFrame
    """Text, under our column names, by line number."""
    figures: pd.DataFrame
    """Likewise, the cells of the measures and events that hold a number."""

    def fault(self, bad: "pd.Series[bool]", column: str, remedy: str) -> ForecastError:
        """Names the first bad cell, and counts the others."""
        line, others = bad.idxmax(), int(bad.sum()) - 1
        more = f" ({others} more lines are like it)" if others else ""
        text = self.cells[column][bad].iloc[0]
        return ForecastError(f"{self.source}, line {line}: {column} is {text!r}{more}: {remedy}")

    def numbers(self, column: str) -> "pd.Series[float]":
        text = self.cells[column].str.lower()
        numbers = self.figures[column][text.index]
        if column in EVENTS:
            numbers = numbers.fillna(text.map(_TRUTH))
        if (bad := numbers.isna() & ~text.isin(_NO_VALUE)).any():
            raise self.fault(bad, column, "write a number, or leave the cell empty")
        return numbers


def read_table(source: FilePath | pd.DataFrame, columns: Mapping[str, str]) -> Table:
    """`columns` gives the file's name for each of ours that differs."""
    for ours in columns:
        check_choice("column", ours, COLUMNS)
    if isinstance(source, pd.DataFrame):
        if isinstance(source.index, pd.DatetimeIndex) and "time" not in source:
            source = source.reset_index(names="time")
        return _parse("the table", source.to_csv(index=False).encode(), columns)
    try:
        return _parse(str(source), Path(source).read_bytes(), columns)
    except OSError as error:
        raise ForecastError(f"{source} cannot be read: {error.strerror}") from error


def _parse(source: str, content: bytes, columns: Mapping[str, str]) -> Table:
    names = {ours: "|".join([ours, *_OTHER_NAMES.get(ours, ())]) for ours in COLUMNS} | dict(
        columns
    )
    required = [f"{names['time']}|{names['date']}", "|".join(names[ours] for ours in MEASURES)]
    try:
        table = _native.DetectorTable(source, content, required)
        places = {ours: table.position(name) for ours, name in names.items()}
        found = {ours: at for ours, at in places.items() if at is not None}
        for ours in columns.keys() - found.keys():
            header = ", ".join(table.header)
            raise ForecastError(f"{source}: there is no column {columns[ours]!r}, only {header}")
        if "date" in found and found.get("time", found["date"]) == found["date"]:
            found["time"] = found.pop("date")
        lines = table.lines()
        cells = {ours: table.texts(at) for ours, at in found.items()}
        figures = {ours: table.numbers(found[ours]) for ours in MEASURES + EVENTS if ours in found}
    except _native.WardropError as error:
        raise ForecastError(str(error)) from None
    if not lines:
        raise ForecastError(f"{source} has a header and no rows")
    return Table(source, pd.DataFrame(cells, lines), pd.DataFrame(figures, lines, dtype=float))
