"""The command's errors and warnings, as Python's."""

import sys
import warnings
from collections.abc import Iterable
from types import FrameType

from wardrop._native import WardropError


class BadValue(WardropError, ValueError):
    """An argument, or the answer of a callback, that cannot be used."""


class WardropWarning(UserWarning):
    """The input runs, but the results may not mean what you think."""


def check_threads(threads: int | None) -> None:
    if threads is not None and not 1 <= threads <= 1024:
        raise BadValue(f"threads is {threads}: give 1 to 1024")


def warn(messages: Iterable[str]) -> None:
    """Blames the first line outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, WardropWarning, stacklevel=level)
