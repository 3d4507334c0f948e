"""SUMO's mesoscopic model with one segment a link, and duaIterate around it."""

import math
import os
import re
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import sumo  # type: ignore[import-not-found]
from problem import (
    HORIZON,
    VEHICLE_LENGTH,
    Iteration,
    Loading,
    Problem,
    Stopwatch,
    save_steps,
    serve,
)

HOME = Path(sumo.SUMO_HOME)
ONE_SEGMENT = ["meso-edgelength", "100000"]
CAR = f'<vType id="car" length="{VEHICLE_LENGTH - 2}" minGap="2" speedFactor="1" speedDev="0"/>'
DEPARTURE = 'type="car" departLane="free" departSpeed="max"'
DRIVEN = re.compile(
    r'<vehicle id="(\d+)"[^>]* depart="([\d.]+)"[^>]*>\s*'
    r'<route edges="([^"]+)"[^>]* exitTimes="([^"]+)"'
)


def write(file: Path, root: str, lines: Iterable[str]) -> None:
    file.write_text("\n".join([f"<{root}>", *lines, f"</{root}>\n"]))


def call(problem: Problem, program: str, arguments: str) -> None:
    command = [str(HOME / "bin" / program), "--xml-validation", "never", *arguments.split()]
    subprocess.run([*command, "--no-warnings"], cwd=problem.folder, check=True)


def build_network(problem: Problem) -> None:
    """Each edge has its own length and all its connections, so places on a circle will do."""
    links, turn = problem.links, 2 * math.pi / problem.nodes
    nodes = (
        f'<node id="{n}" x="{1e5 * math.cos(n * turn)}" y="{1e5 * math.sin(n * turn)}" '
        'type="unregulated"/>'
        for n in range(problem.nodes)
    )
    edges = (
        f'<edge id="{n}" from="{link.start}" to="{link.end}" length="{link.length}" '
        f'speed="{link.speed}" numLanes="{link.lanes}"/>'
        for n, link in enumerate(links)
    )
    connections = [f'<connection from="{n}"/>' for n, link in enumerate(links) if not link.onward]
    connections += (
        f'<connection from="{n}" to="{onward}" fromLane="{lane}" '
        f'toLane="{min(lane, links[onward].lanes - 1)}"/>'
        for n, link in enumerate(links)
        for onward in link.onward
        for lane in range(link.lanes)
    )
    write(problem.folder / "nod.xml", "nodes", nodes)
    write(problem.folder / "edg.xml", "edges", edges)
    write(problem.folder / "con.xml", "connections", connections)
    call(problem, "netconvert", "-n nod.xml -e edg.xml -x con.xml --no-internal-links -o net.xml")


def load(problem: Problem) -> Loading:
    build_network(problem)
    routes = (
        f'<route id="{n}" edges="{" ".join(map(str, route))}"/>'
        for n, route in enumerate(problem.routes)
    )
    vehicles = (
        f'<vehicle id="{n}" route="{trip.route}" depart="{trip.departure:.2f}" {DEPARTURE}/>'
        for n, trip in enumerate(problem.trips)
    )
    write(problem.folder / "rou.xml", "routes", [CAR, *routes, *vehicles])
    plain = f"-n net.xml -r rou.xml --mesosim --{' '.join(ONE_SEGMENT)} --no-step-log"

    # SUMO reads its routes as it goes, so a run that only reads them is taken off.
    watch = Stopwatch()
    with watch.running():
        call(problem, "sumo", plain)
    with watch.running(-1):
        call(problem, "sumo", f"{plain} --route-steps 0 --end 0")
    # Keeping trip statistics would slow the timed run, so it is repeated with them.
    call(problem, "sumo", f"{plain} --duration-log.statistics --statistic-output statistics.xml")
    found = {
        part.tag: part.attrib
        for part in ElementTree.parse(problem.folder / "statistics.xml").getroot()
    }
    trips = {name: float(value) for name, value in found["vehicleTripStatistics"].items()}
    kilometres = trips["count"] * trips["routeLength"] / 1000
    mean_trip = trips["duration"] + trips["departDelay"]
    teleports = int(found["teleports"]["total"])
    return Loading(watch, int(trips["count"]), kilometres, mean_trip, teleports)


def race(problem: Problem, limit: float) -> list[Iteration]:
    build_network(problem)
    write_trips(problem)
    options = "-n net.xml -t trips.xml -D zones.xml --mesosim --no-gzip --clean-alt -w -E -T"
    options += f" --aggregation 300 --last-step 1000 --end {HORIZON}"
    options += f" sumo--{' '.join(ONE_SEGMENT)} sumo--xml-validation never"
    options += " sumo--vehroute-output driven.xml sumo--vehroute-output.exit-times true"
    options += f" duarouter--routing-threads {os.cpu_count()} duarouter--xml-validation never"
    ends = iteration_ends(problem.folder, options.split(), limit)
    return [
        Iteration(seconds, driven_steps(problem.folder / f"{number:03}"), 1)
        for number, seconds in enumerate(ends)
    ]


def write_trips(problem: Problem) -> None:
    zones = []
    for node in sorted({end for trip in problem.trips for end in (trip.origin, trip.destination)}):
        edges = [str(n) for n, link in enumerate(problem.links) if node in (link.start, link.end)]
        zones.append(f'<taz id="{node}" edges="{" ".join(edges)}"/>')
    write(problem.folder / "zones.xml", "additional", zones)
    trips = (
        f'<trip id="{n}" fromTaz="{trip.origin}" toTaz="{trip.destination}" '
        f'depart="{trip.departure:.2f}" {DEPARTURE}/>'
        for n, trip in enumerate(problem.trips)
    )
    write(problem.folder / "trips.xml", "routes", [CAR, *trips])


def iteration_ends(folder: Path, options: list[str], limit: float) -> list[float]:
    command = [sys.executable, "-u", str(HOME / "tools/assign/duaIterate.py"), *options]
    started = time.perf_counter()
    # In a process group of its own, so that its sumo and duarouter stop with it.
    solver = subprocess.Popen(
        command,
        cwd=folder,
        env=os.environ | {"SUMO_HOME": str(HOME)},
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )

    def stop() -> None:
        with suppress(ProcessLookupError):
            os.killpg(solver.pid, signal.SIGKILL)

    timer = threading.Timer(limit, stop)
    timer.start()
    try:
        lines: Iterable[str] = solver.stdout or []
        ends = [time.perf_counter() - started for line in lines if line.startswith("< Step")]
    finally:
        timer.cancel()
        stop()
        solver.wait()
    if time.perf_counter() - started < limit:
        raise RuntimeError(f"duaIterate ended early:\n{(folder / 'dua.log').read_text()[-2000:]}")
    return ends


def driven_steps(folder: Path) -> str:
    driven = DRIVEN.findall((folder / "driven.xml").read_text())
    trips, departures, links, exits = zip(*driven, strict=True)
    counts = np.array([route.count(" ") + 1 for route in links])
    link, left = (np.fromstring(" ".join(texts), sep=" ") for texts in (links, exits))
    entered = np.roll(left, 1)
    entered[counts.cumsum() - counts] = np.array(departures, dtype=float)
    trip = np.repeat(np.array(trips, dtype=float), counts)
    return save_steps(folder / "steps", [trip, link, entered, left])


if __name__ == "__main__":
    serve(load, race)
