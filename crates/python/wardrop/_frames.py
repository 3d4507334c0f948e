"""The user's data frames, as the CSV that the engine reads."""

from __future__ import annotations

import io
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from wardrop._arrow import holds_names
from wardrop._messages import BadValue

if TYPE_CHECKING:
    import pyarrow as pa


class ArrowStream(Protocol):
    """A table of pyarrow, pandas, GeoPandas, Polars or DuckDB."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


Frame: TypeAlias = ArrowStream | Mapping[str, Any]
FrameOrFile: TypeAlias = Frame | str | os.PathLike[str]

_TICKS_A_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}
# By a float's bits: from here on it no longer tells one whole number from the next.
_EXACT = {16: 2.0**11, 32: 2.0**24, 64: 2.0**53}


def named_csv(name: str, table: FrameOrFile) -> tuple[str, bytes]:
    """With what messages are to call it."""
    if not isinstance(table, str | os.PathLike):
        return name, to_csv(name, table)
    try:
        return os.fspath(table), Path(table).read_bytes()
    except OSError as error:
        raise BadValue(f"{os.fspath(table)} cannot be read: {error.strerror}") from None


def as_file(name: str, table: FrameOrFile | None, folder: str) -> str | os.PathLike[str] | None:
    """A frame is written into `folder`."""
    if table is None or isinstance(table, str | os.PathLike):
        return table
    (file := Path(folder, f"{name}.csv")).write_bytes(to_csv(name, table))
    return file


def to_csv(name: str, frame: Frame) -> bytes:
    return write_csv(to_text(name, frame))


def write_csv(table: pa.Table) -> bytes:
    import pyarrow.csv

    content = io.BytesIO()
    pyarrow.csv.write_csv(table, content)
    return content.getvalue()


def to_text(name: str, frame: Frame) -> pa.Table:
    """Each cell as a person would have typed it."""
    import pyarrow as pa

    names, columns = [], []
    for key, values in _columns(name, frame):
        names.append(str(key))
        try:
            columns.append(_column_text(values, holds_names(names[-1])))
        except (pa.ArrowException, TypeError, ValueError, OverflowError) as error:
            raise BadValue(f"{name}, column {key}: {error}") from None
    if len({len(column) for column in columns}) != 1:
        lengths = ", ".join(f"{key} {len(it)}" for key, it in zip(names, columns, strict=True))
        raise BadValue(f"{name} needs columns of one length, and has {lengths or 'none'}")
    return pa.table(columns, names=names)


def is_geographic(frame: Any) -> bool:
    """Whether it is a GeoDataFrame with a geometry."""
    return hasattr(type(frame), "active_geometry_name") and frame.active_geometry_name is not None


def _columns(name: str, frame: Any) -> list[tuple[object, Any]]:
    import pyarrow as pa

    if is_geographic(frame):
        frame = _with_plain_geometry(name, frame)
    if hasattr(frame, "reset_index") and hasattr(frame, "columns"):
        # A pandas index with a name is a column like any other; one without is only row numbers.
        levels = [level for level in frame.index.names if level and level not in frame.columns]
        return [*((it, frame.index.get_level_values(it)) for it in levels), *frame.items()]
    if isinstance(frame, Mapping):
        return list(frame.items())
    try:
        table = pa.RecordBatchReader.from_stream(frame).read_all()
    except (pa.ArrowException, TypeError, ValueError):
        remedy = "give a data frame, an Arrow table or a dict of columns"
        raise BadValue(f"{name} is a {type(frame).__name__} that is no table: {remedy}") from None
    return list(zip(table.column_names, table.columns, strict=True))


def _with_plain_geometry(name: str, frame: Any) -> Any:
    """A node's point as its coordinates, and any other shape as WKT."""
    shapes = frame.geometry
    plain = frame.to_wkt(rounding_precision=-1).drop(columns=shapes.name)
    if name != "node":
        return plain.assign(geometry=shapes.to_wkt(rounding_precision=-1))
    if not shapes.dropna().geom_type.eq("Point").all():
        raise BadValue("node has a geometry that is no point: give each node one point")
    return plain.assign(x_coord=shapes.x, y_coord=shapes.y)


def _column_text(values: Any, are_names: bool) -> Any:
    import pyarrow as pa

    if isinstance(values, str | bytes | Mapping | set) or not hasattr(values, "__len__"):
        raise TypeError(f"it is a {type(values).__name__}: give a list, with a value for each row")
    if isinstance(values, pa.ChunkedArray):
        values = values.combine_chunks()
    elif not isinstance(values, pa.Array):
        try:
            values = pa.array(values, from_pandas=True)
        except (pa.ArrowException, OverflowError):
            # Python's own columns may mix kinds, as ids such as 12 and "12a" do.
            cells = [_cell_text(cell, are_names) for cell in values]
            return pa.array(cells, pa.string())
        return _column_text(values, are_names)
    return _text(values, are_names)


def _cell_text(cell: Any, is_name: bool) -> str | None:
    import pyarrow as pa

    if isinstance(cell, int):
        return str(cell)
    if hasattr(cell, "wkt"):
        return str(cell.wkt)
    if isinstance(cell, list | tuple):
        return ";".join(_cell_text(item, is_name) or "" for item in cell)
    text: str | None = _text(pa.array([cell], from_pandas=True), is_name)[0].as_py()
    return text


def _text(array: Any, are_names: bool) -> Any:
    import pyarrow as pa
    import pyarrow.compute as pc

    kind, types = array.type, pa.types
    if types.is_dictionary(kind):
        return _text(array.dictionary, are_names).take(array.indices)
    if types.is_list(kind) or types.is_large_list(kind) or types.is_fixed_size_list(kind):
        lists = array.cast(pa.large_list(kind.value_type))
        items = _text(lists.values, are_names).fill_null("").cast(pa.large_string())
        offsets = pa.array(lists.offsets.to_numpy())
        texts: Any = pa.LargeListArray.from_arrays(offsets, items, mask=lists.is_null())
        return pc.binary_join(texts, pa.scalar(";", pa.large_string())).cast(pa.string())
    if types.is_duration(kind) or types.is_time(kind):
        ticks = array.view(pa.int32() if types.is_time32(kind) else pa.int64())
        seconds = pc.divide(ticks.cast(pa.float64(), safe=False), _TICKS_A_SECOND[kind.unit])
        return _float_text(seconds, are_names)
    if types.is_floating(kind):
        return _float_text(array, are_names)
    is_bytes = types.is_binary(kind) or types.is_large_binary(kind) or types.is_binary_view(kind)
    if is_bytes or types.is_nested(kind) or isinstance(kind, pa.BaseExtensionType):
        raise TypeError(f"it holds {kind}: give numbers, text, durations or lists, or drop it")
    return array.cast(pa.string())


def _float_text(array: Any, are_names: bool) -> Any:
    """NaN is an empty cell, and a whole number has all its digits: pandas turns ids into floats."""
    import numpy as np
    import pyarrow as pa
    import pyarrow.compute as pc

    values = array.to_numpy(zero_copy_only=False)
    is_exact = np.abs(values) < _EXACT[array.type.bit_width]
    if are_names and (lost := values[~is_exact & ~np.isnan(values)]).size:
        raise ValueError(f"the id {lost[0]} has lost digits as a float: give integers or text")
    is_whole = is_exact & (values == np.round(values))
    whole = pa.array(np.where(is_whole, values, 0).astype(np.int64)).cast(pa.string())
    others = pa.array(values, mask=np.isnan(values)).cast(pa.string())
    return pc.if_else(pa.array(is_whole), whole, others)
