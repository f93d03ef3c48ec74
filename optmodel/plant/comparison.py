"""What a dispatch saves: the part that its new equipment earns, and the part that better control does."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from optmodel.economics import Asset, years_in
from optmodel.plant.audit.savings import audit_savings
from optmodel.plant.baseline import Today, case_label, how_it_runs_today, new_equipment, without_new_equipment
from optmodel.plant.controls import OUT_OF_TIME, ByRule, Optimised, Rerun, Rolling, Way
from optmodel.plant.instance import POWER, Plant
from optmodel.plant.problem import Problem
from optmodel.plant.savings import Case, enter_costs, enter_savings
from optmodel.plant.variants import may_spend_initial_heat, switched_off, with_levels_of, with_stores_emptied
from optmodel.result import Audit, Findings
from optmodel.solvers.control import Control, OutOfTime, finite_or_none
from optmodel.solvers.outcome import Vector
from optmodel.wording import listed

_TIME_SHARE = 0.2
_UNPRICED_S = 20.0  # For stores without an investment, on which no payback hangs.
_AMPLE_S = 60.0  # What a comparison may take beyond its share, where the search has left that much.
_GRACE_S = 2.0
_NOISE = 1e-6
_DOUBTFUL_SHARE = 0.1
_TYPICAL_YEARS = 20  # A saving below the investment over this is too small for its doubt to decide anything.


@dataclass(frozen=True)
class Answer:
    case: Case
    way: Way
    reference: Case | None = None
    """The same plant under another control, shown last."""
    solved: tuple[Problem, Vector] | None = None
    """The model and its solution, which a rule does without."""
    bound: float = -math.inf

    @property
    def held(self) -> Problem | None:
        return self.solved[0] if self.solved and self.solved[0].held else None


def seconds_to_compare(plant: Plant, control: Control) -> float:
    """What the search for the answer must leave of the time limit."""
    if math.isinf(control.seconds_left) or not (new_equipment(plant) or may_spend_initial_heat(plant)):
        return 0.0
    seconds = _TIME_SHARE * control.seconds_left
    return seconds if _needs_proof(plant) else min(seconds, _UNPRICED_S)


def compare(findings: Findings, answer: Answer, today: Today, control: Control, seconds: float) -> Case | None:
    """Enter the savings and the levelised costs, with their audit, in about `seconds`. It returns the baseline."""
    plant, new = answer.case.plant, new_equipment(answer.case.plant)
    findings.warnings += today.warnings
    notes = findings.details["rule"]["notes"] = list(today.notes)
    if not (new or today.measured or today.with_everything):
        notes.append("No saving is stated: nothing in the plant is new, and neither a rule nor [baseline] runs it.")
        if not plant.spec.economics:
            return None
    control.report("Comparing")
    side = _side_control(answer, control, seconds)
    built, is_emptied = _without_initial_heat(answer, side.within(side.seconds_left / 2) if new else side)
    if built.case is None:
        findings.warnings.append(
            "No saving or levelised cost is stated: the schedule spends a store's initial heat, and none was found "
            'that does not. Set final = "initial", or allow more time.'
        )
        return None
    if is_emptied:
        today = how_it_runs_today(built.case.plant, side)
        notes[:] = [*today.notes, "The stores cannot be refilled, so in every case compared they begin empty."]
    elif built.case.operation is not answer.case.operation:
        notes.append("In the cases compared the stores end as full as they began, so initial heat saves nothing.")
    if built.case.operation is not answer.case.operation and not isinstance(answer.way, ByRule):
        answer = replace(answer, reference=None)  # It may spend that heat too.
    without = _without_new_equipment(answer, built, today, side) if new else built
    assets = [plant.purchases[name].asset_at(plant.purchases[name].size) for name in new]
    enter_costs(findings, built.case, assets, new)
    if without.case is None:
        note = f"No saving, payback or NPV is stated for {listed(new)}, as {without.failure}."
        (findings.warnings if _is_priced(plant) else notes).append(note)

    cases = _cases(answer, built.case, without.case if new else None, today, notes)
    baseline = cases[0] if cases[0] is not built.case or isinstance(answer.way, ByRule) else None
    if baseline:
        _enter(findings, answer, cases, built.case, without.case, assets)
        if new and without.case:
            findings.warnings += _caveats(answer, without, notes)
            if isinstance(answer.way, Optimised) and not findings.details.get("custom_objective"):
                _enter_range(findings, built, without)
    if baseline or plant.spec.economics:
        _audit(findings, cases, built.case, without.case, today, new)
    return baseline


def _is_priced(plant: Plant) -> bool:
    return any(plant.purchases[name].investment is not None for name in new_equipment(plant))


def _needs_proof(plant: Plant) -> bool:
    return _is_priced(plant) or may_spend_initial_heat(plant)


def _side_control(answer: Answer, control: Control, seconds: float) -> Control:
    control = control if control.interrupted.is_set() else control.with_grace(_GRACE_S)
    if math.isinf(control.seconds_left) or isinstance(answer.way, Rolling):  # Part of a horizon is of no use.
        return control.quiet()
    return control.quiet(max(seconds, _AMPLE_S) if _needs_proof(answer.case.plant) else _UNPRICED_S)


def _without_initial_heat(answer: Answer, control: Control) -> tuple[Rerun, bool]:
    """The answer with its stores refilled or, failing that, empty at first; and whether it is the latter."""
    case, plant = answer.case, answer.case.plant
    ends_mwh = {name: case.schedule[f"{name}.level_mwh"].iloc[-1] for name in plant.spec.stores}
    if not may_spend_initial_heat(plant):
        return Rerun(case, answer.bound), False
    if all(ends_mwh[name] >= store.initial_mwh - _NOISE for name, store in plant.spec.stores.items()):
        return Rerun(replace(case, plant=plant.with_stores_refilled()), answer.bound), False
    for is_emptied, variant in ((False, plant.with_stores_refilled()), (True, with_stores_emptied(plant))):
        try:
            run = answer.way.run(variant, answer.held and with_levels_of(answer.held, variant), control)
        except OutOfTime:
            break
        if run.case:
            return run, is_emptied
    return Rerun(None), False


def _without_new_equipment(answer: Answer, built: Rerun, today: Today, control: Control) -> Rerun:
    assert built.case
    plant = built.case.plant
    if not isinstance(answer.way, ByRule) and (same := _with_idle_equipment_gone(built.case, answer.way)):
        return Rerun(same, built.bound)
    try:
        changed = answer.held and switched_off(with_levels_of(answer.held, plant), new_equipment(plant))
        return answer.way.run_without(built.case, changed, today.without, control)
    except OutOfTime:
        return Rerun(None, failure=OUT_OF_TIME)


def _with_idle_equipment_gone(case: Case, way: Way) -> Case | None:
    """A schedule that does not use the new equipment is as good a one of the plant without it."""
    plant, bare, new = case.plant, without_new_equipment(case.plant), new_equipment(case.plant)
    new = [name.removesuffix(POWER) if name not in case.operation else name for name in new]  # The store stands idle.
    flows = [title for title in case.schedule if title.rpartition(".")[0] in new and title.endswith(("_mw", ".on"))]
    standby = [unit for unit in bare.producers.values() if unit.standby]
    if (case.schedule[flows].abs().to_numpy() > _NOISE).any() or any(
        (unit.available_mw(bare) != unit.available_mw(plant)).any() for unit in standby
    ):
        return None
    gone = [name for name in new if not bare.purchases[name].size]
    idle = {name: {key: np.zeros_like(values) for key, values in case.operation[name].items()} for name in gone}
    same = Case(case_label(plant, False, way.label), bare, case.operation | idle)
    return same if same.audit.passed else None


def _cases(answer: Answer, built: Case, without: Case | None, today: Today, notes: list[str]) -> list[Case]:
    """The baseline first: today's plant under today's control or, failing that, the nearest to it."""

    def unless_shedding(ruled: Case | None, best: Case | None) -> Case | None:
        if ruled and best and ruled.sheds_more_than(best):
            notes.append(f"{ruled.label}: left out, as the rule leaves load unmet that the plant can meet.")
            return None
        return ruled

    if isinstance(answer.way, ByRule):
        cases = [today.measured, without, built]
    else:
        before = today.measured or unless_shedding(today.without, without)
        ruled = unless_shedding(today.with_everything, built)
        cases = [before, ruled, without, built] if before else [without, ruled, built]
    return [case for case in (*cases, answer.reference) if case]


def _enter(
    findings: Findings, answer: Answer, cases: list[Case], built: Case, without: Case | None, assets: list[Asset]
) -> None:
    has_equipment = cases[0].plant.spec.units.keys() == built.plant.spec.units.keys() and all(
        name in cases[0].plant.purchases and cases[0].plant.purchases[name].size for name in new_equipment(built.plant)
    )
    if without is None and has_equipment:  # The baseline pays the same upkeep, and differs only in its control.
        enter_savings(findings, cases, built, [replace(asset, upkeep_per_year=0) for asset in assets], None)
        savings = findings.details["savings"]
        savings |= {"from_control": savings["annual"], "upkeep_per_year": sum(a.upkeep_per_year for a in assets)}
        return
    enter_savings(findings, cases, built, assets, without)
    if without is cases[0] and not isinstance(answer.way, ByRule):
        findings.details["savings"]["from_control"] = None


def _caveats(answer: Answer, without: Rerun, notes: list[str]) -> list[str]:
    """The warnings. What is merely worth knowing joins the notes."""
    assert without.case
    plant, label, warnings = answer.case.plant, without.case.label, list[str]()
    dropped = ["[limits]"] if without.case.plant.spec.limits != plant.spec.limits else []
    dropped += [] if without.keeps_changes else ["the changes to the model"]
    if dropped and not isinstance(answer.way, ByRule):
        cause = "no such schedule was found in time" if without.is_undecided else "it cannot while it meets the load"
        note = f'The case "{label}" does not keep {listed(dropped)}, as {cause}. The saving is net of their cost.'
        (warnings if without.is_undecided or not without.keeps_changes else notes).append(note)
    if answer.held and answer.held.has_own_objective:
        warnings.append(
            "The model's own objective chooses the schedules, but the savings count only the instance's costs. "
            "Whatever else that objective holds is not in the payback or the NPV."
        )
    return warnings


def _enter_range(findings: Findings, built: Rerun, without: Rerun) -> None:
    """Either schedule may cost more than the best, by as much as its bound allows."""
    assert built.case and without.case
    savings, plant = findings.details["savings"], built.case.plant
    years, terms, earned = years_in(plant.timeline.hours), plant.spec.economics, savings["from_equipment"]
    less, more = (max(run.case.accounts.cost - run.bound, 0) / years for run in (without, built) if run.case)
    more = math.inf if without.is_undecided else more
    low, high = savings["from_equipment_range"] = [finite_or_none(earned - less), finite_or_none(earned + more)]
    if terms and not any(fuel.escalation for fuel in plant.spec.fuels.values()):
        factor = terms.present_value_factor()
        savings["npv_range"] = [finite_or_none(savings["npv"] + factor * change) for change in (-less, more)]
    noise = 10 * _NOISE * max(abs(built.case.accounts.cost), 100) / years
    if less + more > max(_DOUBTFUL_SHARE * max(abs(earned), savings["investment"] / _TYPICAL_YEARS), noise):
        ends = [f"{word} {end:z,.0f}" for word, end in (("at least", low), ("at most", high)) if end is not None]
        proven = f"it is {listed(ends)} {findings.currency} a year" if ends else "there is no bound on it"
        cure = "allow more time" if _needs_proof(plant) else "state an investment, which gets its proof more time"
        findings.warnings.append(
            f"The saving from {listed(new_equipment(plant))} is only loosely proven: {proven}. "
            f"Ask for a smaller gap, or {cure}."
        )


def _audit(
    findings: Findings, cases: list[Case], built: Case, without: Case | None, today: Today, new: list[str]
) -> None:
    audit = audit_savings(
        findings.details,
        {case.label: (case.plant, case.schedule) for case in cases},
        built.label,
        without.label if without else None,
        today.measured.label if today.measured else None,
        new,
    )
    checks, violations = findings.audit.checks, findings.audit.violations
    known = {f"{built.label}: {text}" for text in violations}
    findings.audit = Audit((*checks, *audit.checks), (*violations, *(v for v in audit.violations if v not in known)))
