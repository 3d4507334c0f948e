"""Parameter studies, on this machine or on a Dask cluster."""

from __future__ import annotations

import os
import pickle
import re
import uuid
import zlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wardrop import _arrow, _native
from wardrop._messages import warn

if TYPE_CHECKING:
    import pyarrow as pa
    from distributed import Client

# The folders of an absolute path, which a table that is passed on should not show.
_FOLDERS = re.compile(r"""(?<![^\s'"(])(?:[A-Za-z]:)?(?:[\\/]+[^\\/'"():\n]+)+[\\/]+""")


def study(
    file: str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    client: Client | None = None,
    threads: int | None = None,
) -> pa.Table:
    """Makes the runs of a study file that `out` lacks, as `wardrop study` does.

    Returns `runs.csv`. A run that fails is recorded there, and does not stop the rest. A
    warning tells of runs that failed, missed their target or lost trips.

    Args:
        client: A `distributed` client, whose workers make the runs. They need this release of
            wardrop, and no access to your files.
        threads: The threads of each run on a worker, 1 by default. Without a client, the threads
            that all runs share, by default one for each core.
    """
    plan = _native.Study(file, out)
    try:
        warn(plan.warnings)
        if client is None:
            plan.perform_here(threads)
        else:
            _perform_on(client, plan, threads or 1)
    finally:
        shortfalls = plan.finish()
    path = Path(out, "runs.csv")
    warn([f"{shortfall}: see {path}" for shortfall in shortfalls])
    texts = {"run_id", "release", "scenario", "error"}
    return _arrow.from_csv(path.read_bytes(), lambda column: column in texts)


def _perform_on(client: Any, plan: _native.Study, threads: int) -> None:
    from distributed import as_completed

    call = uuid.uuid4().hex
    scenarios: dict[int, Any] = {}
    runs: dict[Any, int] = {}
    for run, (scenario_id, order) in enumerate(plan.pending()):
        if scenario_id not in scenarios:
            # A task, not scattered data: the scheduler can make it again if its worker dies.
            packed = zlib.compress(pickle.dumps(plan.scenario(run)), 1)
            key = ("wardrop-scenario", call, run)
            scenarios[scenario_id] = client.submit(bytes, packed, key=key)
        key = ("wardrop-run", call, run)
        runs[client.submit(_perform, scenarios[scenario_id], order, threads, key=key)] = run
    try:
        for future in as_completed(list(runs), loop=client.loop):
            _keep(plan, runs.pop(future), future)
            future.release()
    finally:
        for future in [*runs, *scenarios.values()]:
            future.release()


def _keep(plan: _native.Study, run: int, future: Any) -> None:
    try:
        reply = future.result()
    except Exception as error:
        # A lost cluster cancels every run; those are still to do, and have not failed.
        if future.status != "error":
            raise
        plan.save_failure(run, f"{type(error).__name__}: {_FOLDERS.sub('', str(error))}")
    else:
        plan.save(run, reply)


def _perform(packed: bytes, order: str, threads: int) -> dict[str, bytes]:
    return _native.perform(pickle.loads(zlib.decompress(packed)), order, threads)
