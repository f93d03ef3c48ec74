"""The errors that optmodel raises on purpose. Each message says where the fault is and how to cure it."""


class OptmodelError(Exception):
    """Base class of optmodel's errors."""


class InputError(OptmodelError):
    """An instance, a data file, an option or a change to the model cannot be used as it is."""


class SolverError(OptmodelError):
    """A solver failed for a reason other than infeasibility or the time limit."""
