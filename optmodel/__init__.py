"""How to run a heat plant, with a proven gap and an independent audit.

These names are the whole public interface. Everything in the subpackages is private and may change.
"""

from optmodel.errors import InputError, OptmodelError, SolverError
from optmodel.inputs.instance import Instance
from optmodel.studies.api import Result, build, load, solve

__all__ = ["InputError", "Instance", "OptmodelError", "Result", "SolverError", "build", "load", "solve"]
