"""How to run a heat plant, size its stores and recover its heat, with a proven gap and an independent audit.

These names are the whole public interface. Everything in the subpackages is private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from optmodel.errors import InputError, OptmodelError, SolverError

if TYPE_CHECKING:
    from optmodel.inputs.instance import Instance
    from optmodel.plant.components.own import Converter, Link, Source, Store, Unit, Varying
    from optmodel.studies.api import Result, build, load, solve
    from optmodel.studies.batch.sweep import sweep

__all__ = [
    "Converter",
    "InputError",
    "Instance",
    "Link",
    "OptmodelError",
    "Result",
    "SolverError",
    "Source",
    "Store",
    "Unit",
    "Varying",
    "build",
    "load",
    "solve",
    "sweep",
]


_LATE = {
    "Instance": "inputs.instance",
    **dict.fromkeys(["Result", "build", "load", "solve"], "studies.api"),
    **dict.fromkeys(["Converter", "Link", "Source", "Store", "Unit", "Varying"], "plant.components.own"),
    "sweep": "studies.batch.sweep",
}
"""A worker process or `optmodel --help` should not wait for what these import."""


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def __getattr__(name: str) -> Any:
    if name not in _LATE:
        raise AttributeError(f"module 'optmodel' has no attribute '{name}'")
    return getattr(import_module(f"optmodel.{_LATE[name]}"), name)
