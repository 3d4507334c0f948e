"""Arrow tables from the engine, data frames and CSV. pyarrow is imported late, to keep the command
quick to start."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

if TYPE_CHECKING:
    import pyarrow as pa

    from wardrop._native import Batch


class ArrowStream(Protocol):
    """A table of pyarrow, pandas, Polars or DuckDB."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


Frame: TypeAlias = ArrowStream | Mapping[str, Any]

# What wardrop puts an apostrophe before, so that a spreadsheet does not run it.
_GUARDED = r"^'([' ]*[=@+\-\t\r])"


def from_native(batch: Batch) -> pa.Table:
    import pyarrow as pa

    source: Any = batch
    return pa.Table.from_batches([pa.record_batch(source)])


def from_frame(frame: Frame) -> pa.Table:
    import pyarrow as pa

    source: Any = dict(frame) if isinstance(frame, Mapping) else frame
    if hasattr(source, "reset_index"):
        # A pandas index with a name is a column like any other; one without is only row numbers.
        named = [name for name in source.index.names if name and name not in source.columns]
        source = source.reset_index(level=named or None, drop=not named).reset_index(drop=True)
    return pa.table(source)


def from_csv(content: bytes, is_text: Callable[[str], bool]) -> pa.Table:
    """Text columns stay text even if they look like numbers."""
    import pyarrow as pa
    import pyarrow.compute as pc
    import pyarrow.csv

    header = next(csv.reader(io.TextIOWrapper(io.BytesIO(content), "utf-8-sig")))
    table = pyarrow.csv.read_csv(
        io.BytesIO(content),
        parse_options=pyarrow.csv.ParseOptions(newlines_in_values=True),
        convert_options=pyarrow.csv.ConvertOptions(
            column_types={name: pa.string() for name in header if is_text(name)},
            null_values=[""],
            strings_can_be_null=True,
        ),
    )
    for position, column in enumerate(table.columns):
        if column.type == pa.string():
            plain: Any = pc.replace_substring_regex(column, pattern=_GUARDED, replacement=r"\1")
            table = table.set_column(position, header[position], plain)
    return table


def to_csv(table: pa.Table) -> bytes:
    import pyarrow as pa
    import pyarrow.csv

    plain = [_writable(column.combine_chunks()) for column in table.columns]
    content = io.BytesIO()
    pyarrow.csv.write_csv(pa.table(plain, names=table.column_names), content)
    return content.getvalue()


def _writable(array: Any) -> Any:
    """Categories as their values, Polars's text as plain text, and lists with `;` between."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if pa.types.is_dictionary(array.type):
        return _writable(array.dictionary).take(array.indices)
    if pa.types.is_list(array.type) or pa.types.is_large_list(array.type):
        return pc.binary_join(array.cast(pa.list_(pa.string())), ";")
    return array.cast(pa.string()) if array.type == pa.string_view() else array


def path_numbers(values: Any) -> list[int]:
    import pyarrow as pa

    is_arrow = isinstance(values, pa.Array | pa.ChunkedArray)
    array: Any = values if is_arrow else pa.array(values)
    if not pa.types.is_integer(array.type) or array.null_count:
        raise ValueError(
            f"the rule gave values of type {array.type}: give each path's whole number"
        )
    return list(array.to_pylist())
