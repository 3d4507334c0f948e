"""Dynamic traffic assignment, vehicle by vehicle.

>>> import wardrop
>>> results = wardrop.run(wardrop.Scenario.example("district"))
>>> trips = results["trips"].to_pandas()
"""

from wardrop._audit import audit
from wardrop._messages import WardropWarning
from wardrop._native import VERSION as _VERSION
from wardrop._native import WardropError
from wardrop._results import AssignmentMatrix, Results
from wardrop._run import Iteration, run
from wardrop._scenario import Scenario
from wardrop._study import study

__version__: str = _VERSION

__all__ = [
    "AssignmentMatrix",
    "Iteration",
    "Results",
    "Scenario",
    "WardropError",
    "WardropWarning",
    "audit",
    "run",
    "study",
]
