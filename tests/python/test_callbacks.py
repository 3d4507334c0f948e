import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import wardrop


def exactly(iterations, **more):
    return {"assignment": {"target_gap": 0, "max_iterations": iterations, **more}}


def test_progress_hears_each_iteration_on_the_calling_thread_and_can_stop(two_routes):
    heard = []

    def progress(now):
        heard.append((now.vehicle_gap, threading.current_thread()))
        if now.iteration == 3:
            raise StopIteration

    results = wardrop.run(two_routes, settings=exactly(10), progress=progress, threads=2)
    gaps = results["convergence"]["vehicle_gap"].to_pylist()
    assert heard == [(gap, threading.current_thread()) for gap in gaps]
    assert (results.summary["iterations"], results.summary["stop_reason"]) == (3, "interrupted")


def test_other_threads_run_while_the_engine_does(two_routes):
    # With this switch interval, a thread gets the GIL only when its holder lets go.
    usual = sys.getswitchinterval()
    start, ticks, heard = threading.Event(), [], []
    other = threading.Thread(target=lambda: start.wait() and ticks.append(1))
    other.start()

    def progress(now):
        start.set()
        heard.append(len(ticks))
        if ticks:
            raise StopIteration

    sys.setswitchinterval(1000)
    try:
        wardrop.run(two_routes, settings=exactly(2000), progress=progress)
    finally:
        sys.setswitchinterval(usual)
        other.join()
    assert (heard[0], heard[-1]) == (0, 1)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_writes_the_last_iteration_and_raises(two_routes, tmp_path):
    two_routes.settings = exactly(100_000)
    two_routes.write(tmp_path / "roads")
    script = (
        "import signal, wardrop; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "wardrop.run('roads', 'out', progress=lambda now: now.iteration == 2 and print(flush=True))"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, **pipes) as child:
        child.stdout.readline()
        child.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in child.communicate(timeout=120)[1]
    summary = wardrop.Results.read(tmp_path / "out").summary
    assert summary["stop_reason"] == "interrupted"
    further = exactly(summary["iterations"] + 2)
    resumed = wardrop.run(two_routes, tmp_path / "out", settings=further, resume=True)
    assert len(resumed.timing["iteration_ends_s"]) == 3
    assert resumed["trips"] == wardrop.run(two_routes, settings=further)["trips"]


@pytest.mark.parametrize("callback", ["progress", "step", "flow_rule", "rule"])
def test_a_callback_that_fails_harms_no_earlier_results(two_routes, tmp_path, callback):
    wardrop.run(two_routes, tmp_path / "out")
    before = (tmp_path / "out" / "summary.json").read_bytes()
    with pytest.raises(ZeroDivisionError):
        wardrop.run(two_routes, tmp_path / "out", seed=2, **{callback: lambda *_: 1 / 0})
    assert (tmp_path / "out" / "summary.json").read_bytes() == before


@pytest.mark.parametrize("method", ["msa", "modified-msa"])
def test_a_step_in_python_equals_the_same_step_in_the_settings(two_routes, method):
    def convergence(named, **callback):
        settings = exactly(6, method=method, step=named)
        return wardrop.run(two_routes, settings=settings, **callback)["convergence"]

    ours = convergence("half", step=lambda k: 1 / (k + 1))
    assert ours == convergence("harmonic")
    assert ours != convergence("half")


def test_a_rule_in_python_finds_the_equilibrium(two_routes):
    random = np.random.default_rng(1)

    def rule(iteration, vehicles):
        gain = 1 - np.array(vehicles["least_cost"]) / np.array(vehicles["cost"])
        moves = random.random(len(vehicles)) < gain / iteration**0.5
        return np.where(moves, vehicles["best_path"], vehicles["path"])

    results = wardrop.run(two_routes, settings=exactly(40, initial_paths=1), rule=rule)
    gaps = results["convergence"]["vehicle_gap"].to_pylist()
    assert gaps[0] > 0.2
    assert gaps[-1] < 0.03
    # The short way runs at its 900 an hour until 60 s after the demand ends.
    links = results["link_performance"].to_pandas()
    assert links[links.link_id == "narrow"].inflow.sum() == pytest.approx(465, abs=10)


@pytest.mark.parametrize(
    ("callback", "message"),
    [
        ({"step": lambda k: 1.5}, "give 0 to 1"),
        ({"rule": lambda k, vehicles: [0]}, "1 paths for 900 vehicles"),
        ({"rule": lambda k, vehicles: [-1] * len(vehicles)}, "path -1"),
        ({"rule": lambda k, vehicles: [True] * len(vehicles)}, "whole number"),
        ({"flow_rule": lambda k, paths: [1.0]}, "1 flows for 4 paths"),
        ({"flow_rule": lambda k, paths: paths.table["demand"]}, "add up to"),
        ({"flow_rule": lambda k, paths: [np.nan] * 4}, "row 0 a flow of NaN"),
        ({"flow_rule": lambda k, paths: paths.more([-1] * 5)}, "penalty from 0"),
        ({"flow_rule": lambda k, paths: None}, "a number for each row"),
        ({"step": "mswa"}, "give a function"),
    ],
)
def test_a_wrong_answer_is_refused(two_routes, callback, message):
    with pytest.raises(ValueError, match=message) as raised:
        wardrop.run(two_routes, settings=exactly(3), **callback)
    assert isinstance(raised.value, wardrop.WardropError)


def test_a_rule_cannot_give_a_vehicle_another_pairs_path():
    settings = exactly(2) | {"demand.scale": 0.05}
    with pytest.raises(ValueError, match="cannot take it"):
        wardrop.run(
            wardrop.Scenario.example(),
            settings=settings,
            rule=lambda k, vehicles: np.roll(vehicles["path"], 1),
        )
