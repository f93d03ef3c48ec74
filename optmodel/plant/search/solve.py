"""Solve a plant's model: from the recursion's proposals where it has any, and by HiGHS for what is left."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
import pyomo.core as pyo

from optmodel.plant.instance import Plant
from optmodel.plant.model import blocks, build_model, read_operation
from optmodel.plant.schedule import Operation
from optmodel.plant.search.offers import attempts
from optmodel.plant.search.proposals import METHOD, proposals
from optmodel.solvers.compiler import Compiled, compile_linear
from optmodel.solvers.control import Control, OutOfTime
from optmodel.solvers.highs import solve_matrix, solve_with_fixed
from optmodel.solvers.outcome import Outcome


@dataclass(frozen=True)
class Solved:
    outcome: Outcome
    compiled: Compiled
    as_built: Compiled
    operation: Operation | None

    @property
    def plant_cost(self) -> float:
        """The model's figure for the cost of the plant, whatever objective took its place."""
        assert self.outcome.values is not None
        if self.compiled is self.as_built:
            return self.outcome.objective
        return self.as_built.matrix.objective(np.array([v.value for v in self.as_built.variables], dtype=float))


def build_for_changes(plant: Plant) -> pyo.ConcreteModel:
    """A model that remembers its first state, so that a search can tell what a user has changed."""
    model = build_model(plant, Control())
    model._as_built = compile_linear(model, Control())
    return model


def solve_model(plant: Plant, model: pyo.ConcreteModel | None, control: Control, plain: bool = False) -> Solved:
    """Solve a model from `build_for_changes`, or else a new one, and load the solution into it."""
    switched = any(boiler.needs_switch for boiler in plant.boilers.values())
    chains = attempts(plant, control.gap) if switched and not plain else []
    with proposals(plant, chains, control) as proposed:
        control.report("Building the model")
        as_built = None if model is None else model._as_built
        model = build_model(plant, control) if model is None else model
        compiled = compile_linear(model, control)
        as_built = as_built or compiled
        bound_holds = as_built is compiled or (compiled.only_tightens(as_built) and compiled.has_objective_of(as_built))
        best = None
        for proposal in proposed:
            found = Outcome(METHOD, bound=proposal.bound if bound_holds else -math.inf)
            if proposal.operation:
                found = _in_the_model(found, proposal.operation, plant, model, compiled, control)
            best = best.merged(found) if best else found
            if best.values is not None:
                compiled.reporting(control).report("Found a schedule", best.objective, best.bound)
            if best.is_settled(control.gap):
                break
    if not (best and best.is_settled(control.gap)):
        best = solve_matrix(compiled.matrix, compiled.reporting(control), best)
    if best.values is None:
        return Solved(best, compiled, as_built, None)
    compiled.load(best.values)
    return Solved(best, compiled, as_built, read_operation(model, plant))


def best_operation(plant: Plant, control: Control) -> tuple[Operation | None, float]:
    """A schedule and a bound, for a side calculation. An exact chain spares it the model."""
    exact = [attempt for attempt in attempts(plant, control.gap)[:1] if attempt.exact]
    with proposals(plant, exact, control) as proposed:
        for proposal in proposed:
            if proposal.bound > -math.inf:
                return proposal.operation, proposal.bound
    try:
        solved = solve_model(plant, None, control)
    except OutOfTime:
        return None, -math.inf
    return solved.operation, solved.outcome.bound


def _in_the_model(
    proposal: Outcome,
    operation: Operation,
    plant: Plant,
    model: pyo.ConcreteModel,
    compiled: Compiled,
    control: Control,
) -> Outcome:
    """The proposed operation, if the model admits it; else its best solution with the same switching."""
    matrix, values = compiled.matrix, np.full(len(compiled.variables), np.nan)
    for name, component, block in blocks(model, plant):
        for variable, assigned in component.assignments(block, operation.get(name, {}), plant):
            values[compiled.columns_of(variable.values())] = assigned
    if matrix.admits(values, 1e-6):
        proposal = proposal.merged(Outcome(METHOD, values, matrix.objective(values)))
    if proposal.is_settled(control.gap):
        return proposal
    switches = np.flatnonzero(matrix.integer & ~np.isnan(values))
    return proposal.merged(replace(solve_with_fixed(matrix, switches, values[switches], control), method=METHOD))
