"""Say why a plant cannot run: on which bus, in which hours, by how many MW, and against which rule or limit.

The plant is solved again with all costs gone, and a price only on what is in question. A time-limited search
proves only what its bound proves, and the words say no more than that.
"""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import compress

from optmodel.plant.infeasibility.balances import describe, remedies, rules_in_the_way
from optmodel.plant.infeasibility.elastic import least_mismatch
from optmodel.plant.infeasibility.reach import explain_limits
from optmodel.plant.instance import Plant
from optmodel.plant.problem import Problem
from optmodel.plant.solve import QUICK, best_operation
from optmodel.solvers.control import Control

_MOST_SECONDS = 60


def explain_if_proven(plant: Plant, control: Control) -> str | None:
    """For a plant that a rule or a hurried search could not run, which proves nothing by itself."""
    bound = best_operation(plant, control.with_grace(2).quiet(_MOST_SECONDS), QUICK).bound
    return explain_infeasibility(plant, control) if bound == math.inf else None


def explain_infeasibility(plant: Plant, control: Control) -> str | None:
    """For a problem that is proven infeasible. None where the plant, as its instance states it, can run."""
    control.report("Finding out why the plant cannot run")
    control = replace(control.with_grace(2).quiet(_MOST_SECONDS), gap=0.001)
    unlimited = plant.without_limits()
    mismatch = least_mismatch(unlimited, control.quiet(control.seconds_left / 2))
    if mismatch.is_nil:
        sentences = explain_limits(plant, control)
    elif not mismatch.is_proven:
        sentences = ["no schedule meets all rules and limits, but the time ran out before the cause was certain."]
        if faults := list(describe(plant, mismatch)):
            sentences += ["In the closest schedule found:", *faults]
    else:
        sentences = list(describe(plant, mismatch)) or ["no schedule meets all rules of the plant."]
        if mismatch.short_mw and not mismatch.is_least:
            sentences.append("That is the closest schedule found in the time; a closer one may exist.")
        if rules := list(rules_in_the_way(unlimited, mismatch, control)):
            sentences.append(f"In the way: {'; '.join(rules)}.")
        if control.expired:
            sentences.append("The time ran out before every rule had been tried.")
        sentences += remedies(plant, mismatch)
    if not sentences:
        return None
    first, *others = sentences
    return "\n".join([f"Infeasible: {first}", *(sentence[0].upper() + sentence[1:] for sentence in others)])


def blame_changes(problem: Problem) -> str:
    """For a model that is infeasible although its plant can run."""
    if problem.held is None:
        return "Infeasible: the plant misses one of its limits by a hair. Give them a little more room."
    rows = compress(problem.held.compiled.constraints, problem.changes.added_rows)
    added = dict.fromkeys(row.parent_component().name for row in rows)
    suspects = f"the added constraints ({', '.join(added)}) and " if added else ""
    return (
        "Infeasible: the plant can run as its instance states it, but not with the changes to its model. "
        f"Look at {suspects}any bounds or values that were fixed."
    )
