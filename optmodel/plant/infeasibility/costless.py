"""Solve a plant for something other than its cost."""

from __future__ import annotations

import math
from collections.abc import Callable

from optmodel.plant.instance import Plant
from optmodel.plant.model import state_plant
from optmodel.plant.problem import Problem
from optmodel.plant.solve import solve_problem
from optmodel.solvers.algebra import Expression, Model
from optmodel.solvers.control import Control, OutOfTime
from optmodel.solvers.outcome import Vector

Solved = tuple[Problem, Vector]


def minimise(plant: Plant, aim: Callable[[Model], Expression], control: Control) -> tuple[Solved | None, float]:
    """`aim` may change the model, and gives its objective. Returns any solution that was found, and the bound."""
    try:
        model = state_plant(plant, control)
        model.minimise(aim(model))
        problem = Problem.from_statement(plant, model)
        outcome = solve_problem(problem, control)
    except OutOfTime:
        return None, -math.inf
    return None if outcome.values is None else (problem, problem.matrix.rounded(outcome.values)), outcome.bound
