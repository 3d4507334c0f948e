"""The command's warnings, as Python warnings."""

import sys
import warnings
from collections.abc import Iterable
from types import FrameType


class WardropWarning(UserWarning):
    """The input runs, but the results may not mean what you think."""


def warn(messages: Iterable[str]) -> None:
    """Blames the first line outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, WardropWarning, stacklevel=level)
