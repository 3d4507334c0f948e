"""Names and chores that need no library."""

import os

MEASURES = ("flow", "speed", "density")
EVENTS = ("incident", "rain")
BASELINES = ("mean-profile", "last-value")
NETWORKS = ("mlp", "cnn", "lstm", "cnn-lstm", "ae-lstm")
MODELS = BASELINES + NETWORKS

FLOW_UNITS = ("veh/h", "veh/min", "veh/row")
KM_PER_HOUR = {"km/h": 1.0, "mph": 1.609344, "m/s": 3.6}
USUAL_UNITS = {"flow": "veh/h", "speed": "km/h"}

FilePath = str | os.PathLike[str]


class ForecastError(ValueError):
    """Bad input. The text names the place, the cause and the remedy."""


def check_choice(what: str, given: str, known: tuple[str, ...]) -> None:
    if given not in known:
        raise ForecastError(f"there is no {what} {given!r}: choose from {', '.join(known)}")
