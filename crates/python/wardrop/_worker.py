"""One run of a study, on a Dask worker.

A run whose worker has died under it is made again in a process of its own. So the run at fault
kills one worker at most, and takes no other run with it.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeAlias

from wardrop import _native
from wardrop._native import WardropError

# The files of the run, or why this worker can make none.
Reply: TypeAlias = dict[str, bytes] | str
# The scenario, the order, the threads and the user's rule.
Job: TypeAlias = tuple[bytes, str, int, bytes | None]


def perform(scenario: bytes, order: str, threads: int, rule: bytes | None, apart: bool) -> Reply:
    from distributed import Event, get_worker

    worker, job = get_worker(), (scenario, order, threads, rule)
    key = worker.get_current_task()
    task, begun = worker.state.tasks[key], Event(str(key))

    def watch() -> None:
        # Dask cannot stop a thread. It marks the task once no one waits for it.
        if task.state == "cancelled":
            raise WardropError("the run was stopped")

    try:
        if apart or begun.is_set():
            return _apart(job, watch, worker.memory_manager.memory_limit)
        begun.set()
        return _here(job, watch)
    finally:
        begun.clear()


def _here(job: Job, watch: Callable[[], None]) -> Reply:
    scenario, order, threads, rule = job
    try:
        own = pickle.loads(rule).for_one_run() if rule else None
    except (ImportError, AttributeError) as error:
        remedy = "install its module on the workers, or define it in your script"
        return f"a worker cannot load your rule ({error}): {remedy}"
    return _native.perform(pickle.loads(zlib.decompress(scenario)), order, threads, own, watch)


def _apart(job: Job, watch: Callable[[], None], memory_limit: int | None) -> Reply:
    import psutil  # type: ignore[import-untyped]

    with TemporaryDirectory() as scratch:
        (file := Path(scratch, "job")).write_bytes(pickle.dumps(job))
        line = [sys.executable, "-c", f"from {__name__} import child; child()", str(file)]
        process = subprocess.Popen(line, env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)})
        try:
            while process.poll() is None:
                watch()
                with suppress(psutil.NoSuchProcess, subprocess.TimeoutExpired):
                    if (
                        memory_limit
                        and psutil.Process(process.pid).memory_info().rss > memory_limit
                    ):
                        limit = f"a worker's {memory_limit / 1e6:,.0f} MB"
                        raise MemoryError(f"the run needs more than {limit}: raise memory_limit")
                    process.wait(0.05)
        finally:
            process.kill()
            process.wait()
        if process.returncode:
            raise WardropError(f"the run killed its process, with status {process.returncode}")
        reply: Reply | Exception = pickle.loads(file.read_bytes())
    if isinstance(reply, Exception):
        raise reply
    return reply


def child() -> None:
    """Puts the reply in the place of the job."""
    import cloudpickle  # type: ignore[import-untyped]

    file, worker = Path(sys.argv[1]), os.getppid()

    def watch() -> None:
        if os.getppid() != worker:
            sys.exit(1)

    reply: Any
    try:
        reply = _here(pickle.loads(file.read_bytes()), watch)
    except Exception as error:
        reply = error
    file.write_bytes(cloudpickle.dumps(reply))
