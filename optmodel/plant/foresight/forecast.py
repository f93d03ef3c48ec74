"""Put the model of the plant as it is forecast beside the real one, with a user's changes in both."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optmodel.errors import InputError
from optmodel.plant.derived import with_derived_keys
from optmodel.plant.foresight.keys import Foresight
from optmodel.plant.foresight.problem import RollingHorizonProblem
from optmodel.plant.instance import Plant
from optmodel.plant.problem import Problem
from optmodel.solvers.control import Control
from optmodel.solvers.matrix import Indices, Mask, Matrix
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.outcome import Vector


def as_forecast(plant: Plant, foresight: Foresight) -> Plant:
    stand_ins = {name: plant.series[forecast] for name, forecast in foresight.forecasts.items()}
    return with_derived_keys(replace(plant, series={**plant.series, **stand_ins}))


def with_forecast(
    rolling: RollingHorizonProblem, problem: Problem, foresight: Foresight, control: Control
) -> RollingHorizonProblem:
    """The two models are matched by name: a forecast may call for rows and columns that reality does not."""
    forecast = Problem.of(as_forecast(problem.plant, foresight), None, control.quiet())
    changes = problem.changes
    built_columns, built_rows = forecast.stated.namesakes_in(problem.stated)
    columns, twins = np.append(changes.columns, -1)[built_columns], np.append(changes.rows, -1)[built_rows]
    is_new = columns < 0
    columns[is_new] = len(problem.matrix.cost) + np.arange(is_new.sum())

    # A row that a user has added or changed holds as it is, and one that was switched off stays off.
    is_users = rolling.is_coupling | ~changes.rows_as_built
    is_forecast = np.where(twins >= 0, ~is_users[twins], built_rows < 0)

    real, nowhere = _side_by_side(problem.matrix, forecast.matrix, columns, is_new), np.zeros_like(is_forecast)
    steps = np.append(rolling.stages.step, forecast.steps[is_new])
    return replace(
        rolling,
        stages=Multistage.of(real, steps, np.arange(len(steps)), rolling.look_ahead_steps),
        expected=_with_forecast_columns(real, problem, forecast, columns, built_columns),
        is_real=np.append(rolling.is_real, nowhere),
        is_expected=np.append(is_users, is_forecast),
        is_coupling=np.append(rolling.is_coupling, nowhere),
        is_flow=np.append(rolling.is_flow, np.zeros(is_new.sum(), dtype=bool)),
    )


def _side_by_side(real: Matrix, forecast: Matrix, columns: Indices, is_new: Mask) -> Matrix:
    lower, upper, integer = forecast.lower[is_new], forecast.upper[is_new], forecast.integer[is_new]
    return replace(
        real.with_new_columns(np.zeros(is_new.sum()), lower, upper, integer),
        row_lower=np.append(real.row_lower, forecast.row_lower),
        row_upper=np.append(real.row_upper, forecast.row_upper),
        row_starts=np.append(real.row_starts, forecast.row_starts[1:] + len(real.columns)),
        columns=np.append(real.columns, columns[forecast.columns]),
        coefficients=np.append(real.coefficients, forecast.coefficients),
    )


def _with_forecast_columns(
    real: Matrix, problem: Problem, forecast: Problem, columns: Indices, places: Indices
) -> Matrix:
    """A cost or a bound follows the forecast unless a user has changed it.

    Each column of the forecast is among the `columns` of `real`, and among the `places` of the model as built.
    """
    built = problem.changes.built

    def blend(now: Vector, then: Vector, expected: Vector) -> Vector:
        blended, untouched = now.copy(), (places < 0) | (now[columns] == then[places])
        blended[columns[untouched]] = expected[untouched]
        return blended

    repriced = (places >= 0) & (forecast.matrix.cost != built.cost[places])
    if (repriced & ~np.isclose(real.cost[columns], built.cost[places], rtol=1e-12, atol=0)).any():
        raise InputError(
            f"{problem.plant.origin}: foresight.forecasts changes prices that your objective weighs in its own way. "
            "Remove the forecast of those prices, or keep the objective."
        )
    cost = real.cost.copy()
    cost[columns[repriced]] = forecast.matrix.cost[repriced]
    lower = blend(real.lower, built.lower, forecast.matrix.lower)
    upper = blend(real.upper, built.upper, forecast.matrix.upper)
    return replace(real, cost=cost, lower=lower, upper=upper)
