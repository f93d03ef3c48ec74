"""The ways to control a plant. Each runs a variant of the plant as it ran the answer, so that like meets like."""

from __future__ import annotations

import math
from dataclasses import dataclass

from optmodel.plant.baseline import BY_RULE, case_label, without_new_equipment
from optmodel.plant.foresight.keys import Foresight
from optmodel.plant.foresight.rolling import DeadEnd
from optmodel.plant.foresight.study import rolled_values, run_rolling
from optmodel.plant.instance import Plant
from optmodel.plant.problem import Problem
from optmodel.plant.rules.simulation import run_rule
from optmodel.plant.savings import Case
from optmodel.plant.solve import solve_problem
from optmodel.plant.without_investment import run_without_investment, stricter_problems
from optmodel.solvers.control import Control

OUT_OF_TIME = "no schedule was found in time for the plant without it. Allow more time"
_NEEDED = "the plant cannot meet its load without it"


@dataclass(frozen=True)
class Rerun:
    case: Case | None
    bound: float = -math.inf
    """On its cost."""
    failure: str = ""
    """Why there is no case without the new equipment, which is "it"."""
    keeps_changes: bool = True
    """Those of a held model."""
    is_undecided: bool = False
    """Whether it gave up limits or changes that it might have kept."""


@dataclass(frozen=True)
class Optimised:
    method: str
    label = "optimised"

    def run(self, plant: Plant, changed: Problem | None, control: Control) -> Rerun:
        problem = changed or Problem.of(plant, None, control)
        found = solve_problem(problem, control, self.method)
        if found.values is None:
            return Rerun(None, found.bound)
        return Rerun(Case(case_label(plant, True, self.label), plant, problem.operation(found.values)), found.bound)

    def run_without(self, answer: Case, changed: Problem | None, ruled: Case | None, control: Control) -> Rerun:
        """`ruled` is the rule's schedule of that plant, which a search that is cut short may not match."""
        bare, label = without_new_equipment(answer.plant), case_label(answer.plant, False, self.label)
        found = run_without_investment(bare, changed, control, self.method, answer.operation)
        if found.operation is None:
            return Rerun(None, failure=_NEEDED if found.outcome.infeasible else OUT_OF_TIME)
        case = Case(label, bare if found.keeps_limits else bare.without_limits(), found.operation)
        if ruled and not changed and ruled.accounts.cost < case.accounts.cost and not ruled.sheds_more_than(case):
            cheaper = Case(label, case.plant, ruled.operation)
            case = cheaper if cheaper.audit.passed else case
        return Rerun(case, found.outcome.bound, "", found.keeps_changes or not changed, found.is_undecided)


@dataclass(frozen=True)
class ByRule:
    label = BY_RULE

    def run(self, plant: Plant, changed: Problem | None, control: Control) -> Rerun:
        operation = run_rule(plant, control).operation
        case = operation and Case(case_label(plant, True, self.label), plant.without_limits(), operation)
        return Rerun(case if case and case.audit.passed else None)

    def run_without(self, answer: Case, changed: Problem | None, ruled: Case | None, control: Control) -> Rerun:
        if ruled is None:
            return Rerun(None, failure="the rule has no schedule for the plant without it")
        if ruled.sheds_more_than(answer):
            best = Optimised("auto").run(ruled.plant, None, control).case
            if best and ruled.sheds_more_than(best):
                return Rerun(None, failure="without it the rule leaves load unmet that the plant can meet")
        return Rerun(ruled)


@dataclass(frozen=True)
class Rolling:
    foresight: Foresight

    @property
    def label(self) -> str:
        return f"seeing {self.foresight.look_ahead_h:g} h ahead"

    def run(self, plant: Plant, changed: Problem | None, control: Control) -> Rerun:
        problem = changed or Problem.of(plant, None, control)
        return Rerun(self._rolled(problem, case_label(plant, True, self.label), control))

    def run_without(self, answer: Case, changed: Problem | None, ruled: Case | None, control: Control) -> Rerun:
        """Like the optimised plant, it keeps the limits and a user's changes unless that leaves more load unmet."""
        bare, label = without_new_equipment(answer.plant), case_label(answer.plant, False, self.label)
        problems = list(stricter_problems(Problem.of(bare, None, control), changed))
        problems += [Problem.of(bare.without_limits(), None, control)] if bare.spec.limits else []
        runs: list[tuple[Case, bool]] = []
        for problem in problems:
            if case := self._rolled(problem, label, control):
                runs.append((case, problem.held is not None or not changed))
                if not case.sheds_more_than(answer):
                    break
        for case, keeps_changes in runs:
            if not case.sheds_more_than(runs[-1][0]):
                return Rerun(case, keeps_changes=keeps_changes)
        return Rerun(None, failure=f"{self.label}, {_NEEDED}")

    def _rolled(self, problem: Problem, label: str, control: Control) -> Case | None:
        run = run_rolling(problem, self.foresight, control)
        if isinstance(run, DeadEnd):
            return None
        return Case(label, problem.plant, problem.operation(rolled_values(problem, run)))


Way = Optimised | ByRule | Rolling
