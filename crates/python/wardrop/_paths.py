"""What a rule on flows sees."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

from wardrop import _arrow, _native
from wardrop._messages import BadValue

if TYPE_CHECKING:
    import pyarrow as pa
    from numpy.typing import ArrayLike, NDArray
    from scipy.sparse import csc_array


class PathLinks:
    """The links of each path, by its number."""

    def __init__(self) -> None:
        self._links: list[Any] = []
        self._counts: list[Any] = []

    def add(self, tables: list[_native.Batch]) -> None:
        links, counts = (_arrow.from_native(table)[0].to_numpy() for table in tables)
        self._links.append(links)
        self._counts.append(counts)

    def incidence(self, links: int) -> csc_array[Any]:
        """How often each path enters each link."""
        import numpy as np
        from scipy.sparse import csc_array

        rows, ends = np.concatenate(self._links), np.concatenate([[0], *self._counts]).cumsum()
        matrix: csc_array[Any] = csc_array((np.ones(len(rows)), rows, ends), (links, len(ends) - 1))
        matrix.sum_duplicates()
        return matrix


class Paths:
    """The paths of every group: the vehicles of one OD pair, class and departure interval."""

    table: pa.Table
    """A row for each group and path: `group, path, flow, cost, demand, best`."""
    groups: pa.Table
    """A row for each group, by its number: `o_zone_id, d_zone_id, class, start, end`."""
    links: pa.Table
    """`link_id, length, free_time`."""

    def __init__(
        self,
        known: PathLinks,
        draws: list[int],
        tables: list[_native.Batch],
        shown: _native.Shown,
        search: _native.Search,
    ):
        self._known, self._draws, self._search = known, draws, search
        self.groups, self.links = map(_arrow.from_native, tables)
        self._show(shown)

    @cached_property
    def incidence(self) -> csc_array[Any]:
        """Links by the rows of `table`: how often the row's path enters the link."""
        by_number: Any = self._known.incidence(len(self.links))
        return by_number[:, self.table["path"].to_numpy()]  # type: ignore[no-any-return]

    def group_sum(self, values: ArrayLike) -> NDArray[Any]:
        """For each row of `table`, the sum of `values` over the rows of its group."""
        import numpy as np

        group = self.table["group"].to_numpy()
        return np.asarray(np.bincount(group, np.asarray(values, float))[group])

    def more(self, penalty: ArrayLike | None = None) -> None:
        """Searches again, and adds each group's best path to `table` if it is new.

        `penalty` is the seconds by which the search takes each row of `links` to be slower. By
        default each link gets a random one, with a mean of its free time.
        """
        import numpy as np

        if penalty is None:
            self._draws.append(1)
            penalty = np.random.default_rng(self._draws).exponential(self.links["free_time"])
        seconds = np.asarray(penalty, float)
        if seconds.shape != (len(self.links),) or not np.all((seconds >= 0) & (seconds <= 1e6)):
            raise BadValue(f"give each of the {len(self.links)} links a penalty from 0 to 1e6 s")
        self._show(self._search.more(seconds.tobytes()))

    def _show(self, shown: _native.Shown) -> None:
        import pyarrow as pa

        rows, new_paths = shown
        table = _arrow.from_native(rows)
        self.table = table.drop_columns("best").append_column(
            "best", table["best"].cast(pa.bool_())
        )
        self._known.add(new_paths)
        vars(self).pop("incidence", None)
