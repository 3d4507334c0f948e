"""What drivers would really gain by another path."""

from __future__ import annotations

import json
import os
from typing import Any

from wardrop._messages import BadValue, check_threads
from wardrop._results import Results


def audit(
    results: Results | str | os.PathLike[str],
    *,
    sample: int | None = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """Moves sampled drivers to other paths one at a time, as `wardrop audit --json` does.

    Gives `real_gain` with its 95% interval from `ci_low` to `ci_high`, the `gap` to compare it
    with, and how many drivers were `sampled`.
    """
    if sample is not None and sample < 2:
        raise BadValue(f"sample is {sample}: an interval takes at least 2 drivers")
    check_threads(threads)
    if not isinstance(results, Results):
        results = Results.read(results)
    return dict(json.loads(results._native.audit(sample, threads)))
