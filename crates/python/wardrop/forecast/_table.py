"""Reads the text of a detector file, whatever its encoding, separator and preamble."""

import codecs
import csv
import gzip
import io
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from ._common import EVENTS, MEASURES, FilePath, ForecastError, check_choice

COLUMNS = ("time", "date", "detector_id", *MEASURES, *EVENTS)
_OTHER_NAMES = {"timestamp": "time", "datetime": "time", "date_time": "time"}
_NO_VALUE = ("", "-", "na", "n/a", "#n/a", "nan", "<na>", "nat", "null", "none")
_TRUTH = {"true": "1", "yes": "1", "false": "0", "no": "0"}
_LONGEST_PREAMBLE = 30


@dataclass(frozen=True)
class Table:
    source: str
    cells: pd.DataFrame
    """Text, under our column names, by line number."""
    decimal_comma: bool = False

    def fault(self, bad: "pd.Series[bool]", column: str, remedy: str) -> ForecastError:
        """Names the first bad cell, and counts the others."""
        line, others = bad.idxmax(), int(bad.sum()) - 1
        more = f" ({others} more lines are like it)" if others else ""
        text = self.cells[column][bad].iloc[0]
        return ForecastError(f"{self.source}, line {line}: {column} is {text!r}{more}: {remedy}")

    def numbers(self, column: str) -> "pd.Series[float]":
        text = self.cells[column].str.lower()
        if column in EVENTS:
            text = text.replace(_TRUTH)
        if self.decimal_comma:
            text = text.str.replace(",", ".")
        numbers = pd.to_numeric(text, errors="coerce").astype(float)
        bad = ~(numbers.abs() < np.inf) & ~text.isin(_NO_VALUE)
        if bad.any():
            raise self.fault(bad, column, "write a number, or leave the cell empty")
        return numbers


def read_table(source: FilePath | pd.DataFrame, columns: Mapping[str, str]) -> Table:
    """`columns` gives the file's name for each of ours that differs."""
    for ours in columns:
        check_choice("column", ours, COLUMNS)
    if isinstance(source, pd.DataFrame):
        if isinstance(source.index, pd.DatetimeIndex) and "time" not in source:
            source = source.reset_index(names="time")
        return _parse("the table", source.to_csv(index=False), columns)
    try:
        return _parse(str(source), _decode(Path(source).read_bytes()), columns)
    except (OSError, EOFError, UnicodeError, csv.Error, zlib.error) as error:
        raise ForecastError(f"{source} cannot be read as a CSV file: {error}") from error


def _decode(raw: bytes) -> str:
    if raw.startswith(b"\x1f\x8b"):
        raw = gzip.decompress(raw)
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("latin-1")


def _parse(source: str, text: str, columns: Mapping[str, str]) -> Table:
    for separator in ",;\t":
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
        for header in islice(reader, _LONGEST_PREAMBLE):
            places = _places(header, columns)
            if "time" in places and len(header) > 1:
                _check_header(f"{source}, line {reader.line_num}", header, places, columns)
                rows = [(reader.line_num, row) for row in reader if "".join(row).strip()]
                return Table(source, _cells(source, rows, len(header), places), separator != ",")
    name = columns.get("time", "time")
    raise ForecastError(f"{source} has no column {name!r}: name yours with --column time=NAME")


def _places(header: list[str], columns: Mapping[str, str]) -> dict[str, int]:
    names = [name.strip().lower() for name in header]
    wanted = [*_OTHER_NAMES.items(), *((ours, ours) for ours in COLUMNS)]
    wanted = [(name, ours) for name, ours in wanted if ours not in columns]
    wanted += [(name.strip().lower(), ours) for ours, name in columns.items()]
    places = {ours: names.index(name) for name, ours in wanted if name in names}
    if "date" in places and places.get("time", places["date"]) == places["date"]:
        places["time"] = places.pop("date")
    return places


def _check_header(
    place: str, header: list[str], places: Mapping[str, int], columns: Mapping[str, str]
) -> None:
    found = ", ".join(name.strip() for name in header)
    for ours, name in columns.items():
        if ours not in places:
            raise ForecastError(f"{place}: there is no column {name!r}, only {found}")
    if places.keys().isdisjoint(MEASURES):
        raise ForecastError(
            f"{place}: there is no flow, speed or density among {found}: "
            "name yours with --column flow=NAME"
        )


def _cells(
    source: str, rows: list[tuple[int, list[str]]], width: int, places: Mapping[str, int]
) -> pd.DataFrame:
    if not rows:
        raise ForecastError(f"{source} has a header and no rows")
    for line, row in rows:
        if "".join(row[width:]).strip():
            raise ForecastError(
                f"{source}, line {line}: {len(row)} cells under {width} names: "
                "put quotes around a cell that holds the separator"
            )
        row.extend([""] * (width - len(row)))
    cells = {ours: [row[at].strip() for _, row in rows] for ours, at in places.items()}
    return pd.DataFrame(cells, index=[line for line, _ in rows])
