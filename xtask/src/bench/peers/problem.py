"""What every peer is given and what it hands back: `python RUNNER.py loading|race FOLDER ...`.

`FOLDER/problem.json` holds the network and the trips, with positions for ids. The answer goes to
`FOLDER/answer.json`.
"""

import json
import resource
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

VEHICLE_LENGTH = 7.0
REACTION_TIME = 1.5
# No loading runs on beyond this many seconds.
HORIZON = 6 * 3600


class Link(NamedTuple):
    start: int
    end: int
    length: float
    speed: float
    lanes: int
    capacity: float
    onward: list[int]


class Trip(NamedTuple):
    """Between nodes that no route runs through."""

    departure: float
    origin: int
    destination: int
    route: int


@dataclass
class Problem:
    folder: Path
    nodes: int
    links: list[Link]
    routes: list[list[int]]
    trips: list[Trip]

    def kilometres(self, trip: Trip) -> float:
        return sum(self.links[link].length for link in self.routes[trip.route]) / 1000


@dataclass
class Stopwatch:
    """Counts this process and the children that it has waited for."""

    seconds: float = 0.0
    cpu_seconds: float = 0.0

    @contextmanager
    def running(self, sign: int = 1) -> Iterator[None]:
        wall, cpu = time.perf_counter(), _cpu_seconds()
        try:
            yield
        finally:
            self.seconds += sign * (time.perf_counter() - wall)
            self.cpu_seconds += sign * (_cpu_seconds() - cpu)


@dataclass
class Loading:
    time: Stopwatch
    arrived: int
    kilometres: float
    mean_trip: float
    teleports: int = 0


@dataclass
class Iteration:
    seconds: float
    steps_file: str
    vehicles_each: int
    own_gap: float | None = None


def save_steps(file: Path, columns: list[ArrayLike]) -> str:
    """Trip, link, entry and exit, with each finished trip's links in order."""
    np.column_stack(columns).astype("<f4").tofile(file)
    return str(file)


def serve(
    load: Callable[[Problem], Loading],
    race: Callable[[Problem, float], list[Iteration]] | None = None,
) -> None:
    task, folder = sys.argv[1], Path(sys.argv[2])
    given = json.loads((folder / "problem.json").read_text())
    links, trips = [Link(*row) for row in given["links"]], [Trip(*row) for row in given["trips"]]
    problem = Problem(folder, given["nodes"], links, given["routes"], trips)
    answer: object
    if race and task == "race":
        answer = [asdict(iteration) for iteration in race(problem, float(sys.argv[3]))]
    else:
        answer = asdict(load(problem))
    (folder / "answer.json").write_text(json.dumps(answer))


def _cpu_seconds() -> float:
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)
