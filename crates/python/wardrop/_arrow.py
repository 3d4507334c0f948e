"""Arrow tables from the engine and from CSV. Here and elsewhere pyarrow, NumPy and SciPy are
imported late, to keep the command quick to start."""

from __future__ import annotations

import csv
import io
import re
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pyarrow as pa

    from wardrop._native import Batch

# What wardrop puts an apostrophe before, so that a spreadsheet does not run it.
_GUARDED = r"^'([' ]*[=@+\-\t\r])"
_NAMES = re.compile(
    r"(.*[._])?(ids?|links|sequence|type|uses|yields_to|ib_lanes|ob_lanes|class|name)"
    r"|geometry|time_day|use|use_group|dwell_times|scenario|case|rule|release|error"
)
# As a number it would lose a leading zero, or its last digits.
_CODE = r"^-?(0\d|\d{19,}$)"


def holds_names(column: str) -> bool:
    """Whether its cells are text, even if they look like numbers."""
    return bool(_NAMES.fullmatch(column.lower()))


def from_native(batch: Batch) -> pa.Table:
    import pyarrow as pa

    source: Any = batch
    return pa.Table.from_batches([pa.record_batch(source)])


def from_csv(content: bytes, numbered: str = "") -> pa.Table:
    """`numbered` is a column of the engine's own numbers, though its name is that of an id."""
    import pyarrow as pa
    import pyarrow.compute as pc
    import pyarrow.csv

    header = next(csv.reader(io.TextIOWrapper(io.BytesIO(content), "utf-8-sig")))
    table = pyarrow.csv.read_csv(
        io.BytesIO(content),
        parse_options=pyarrow.csv.ParseOptions(newlines_in_values=True),
        convert_options=pyarrow.csv.ConvertOptions(
            column_types=dict.fromkeys(header, pa.string()),
            null_values=[""],
            strings_can_be_null=True,
        ),
    )
    columns: list[Any] = []
    for name, column in zip(table.column_names, table.columns, strict=True):
        text = pc.replace_substring_regex(column, pattern=_GUARDED, replacement=r"\1")
        columns.append(text if holds_names(name) and name != numbered else _typed(text))
    return pa.table(columns, names=table.column_names)


def _typed(text: Any) -> Any:
    import pyarrow as pa
    import pyarrow.compute as pc

    if text.null_count == len(text):
        return text.cast(pa.float64())
    if not pc.any(pc.match_substring_regex(text, _CODE)).as_py():
        for kind in (pa.int64(), pa.float64(), pa.bool_()):
            try:
                return text.cast(kind)
            except pa.ArrowInvalid:
                continue
    return text
