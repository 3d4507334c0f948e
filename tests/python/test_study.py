"""Studies on a real scheduler with two worker processes, all on this machine's loopback."""

import os
from types import SimpleNamespace

import pytest
from distributed import Client, LocalCluster, WorkerPlugin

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


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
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
