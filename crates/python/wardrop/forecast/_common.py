"""Names and chores that need no library."""

import os
from pathlib import Path

MEASURES = ("flow", "speed", "density")
EVENTS = ("incident", "rain")
BASELINES = ("mean-profile", "last-value")
NETWORKS = ("mlp", "cnn", "lstm", "cnn-lstm", "ae-lstm")
MODELS = BASELINES + NETWORKS

FLOW_UNITS = ("veh/h", "veh/min", "veh/row")
KM_PER_HOUR = {"km/h": 1.0, "mph": 1.609344, "m/s": 3.6}

FilePath = str | os.PathLike[str]


class ForecastError(ValueError):
    """Bad input. The text names the place, the cause and the remedy."""


def check_choice(what: str, given: str, known: tuple[str, ...]) -> None:
    if given not in known:
        raise ForecastError(f"there is no {what} {given!r}: choose from {', '.join(known)}")


def write_whole(file: FilePath, text: str) -> None:
    """An earlier file stays as it was unless the new one is complete."""
    target = Path(file).resolve()
    if target.exists() and not target.is_file():
        target.write_text(text, encoding="utf-8")
        return
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        draft.write_text(text, encoding="utf-8")
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
