"""What one more MWh would cost on each bus, in each step, with the unit commitment as it is."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optmodel.plant.problem import Problem
from optmodel.result import Findings
from optmodel.solvers.algebra import Block
from optmodel.solvers.control import Control, OutOfTime
from optmodel.solvers.duals import NUDGE, upward_duals
from optmodel.solvers.highs import solve_with_integers
from optmodel.solvers.matrix import Matrix
from optmodel.solvers.outcome import Vector

_GRACE_S = 10.0


def enter_marginal_prices(findings: Findings, problem: Problem, values: Vector, control: Control) -> None:
    """Add `<bus>.marginal_price_per_mwh` to the schedule. `values` may be NaN where a schedule says nothing."""
    control.report("Working out the marginal prices")
    try:
        prices = _prices_per_mwh(problem, values, control.with_grace(_GRACE_S))
    except OutOfTime:
        prices = None
    if prices is None:
        findings.warnings.append("The marginal prices are left out, as their LP was not solved. Allow it more time.")
        return
    columns = {f"{bus}.marginal_price_per_mwh": price for bus, price in prices.items()}
    findings.tables["schedule"] = findings.tables["schedule"].assign(**columns)


def _prices_per_mwh(problem: Problem, values: Vector, control: Control) -> dict[str, Vector] | None:
    """A balance reads supply = load, so its dual is the cost of one more MW for one step."""
    timeline, buses = problem.plant.timeline, Block(problem.stated).blocks("buses")
    if np.isnan(values[problem.matrix.integer]).any():
        if (completed := solve_with_integers(problem.matrix, values, control).values) is None:
            return None
        values = completed
    rows = np.array([problem.rows_of(bus, "balance") for bus in buses.values()])
    duals = upward_duals(_with_room_for_more_load(problem), values, rows[rows >= 0], control)
    if duals is None:
        return None
    prices = np.full(rows.shape, np.nan)  # A balance that a user has switched off has no price.
    prices[rows >= 0] = (duals / timeline.step_h).round(6) + 0.0
    return dict(zip(buses, prices, strict=True))


def _with_room_for_more_load(problem: Problem) -> Matrix:
    """The bounds of unmet load and of bought electricity derive from the load, and would rise with it."""
    blocks, held = problem.blocks, problem.held
    upper = problem.matrix.upper.copy()

    def lift(block: Block, name: str, most_mw: float | None = None) -> None:
        columns = problem.columns_of(block, name)
        columns = columns[upper[columns] == block.get_variable(name).upper]
        lifted = [column for column in columns if not (held and held.compiled.variables[column].fixed)]
        upper[lifted] = np.minimum(upper[lifted] + 3 * NUDGE, np.inf if most_mw is None else most_mw)

    for name in problem.plant.spec.demands:
        if "unmet" in blocks[name]:
            lift(blocks[name], "unmet")
    for name, meter in problem.plant.meters.items():
        lift(blocks[name], "bought", meter.max_buy_mw)
        for peak in (key for key in blocks[name].variables() if key.startswith("peak_of_")):
            lift(blocks[name], peak)
    return replace(problem.matrix, upper=upper)
