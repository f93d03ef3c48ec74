"""An extension for the one-boiler benchmark: a constraint that spans the whole year."""

import pyomo.environ as pyo


def extend(model: pyo.ConcreteModel) -> None:
    boiler = model.units["wood_boiler"]
    model.few_starts = pyo.Constraint(expr=sum(boiler.start[t] for t in model.steps) <= 60)
