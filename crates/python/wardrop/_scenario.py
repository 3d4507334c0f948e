"""A scenario in memory: its tables and its settings."""

from __future__ import annotations

import copy
import json
import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, Self

from wardrop import _arrow, _native
from wardrop._messages import warn

if TYPE_CHECKING:
    import pyarrow as pa

_SETTINGS = "scenario.toml"
_METRIC = b"long_length,short_length,speed\nmeter,meter,kph\n"
_TEXT_COLUMN = re.compile(r".*(_id|_ids|_sequence|_type|_uses)|class|name|geometry|time_day")


class Scenario:
    """The tables of a scenario folder, by file name without `.csv`, and its `settings`.

    Reading `scenario["link"]` gives an Arrow table. Assigning takes a data frame of pandas or
    Polars, an Arrow table, or a dict of columns. Without a `config` table, lengths are metres and
    speeds km/h.
    """

    settings: dict[str, Any]
    """The content of `scenario.toml`."""

    def __init__(self, *, settings: Mapping[str, Any] | None = None, **tables: _arrow.Frame):
        self.settings = copy.deepcopy(dict(settings or {}))
        self._files = {"config.csv": _METRIC}
        for name, table in tables.items():
            self[name] = table

    @classmethod
    def read(cls, folder: str | os.PathLike[str]) -> Self:
        """Reads and checks a scenario folder."""
        return cls._from_files(*_native.read_scenario(folder))

    @classmethod
    def example(cls, name: str = "district") -> Self:
        """One of the scenarios that `wardrop example` lists."""
        return cls._from_files(*_native.example(name))

    def check(self) -> list[str]:
        """Returns the warnings, or raises a `WardropError` that lists every error."""
        return _native.check_scenario(self._to_files())

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Writes a scenario folder, whole or not at all, and never over your own files."""
        self.check()
        _native.write_scenario(self._to_files(), folder)

    def copy(self) -> Self:
        return copy.deepcopy(self)

    def __getitem__(self, name: str) -> pa.Table:
        if name not in self:
            raise KeyError(f"no table is named {name!r}: choose from {', '.join(self)}")
        content = self._files[f"{name}.csv"]
        return _arrow.from_csv(content, lambda column: bool(_TEXT_COLUMN.fullmatch(column)))

    def __setitem__(self, name: str, table: _arrow.Frame) -> None:
        if not re.fullmatch(r"\w+", name):
            raise ValueError(f"{name!r} is not the name of a table: write 'link' for link.csv")
        self._files[f"{name}.csv"] = _arrow.to_csv(_arrow.from_frame(table))

    def __delitem__(self, name: str) -> None:
        del self._files[f"{name}.csv"]

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(name.removesuffix(".csv") for name in self._files))

    def __contains__(self, name: object) -> bool:
        return f"{name}.csv" in self._files

    def __repr__(self) -> str:
        return f"<wardrop.Scenario with the tables {', '.join(self)}>"

    @classmethod
    def _from_files(cls, files: dict[str, bytes], warnings: list[str]) -> Self:
        warn(warnings)
        scenario = cls(settings=tomllib.loads(files.pop(_SETTINGS).decode()))
        scenario._files = files
        return scenario

    def _to_files(self) -> dict[str, bytes]:
        return {**self._files, _SETTINGS: _native.toml_document(to_json(self.settings)).encode()}


def to_json(setting: object) -> str:
    """Also for NumPy's numbers and arrays, which a sweep over values tends to give."""

    def plain(value: Any) -> Any:
        if hasattr(value, "tolist"):
            return value.tolist()
        raise TypeError(f"a setting cannot be a {type(value).__name__}")

    return json.dumps(setting, default=plain)
