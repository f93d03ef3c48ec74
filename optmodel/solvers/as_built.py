"""A linear model as it was built, so that a search can tell what a user has changed since."""

from __future__ import annotations

import pyomo.core as pyo

from optmodel.solvers.compiler import Compiled, compile_linear
from optmodel.solvers.control import Control


def remember(model: pyo.ConcreteModel, control: Control | None = None) -> pyo.ConcreteModel:
    model._as_built = compile_linear(model, control or Control())
    return model


def now_and_as_built(model: pyo.ConcreteModel, control: Control) -> tuple[Compiled, Compiled]:
    """They are one object for a model that no user has held, and so was never remembered."""
    compiled = compile_linear(model, control)
    return compiled, getattr(model, "_as_built", compiled)
