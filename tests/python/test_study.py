"""Studies on a real scheduler with two worker processes, all on this machine's loopback."""

import functools
import os
import sys
import time
from types import SimpleNamespace

import numpy as np
import pytest
from distributed import Client, Event, LocalCluster, WorkerPlugin

import wardrop

STUDY = """
scenarios = ["roads"]
seeds = [1, 2, 3]

[settings]
assignment.max_iterations = 6
assignment.target_gap = 0

[vary]
assignment.method = ["msa", "anticipate"]
demand.scale = [0.8, 1.0]
"""
TABLES = ["runs.csv", "iterations.csv", "means.csv"]
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0}


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.fixture
def local(client, two_routes, tmp_path, monkeypatch):
    """The study, run here. Its paths are relative, so they lead nowhere on the workers."""
    monkeypatch.chdir(tmp_path)
    two_routes.write("roads")
    (tmp_path / "study.toml").write_text(STUDY)
    return wardrop.study("study.toml", "local")


def assert_same_tables(folder):
    for name in TABLES:
        assert (folder / "remote" / name).read_text() == (folder / "local" / name).read_text()


def test_dask_gives_the_local_table_and_a_rerun_sends_nothing(client, local, tmp_path):
    assert len(local) == 12
    assert wardrop.study("study.toml", "remote", client=client) == local
    assert_same_tables(tmp_path)
    takes_no_work = SimpleNamespace(loop=client.loop)
    assert wardrop.study("study.toml", "remote", client=takes_no_work) == local


def test_a_run_that_fails_on_a_worker_is_recorded_and_made_on_the_rerun(client, local, tmp_path):
    def spoil_one_run():
        perform = wardrop._native.perform

        def fail_once(*_):
            wardrop._native.perform = perform
            raise MemoryError("no room in '/home/ann lee/lib/tables.py' at 5 km/h")

        wardrop._native.perform = fail_once

    client.run(spoil_one_run)
    with pytest.warns(wardrop.WardropWarning, match="of the runs failed"):
        table = wardrop.study("study.toml", "remote", client=client)
    assert set(table["error"].to_pylist()) == {
        None,
        "MemoryError: no room in 'tables.py' at 5 km/h",
    }
    assert wardrop.study("study.toml", "remote", client=client) == local


def test_lost_trips_are_told_and_another_study_is_refused(local, tmp_path):
    demand = "o_zone_id,d_zone_id,volume,start,end\n007,9,10,0,900\n9,007,90,0,900\n"
    (tmp_path / "roads/demand.csv").write_text(demand)
    (tmp_path / "cut.toml").write_text('scenarios = ["roads"]')
    with pytest.raises(wardrop.WardropError, match="holds another study"):
        wardrop.study("cut.toml", "local")
    with pytest.warns(wardrop.WardropWarning) as told:
        table = wardrop.study("cut.toml", "cut")
    assert any("90 of a run's trips are unroutable" in str(one.message) for one in told)
    assert table.select(["unroutable", "missed"]).to_pylist() == [
        {"unroutable": 90, "missed": True}
    ]


def damped(power, k):
    return (k + 1) ** -power


def test_own_rules_run_here_and_on_dask_and_only_an_edited_one_runs_again(
    client, two_routes, tmp_path
):
    calls = []

    def msa(iteration, paths):
        calls.append(iteration)
        flow, demand, best = (np.array(paths.table[it]) for it in ("flow", "demand", "best"))
        return flow + (demand * best - flow) / (iteration + 1)

    def rules(power):
        built_in = {"settings": {"assignment.method": "msa"}}
        return {"1.1": built_in, "1.10": {"flow_rule": msa}, "step": {"step": lambda k: power / k}}

    settings = {"assignment.max_iterations": 4, "assignment.target_gap": 0}
    study = {"scenarios": {"roads": two_routes}, "seeds": [1, 2], "settings": settings}
    runs = wardrop.study(study, tmp_path / "local", rules=rules(0.5))
    gaps = runs.to_pandas().groupby("rule").vehicle_gap.apply(list)
    assert gaps["1.1"] == gaps["1.10"] != gaps["step"]
    assert wardrop.study(study, tmp_path / "remote", rules=rules(0.5), client=client) == runs
    assert_same_tables(tmp_path)
    edited = wardrop.study(study, tmp_path / "local", rules=rules(0.25))
    assert calls == [1, 2, 3] * 2
    assert edited[:4] == runs[:4]
    assert edited[4:]["vehicle_gap"] != runs[4:]["vehicle_gap"]


def test_a_rule_that_fails_stops_no_other_and_ctrl_c_stops_all(two_routes, tmp_path):
    def press(k):
        raise KeyboardInterrupt

    study = {"scenarios": [two_routes], "settings": {"assignment.target_gap": 0}}
    rules = {"wrong": {"step": lambda k: 1 / 0}, "right": {"step": functools.partial(damped, 1)}}
    with pytest.raises(KeyboardInterrupt):
        wardrop.study(study, tmp_path, rules={"pressed": {"step": press}} | rules)
    assert (tmp_path / "runs.csv").read_text().count("pending") == 3
    with pytest.warns(wardrop.WardropWarning, match="1 of the runs failed"):
        runs = wardrop.study(study, tmp_path, rules=rules)
    assert runs["error"].to_pylist() == ["ZeroDivisionError: division by zero", None]


@pytest.mark.parametrize(
    ("more", "rule", "message"),
    [
        ({"settings": {"assignment.method": "mahut"}}, {"step": abs}, "steps of its own"),
        ({"vary": {"assignment.step": ["half", "mswa"]}}, {"step": abs}, "none of its runs"),
        ({"settings": {"assignment.method": "own-rule"}}, {}, "none is given"),
        ({}, {"flowrule": abs}, "has no 'flowrule'"),
    ],
)
def test_a_rule_that_cannot_serve_is_refused_at_once(two_routes, tmp_path, more, rule, message):
    with pytest.raises(wardrop.WardropError, match=message):
        wardrop.study({"scenarios": [two_routes]} | more, tmp_path / "out", rules={"mine": rule})
    assert not (tmp_path / "out").exists()


def test_workers_without_the_package_say_so_and_live(client, local):
    def hide():
        sys.hidden, sys.modules["wardrop"] = sys.modules.get("wardrop"), None

    def restore():
        sys.modules["wardrop"] = sys.hidden

    workers = client.run(os.getpid)
    client.run(exec, "import wardrop")
    client.run(hide)
    try:
        with pytest.raises(wardrop.WardropError, match=r"install wardrop .* on the workers"):
            wardrop.study("study.toml", "remote", client=client)
    finally:
        client.run(restore)
    assert client.run(os.getpid) == workers


def test_ctrl_c_ends_the_runs_on_the_workers(client, two_routes, tmp_path, monkeypatch):
    def endless(k):
        Event("begun").set()
        Event("never").wait(0.05)
        return 0.1

    def press(*_, **__):
        assert Event("begun").wait(120)
        raise KeyboardInterrupt

    settings = {"assignment.max_iterations": 100_000, "assignment.target_gap": 0}
    study = {"scenarios": [two_routes], "seeds": [1, 2], "settings": settings}
    monkeypatch.setattr("distributed.as_completed", press)
    with pytest.raises(KeyboardInterrupt):
        wardrop.study(study, tmp_path, rules={"endless": {"step": endless}}, client=client)
    # Each worker has one thread, which the runs would hold for over an hour.
    for worker in client.scheduler_info()["workers"]:
        assert client.submit(abs, -1, workers=[worker], pure=False).result(120) == 1


@pytest.mark.parametrize("allowed_failures", [0, 3])
def test_a_run_that_kills_its_worker_fails_alone(two_routes, tmp_path, allowed_failures):
    begun, killed = tmp_path / "begun", tmp_path / "killed"

    def deadly(k):
        while not begun.exists():
            time.sleep(0.01)
        with killed.open("a") as log:
            log.write("x")
        os.kill(os.getpid(), 9)

    def neighbour(k):
        if not begun.exists():
            begun.touch()
            time.sleep(120)
        return 0.5

    settings = {"assignment.max_iterations": 2, "assignment.target_gap": 0}
    rules = {"deadly": {"step": deadly}, "neighbour": {"step": neighbour}}
    study = {"scenarios": [two_routes], "settings": settings}
    options = {"scheduler_kwargs": {"allowed_failures": allowed_failures}, **LOOPBACK}
    with (
        LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
        pytest.warns(wardrop.WardropWarning, match="1 of the runs failed"),
    ):
        runs = wardrop.study(study, tmp_path / "out", rules=rules, client=client)
    assert runs["status"].to_pylist() == ["failed", "done"]
    # The worker, and then a process of its own.
    assert killed.read_text() == "xx"


# Last, because it may leave the cluster with one worker.
def test_a_worker_killed_half_way_changes_nothing(client, local, tmp_path):
    victim = tmp_path / "victim"

    class DieOnce(WorkerPlugin):
        """Kills the worker that starts the seventh run, with no time to say so."""

        def transition(self, key, start, finish, **_):
            is_seventh = finish == "executing" and key[0] == "wardrop-run" and key[2] == 6
            if is_seventh and not victim.exists():
                victim.write_text(str(os.getpid()))
                os.kill(os.getpid(), 9)

    workers = set(client.run(os.getpid).values())
    client.register_plugin(DieOnce())
    assert wardrop.study("study.toml", "remote", client=client) == local
    assert_same_tables(tmp_path)
    assert len(workers) == 2
    assert int(victim.read_text()) in workers
