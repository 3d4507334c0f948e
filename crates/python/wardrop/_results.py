"""What a run gives."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from wardrop import _arrow, _native
from wardrop._scenario import Scenario

if TYPE_CHECKING:
    import pyarrow as pa
    from scipy.sparse import csr_array


@dataclass(frozen=True)
class AssignmentMatrix:
    """`matrix @ columns["volume"]` gives `rows["count"]`."""

    matrix: csr_array[Any]
    """The share of a column's vehicles that a row counts."""
    rows: pa.Table
    """`link_id, next_link_id, start, end, count`."""
    columns: pa.Table
    """`o_zone_id, d_zone_id, class, start, end, volume`."""


class Results:
    """The loading that a run kept. `results["trips"]` is `trips.csv` as an Arrow table."""

    def __init__(self, native: _native.Results):
        self._native = native

    @classmethod
    def read(cls, folder: str | os.PathLike[str]) -> Self:
        return cls(_native.Results.read(folder))

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Writes a results folder, whole or not at all, and never over your own changes."""
        self._native.write(folder)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        return dict(json.loads(self._native.summary()))

    @property
    def lost_trips(self) -> float:
        """The trips that have no path or did not arrive, and so are in no mean."""
        demand = self.summary["demand"]
        return float(demand["unroutable"] + demand["unfinished"])

    @cached_property
    def timing(self) -> dict[str, Any]:
        """The content of `timing.json`."""
        return dict(json.loads(self._native.timing()))

    def scenario(self) -> Scenario:
        """A copy of the scenario as it was run."""
        return Scenario._from_files(self._native.scenario(), [])

    def __getitem__(self, name: str) -> pa.Table:
        return _arrow.from_native(self._native.table(name))

    def assignment_matrix(
        self,
        detectors: Iterable[str | int | tuple[str | int, str | int]] | None = None,
        *,
        interval: float | None = None,
    ) -> AssignmentMatrix:
        """The share of each OD pair, class and departure interval that passes each detector.

        A detector is a link's id, or a pair of ids for a turn; the default is every link.
        `interval` is the seconds of one count, by default the departure interval.
        """
        from scipy.sparse import csr_array

        places: list[tuple[str, str | None]] | None = None
        if detectors is not None:
            listed = [detectors] if isinstance(detectors, str) else detectors
            places = [
                (str(at[0]), str(at[1])) if isinstance(at, tuple) else (str(at), None)
                for at in listed
            ]
        if interval is None:
            interval = self.summary["settings"]["demand"]["interval"]
        tables = self._native.assignment_matrix(places, interval)
        entries, rows, columns = (_arrow.from_native(table) for table in tables)
        row, column, share = (values.to_numpy() for values in entries.columns)
        matrix = csr_array((share, (row, column)), shape=(len(rows), len(columns)))
        return AssignmentMatrix(matrix, rows, columns)

    def __repr__(self) -> str:
        summary = self.summary
        state = "converged" if summary["converged"] else "not converged"
        if summary["stop_reason"] == "stalled":
            state += ", stalled"
        gap = summary["gap"]["vehicle"]
        line = f"{state} at iteration {summary['iterations']}, gap {gap:.2%}"
        if self.lost_trips:
            demand = summary["demand"]
            line += f"; {demand['unroutable']:,.10g} trips without a path"
            line += f", {demand['unfinished']:,} unfinished"
        return f"<wardrop.Results: {line}>"
