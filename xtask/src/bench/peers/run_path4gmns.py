"""Path4GMNS's point-queue simulation. Its equilibrium is static, so only its loading compares."""

import csv
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from statistics import fmean

import path4gmns  # type: ignore[import-not-found]
from problem import Loading, Problem, Stopwatch, Trip, serve

# It simulates to the end whoever is left, so the end is no later than the slowest need.
HORIZON = 3 * 3600


def write(file: Path, header: str, rows: Iterable[Iterable[object]]) -> None:
    with file.open("w", newline="") as stream:
        csv.writer(stream).writerows([header.split(), *rows])


def write_tables(problem: Problem, users: dict[tuple[int, ...], list[Trip]]) -> None:
    links = problem.links
    nodes = ((node, node, node, 0) for node in range(problem.nodes))
    write(problem.folder / "node.csv", "node_id zone_id x_coord y_coord", nodes)
    write(
        problem.folder / "link.csv",
        "link_id from_node_id to_node_id length free_speed lanes capacity",
        (
            (n, link.start, link.end, link.length, 3.6 * link.speed, link.lanes, int(link.capacity))
            for n, link in enumerate(links)
        ),
    )
    write(
        problem.folder / "route_assignment.csv",
        "agent_id o_zone_id d_zone_id volume node_sequence link_sequence "
        "agent_type demand_period toll travel_time distance geometry",
        (
            (
                *(n + 1, trips[0].origin, trips[0].destination, len(trips)),
                ";".join(map(str, [trips[0].origin, *(links[link].end for link in route)])),
                ";".join(map(str, route)),
                *("a", "AM", 0, 0, problem.kilometres(trips[0]), ""),
            )
            for n, (route, trips) in enumerate(users.items())
        ),
    )


def load(problem: Problem) -> Loading:
    users: dict[tuple[int, ...], list[Trip]] = defaultdict(list)
    for trip in problem.trips:
        users[tuple(problem.routes[trip.route])].append(trip)
    write_tables(problem, users)
    network = path4gmns.read_network("meter", "kph", str(problem.folder))
    path4gmns.load_columns(network, str(problem.folder))

    # Its own start spreads departures by the minute and stops the clock with the last of them.
    # So it is prepared here, off the clock, with our departures and time for all to arrive.
    model = network._base_assignment
    step = model.get_simu_resolution()
    model.get_total_simu_intervals = lambda: HORIZON // step
    model.initialize_simulation("uniform")
    model.initialize_simulation = lambda _profile: None
    agents, model.network.td_agents = model.get_agents(), {}
    trips = [users[tuple(reversed(agent.link_path))].pop() for agent in agents]
    for agent, trip in zip(agents, trips, strict=True):
        agent.link_arr_interval[-1] = start = int(trip.departure // step)
        model.network.td_agents.setdefault(start, []).append(agent.get_seq_no())

    watch = Stopwatch()
    with watch.running():
        path4gmns.perform_simple_simulation(network)
    waiting = {n for link in model.get_links() for n in (*link.entr_queue, *link.exit_queue)}
    arrived = [pair for n, pair in enumerate(zip(agents, trips, strict=True)) if n not in waiting]
    kilometres = sum(problem.kilometres(trip) for _, trip in arrived)
    mean_trip = fmean(agent.link_dep_interval[0] * step - trip.departure for agent, trip in arrived)
    return Loading(watch, len(arrived), kilometres, mean_trip)


if __name__ == "__main__":
    serve(load)
