"""UXsim's C++ engine, and its day-to-day equilibrium solver."""

import random
import time
from multiprocessing import Pipe, Process
from multiprocessing.connection import Connection
from typing import Any

import numpy as np
from problem import (
    HORIZON,
    REACTION_TIME,
    VEHICLE_LENGTH,
    Iteration,
    Loading,
    Problem,
    Stopwatch,
    Trip,
    save_steps,
    serve,
)
from uxsim import World  # type: ignore[import-not-found]
from uxsim.DTAsolvers import SolverDUE  # type: ignore[import-not-found]

# The solver's default. Single vehicles would take it several times as long.
PLATOON = 5
# It simulates to the end whoever is left, so the end is no later than the slowest need.
RACE_HORIZON = 3 * 3600
ARRIVED = 3


def build(problem: Problem, trips: list[Trip], **settings: float) -> Any:
    quiet = {"print_mode": 0, "save_mode": 0, "show_progress": 0}
    world = World(cpp=True, reaction_time=REACTION_TIME, random_seed=1, **quiet, **settings)
    for node in range(problem.nodes):
        world.addNode(str(node), node, 0)
    for name, link in enumerate(problem.links):
        world.addLink(
            str(name),
            str(link.start),
            str(link.end),
            link.length,
            free_flow_speed=link.speed,
            jam_density_per_lane=1 / VEHICLE_LENGTH,
            number_of_lanes=link.lanes,
            merge_priority=link.lanes,
        )
    for trip in trips:
        world.addVehicle(str(trip.origin), str(trip.destination), trip.departure)
    return world


def load(problem: Problem) -> Loading:
    """With no logs and no route searches, and only the engine's own loop on the clock."""
    settings = {"deltan": 1, "vehicle_logging_timestep_interval": -1, "duo_update_time": HORIZON}
    world = build(problem, problem.trips, tmax=HORIZON, **settings)
    world.finalize_scenario()
    engine, routes = world._cpp_world, [problem.routes[trip.route] for trip in problem.trips]
    offsets = np.cumsum([0, *map(len, routes)], dtype=np.int64)
    engine.batch_enforce_routes_csr(np.concatenate(routes, dtype=np.int32), offsets)
    watch = Stopwatch()
    for until in range(600, HORIZON, 600):
        with watch.running():
            engine.main_loop(-1.0, float(until))
        if all(state >= ARRIVED for _, state in engine.get_all_vehicle_states()):
            break
    pairs = zip(problem.trips, world.VEHICLES.values(), strict=True)
    arrived = [(trip, vehicle) for trip, vehicle in pairs if vehicle.state == "end"]
    seconds = [v.arrival_time * world.DELTAT - trip.departure for trip, v in arrived]
    left = [link.departure_curve[engine.timestep - 1] for link in engine.LINKS]
    kilometres = float(np.dot(left, [link.length for link in problem.links])) / 1000
    return Loading(watch, len(arrived), kilometres, float(np.mean(seconds)))


def race(problem: Problem, limit: float) -> list[Iteration]:
    """In a process of its own, because the solver cannot be interrupted while it lists routes."""
    ours, theirs = Pipe()
    solver = Process(target=solve, args=(problem, theirs), daemon=True)
    solver.start()
    theirs.close()
    iterations: list[Iteration] = []
    while ours.poll(limit - (iterations[-1].seconds if iterations else 0)):
        iterations.append(ours.recv())
    solver.kill()
    return iterations


def solve(problem: Problem, listener: Connection) -> None:
    # Every fifth trip of each pair leads a platoon, with the remainder carried to the next pair.
    trips = problem.trips
    by_pair = sorted(range(len(trips)), key=lambda n: (trips[n].origin, trips[n].destination))
    leaders = sorted(by_pair[PLATOON // 2 :: PLATOON])
    started, recording = time.perf_counter(), Stopwatch()

    def next_world() -> Any:
        """The solver calls this before each iteration, which is when the last one is noted."""
        seconds = time.perf_counter() - started - recording.seconds
        if (world := solver.W_intermid_solution) is not None:
            with recording.running():
                file = driven_steps(problem, world, leaders, len(solver.t_gaps))
                excess = solver.t_gaps[-1]
                own_gap = excess / (world.analyzer.average_travel_time - excess)
                listener.send(Iteration(seconds, file, PLATOON, own_gap))
        platoons = [trips[n] for n in leaders]
        return build(problem, platoons, deltan=PLATOON, tmax=RACE_HORIZON, threads=-1)

    random.seed(1)
    solver = SolverDUE(next_world, cpp=True)
    solver.solve(max_iter=100_000, print_progress=False)


def driven_steps(problem: Problem, world: Any, leaders: list[int], number: int) -> str:
    entries = world._cpp_world.build_enter_log_data()
    platoon, link, entered = (np.asarray(entries[k]) for k in ("vehicle_index", "link_id", "time"))
    vehicles = world.VEHICLES.values()
    arrivals = np.array(
        [v.arrival_time * world.DELTAT if v.state == "end" else -1 for v in vehicles]
    )
    left = np.where(platoon == np.roll(platoon, -1), np.roll(entered, -1), arrivals[platoon])
    finished = arrivals[platoon] >= 0
    columns = [np.array(leaders)[platoon], link, entered, left]
    return save_steps(problem.folder / f"steps{number}", [column[finished] for column in columns])


if __name__ == "__main__":
    serve(load, race)
