"""The user's step or rule, in the form in which the engine calls it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from wardrop import _arrow, _native
from wardrop._messages import BadValue
from wardrop._paths import PathLinks, Paths


@dataclass(frozen=True)
class Own:
    keyword: str
    function: Callable[..., Any]

    @staticmethod
    def among(keywords: Mapping[str, Any]) -> Own | None:
        given = [Own(key, value) for key, value in keywords.items() if value is not None]
        if len(given) > 1:
            raise BadValue(f"{' and '.join(own.keyword for own in given)} are given: give one")
        for own in given:
            if own.keyword not in _ADAPTERS:
                raise BadValue(f"a rule has no {own.keyword!r}: give {', '.join(_ADAPTERS)}")
            if not callable(own.function):
                remedy = "give a function, or name a built-in one in the settings"
                raise BadValue(f"{own.keyword} is a {type(own.function).__name__}: {remedy}")
        return given[0] if given else None

    def for_one_run(self) -> tuple[str, Callable[..., Any]]:
        return self.keyword, _ADAPTERS[self.keyword](self.function)


def _step(step: Callable[..., Any]) -> Callable[..., float]:
    def share(k: int) -> float:
        answer = step(k)
        if not hasattr(answer, "__float__") or not 0 <= float(answer) <= 1:
            raise BadValue(f"step({k}) is {answer}: give 0 to 1")
        return float(answer)

    return share


def _flow_rule(rule: Callable[..., Any]) -> Callable[..., bytes]:
    import numpy as np

    known = PathLinks()

    def flows(iteration: int, seed: int, *offer: Any) -> bytes:
        answer = rule(iteration, Paths(known, [seed, iteration], *offer))
        values = np.asarray(answer)
        if values.ndim != 1 or values.dtype.kind not in "iuf":
            what = type(answer).__name__
            raise BadValue(f"the rule gave a {what}: give a number for each row of paths.table")
        return values.astype(np.float64).tobytes()

    return flows


def _rule(rule: Callable[..., Any]) -> Callable[..., list[int]]:
    import numpy as np

    def paths(iteration: int, vehicles: _native.Batch) -> list[int]:
        values = np.asarray(rule(iteration, _arrow.from_native(vehicles)))
        if values.ndim != 1 or values.dtype.kind not in "iu":
            what = values.dtype
            raise BadValue(f"the rule gave values of type {what}: give each path's whole number")
        return list(values.tolist())

    return paths


_ADAPTERS: dict[str, Callable[..., Any]] = {"step": _step, "flow_rule": _flow_rule, "rule": _rule}
