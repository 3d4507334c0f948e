"""A text that changes when a function is edited, so that a study makes its runs again."""

from __future__ import annotations

import dis
import functools
import hashlib
import numbers
import types
from collections.abc import Iterator
from typing import Any


def fingerprint(function: object) -> str:
    return hashlib.sha256("\n".join(_parts(function, {}, True)).encode()).hexdigest()


def _parts(value: Any, seen: dict[int, Any], is_copied: bool) -> Iterator[str]:
    """A list or an object counts only if it `is_copied` for each run. Any other may be a log that
    the function keeps, which would differ each time."""
    if value is None or isinstance(value, str | bytes | numbers.Number):
        yield repr(value)
    elif isinstance(value, frozenset):
        yield from sorted("".join(_parts(item, seen, is_copied)) for item in value)
    elif isinstance(value, tuple):
        yield from (part for item in value for part in _parts(item, seen, is_copied))
    elif id(value) not in seen:
        seen[id(value)] = value
        yield type(value).__name__
        if isinstance(value, types.FunctionType):
            yield from _parts(_contents(value), seen, False)
        elif isinstance(value, types.CodeType):
            yield from _parts((value.co_code, value.co_names, value.co_consts), seen, False)
        elif isinstance(value, types.MethodType):
            yield from _parts((value.__func__, value.__self__), seen, is_copied)
        elif isinstance(value, functools.partial):
            given = (value.func, value.args, tuple(value.keywords.items()))
            yield from _parts(given, seen, is_copied)
        elif is_copied:
            yield from _parts(_state(value), seen, True)


def _state(value: Any) -> tuple[Any, ...]:
    if isinstance(value, dict):
        return tuple(value.items())
    if isinstance(value, list):
        return tuple(value)
    if hasattr(value, "tolist"):
        return (value.tolist(),)
    members = (member for kind in type(value).__mro__ for member in vars(kind).items())
    own = tuple(member for member in members if not member[0].startswith("__"))
    called = type(value).__call__ if callable(value) else None
    return (getattr(value, "__dict__", None), own, called)


def _contents(function: types.FunctionType) -> tuple[Any, ...]:
    """Its code, and the values that it reads and does not set. Those of a library stay out."""
    steps = [step for code in _codes(function.__code__) for step in dis.get_instructions(code)]
    written = {step.argval for step in steps if step.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    names = {step.argval for step in steps if step.opname == "LOAD_GLOBAL"}
    values = {name: function.__globals__.get(name) for name in sorted(names)}
    cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
    values |= {name: cell.cell_contents for name, cell in cells}

    def is_own(value: Any) -> bool:
        is_function = isinstance(value, types.FunctionType)
        return not is_function or "site-packages" not in value.__code__.co_filename

    read = tuple(value for name, value in values.items() if name not in written and is_own(value))
    defaults = (function.__defaults__, tuple((function.__kwdefaults__ or {}).items()))
    return (function.__code__, defaults, read)


def _codes(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _codes(constant)
