"""A run's flows as sparse matrices and linear operators."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from wardrop import _arrow, _frames, _native
from wardrop._messages import BadValue

if TYPE_CHECKING:
    import pyarrow as pa
    from numpy.typing import NDArray
    from scipy.sparse import csr_array
    from scipy.sparse.linalg import LinearOperator


@dataclass(frozen=True)
class Matrix:
    """A sparse array, with a table of keys for its rows and one for its columns."""

    matrix: csr_array[Any]
    rows: pa.Table
    columns: pa.Table


@dataclass(frozen=True)
class AssignmentMatrix(Matrix):
    """Shares of each column's vehicles. `matrix @ columns["volume"] + background` gives the
    simulated `rows["count"]`."""

    @property
    def background(self) -> NDArray[Any]:
        """For each row, the vehicles that are in no column, such as those on fixed routes."""
        return self.rows["background"].to_numpy().astype(float)


@dataclass(frozen=True)
class Linearisation:
    """An equilibrium as the built-in estimator sees it, with its queues and diversion."""

    operator: LinearOperator[Any]
    """From the vehicles added to each row of the demand, to the change of each count."""
    noise: LinearOperator[Any]
    """From independent draws of deviation 1, to how two equilibria of one demand differ."""
    shortfall: NDArray[Any]
    """The vehicles to add to each count. In a queue, a low count asks for fewer."""
    variance: NDArray[Any]
    """Of each count's own error."""
    shares: AssignmentMatrix


def keys_csv(name: str, table: _frames.FrameOrFile) -> bytes:
    """The engine passes over an empty row, which would shift all that follow it."""
    import numpy as np

    if isinstance(table, str | os.PathLike):
        return _frames.named_csv(name, table)[1]
    text = _frames.to_text(name, table)
    filled = [np.asarray(column).astype(bool) for column in text.columns]
    if (empty := np.flatnonzero(~np.any(filled, axis=0))).size:
        raise BadValue(f"row {empty[0]} of {name} is empty: take it out")
    return _frames.write_csv(text)


def sparse(entries: _native.Batch, rows: pa.Table, columns: pa.Table) -> csr_array[Any]:
    from scipy.sparse import csr_array

    row, column, value = (values.to_numpy() for values in _arrow.from_native(entries).columns)
    return csr_array((value, (row, column)), shape=(len(rows), len(columns)))


def assignment_matrix(tables: list[_native.Batch]) -> AssignmentMatrix:
    rows, columns = map(_arrow.from_native, tables[1:])
    return AssignmentMatrix(sparse(tables[0], rows, columns), rows, columns)


def linearisation(native: _native.Linearisation, tables: list[_native.Batch]) -> Linearisation:
    import numpy as np
    from scipy.sparse.linalg import LinearOperator

    shares = assignment_matrix(tables)
    sizes = (len(shares.columns), native.disturbances())

    def floats(content: bytes) -> Any:
        return np.frombuffer(content).copy()

    def along(part: int) -> LinearOperator[Any]:
        def forward(vector: Any) -> Any:
            inputs = [np.zeros(size) for size in sizes]
            inputs[part][:] = np.ravel(vector)
            return floats(native.forward(inputs[0].tobytes(), inputs[1].tobytes()))

        def backward(vector: Any) -> Any:
            return floats(native.backward(np.asarray(vector, float).tobytes())[part])

        shape = (len(shares.rows), sizes[part])
        return LinearOperator(shape, matvec=forward, rmatvec=backward, dtype=np.float64)

    shortfall, variance = floats(native.shortfall()), floats(native.variance())
    return Linearisation(along(0), along(1), shortfall, variance, shares)
