"""How to run a heat plant, size its stores and recover its heat, with a proven gap and an independent audit.

These names are the whole public interface. Everything in the subpackages is private and may change.
"""

from typing import TYPE_CHECKING, Any

from optmodel.errors import InputError, OptmodelError, SolverError
from optmodel.inputs.instance import Instance
from optmodel.studies.api import Result, build, load, solve

if TYPE_CHECKING:
    from optmodel.plant.components.own import Unit, Varying

__all__ = [
    "InputError",
    "Instance",
    "OptmodelError",
    "Result",
    "SolverError",
    "Unit",
    "Varying",
    "build",
    "load",
    "solve",
]


def __getattr__(name: str) -> Any:
    """These two bring Pyomo and pandas, which a worker process or `optmodel --help` should not wait for."""
    if name not in ("Unit", "Varying"):
        raise AttributeError(f"module 'optmodel' has no attribute '{name}'")
    from optmodel.plant.components import own

    return getattr(own, name)
