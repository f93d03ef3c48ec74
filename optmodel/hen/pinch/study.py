"""A pinch study from its instance to its findings. Pyomo is loaded only where there is a choice of utilities."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from optmodel.hen.pinch.audit import audit
from optmodel.hen.pinch.capital import area_target_m2, fewest_units, fewest_units_at_target
from optmodel.hen.pinch.instance import Pinch, PinchSpec, load_pinch
from optmodel.hen.pinch.problem_table import Targets, targets
from optmodel.hen.pinch.tables import result_tables
from optmodel.hen.pinch.utilities import Mix, ideal_utilities, is_priced, obvious_mix, shortfalls
from optmodel.hen.streams import Utility
from optmodel.result import Findings, Status
from optmodel.solvers.control import Control, OutOfTime, finite_or_none

if TYPE_CHECKING:
    import pyomo.core as pyo

__all__ = ["PinchSpec", "build_pinch", "load_pinch", "solve_pinch"]

_PROBLEM_TABLE = "problem table"


@dataclass(frozen=True)
class _Supply:
    """A mix, and what is proven of it."""

    mix: Mix
    objective: float
    bound: float | None
    method: str = _PROBLEM_TABLE
    status: Status = "optimal"


def build_pinch(pinch: Pinch) -> pyo.ConcreteModel:
    from optmodel.hen.pinch.model import build_model

    return build_model(pinch.streams, _utilities(pinch))


def solve_pinch(pinch: Pinch, model: pyo.ConcreteModel | None, method: str, control: Control) -> Findings:
    found, findings = targets(pinch.streams), pinch.findings("infeasible", _PROBLEM_TABLE)
    supply = _cheapest(pinch, found, model, control)
    shows_mix = supply is not None and (bool(pinch.utilities) or model is not None)
    if supply is None:
        fault = _why_no_mix(pinch, found, model is not None, control)
        if pinch.spec.utilities_must_suffice or model is not None:
            findings.explanation, findings.details = f"Infeasible: {fault}", _headline(found)
            return findings
        findings.warnings.append(f"The targets hold, but the utilities are left out: {fault}")
        heating, cooling = ideal_utilities(pinch.streams)
        supply = _exact(Mix({heating: found.hot_utility_kw, cooling: found.cold_utility_kw}, found.streams))
    findings.status, findings.method = supply.status, supply.method
    findings.objective, findings.bound = supply.objective, supply.bound
    findings.details = _details(pinch, found, supply.mix, shows_mix)
    findings.tables = result_tables(pinch, found, supply.mix if shows_mix else None)
    findings.warnings += _excess(found, supply.mix) if model is None else ()
    findings.audit = audit(pinch, findings, has_own_objective=model is not None)
    return findings


def _utilities(pinch: Pinch) -> Sequence[Utility]:
    return pinch.utilities or ideal_utilities(pinch.streams)


def _cheapest(pinch: Pinch, found: Targets, model: pyo.ConcreteModel | None, control: Control) -> _Supply | None:
    utilities = _utilities(pinch)
    if model is None and (mix := obvious_mix(found, utilities)):
        return _exact(mix)
    if model is None and any(shortfalls(pinch.streams, utilities)):
        return None
    from optmodel.hen.pinch.model import mix_in, solve_model

    model = build_pinch(pinch) if model is None else model
    outcome = solve_model(model, utilities, control)
    if outcome.infeasible:
        return None
    if outcome.values is None:
        raise OutOfTime
    mix, method = mix_in(model, pinch.streams, utilities), f"{_PROBLEM_TABLE} + {outcome.method}"
    return _Supply(mix, outcome.objective, finite_or_none(outcome.bound), method, outcome.status(control.gap))


def _exact(mix: Mix) -> _Supply:
    objective = mix.cost_per_year if is_priced(list(mix.duties_kw)) else mix.total_kw("hot")
    return _Supply(mix, objective, objective)


def _why_no_mix(pinch: Pinch, found: Targets, is_changed: bool, control: Control) -> str:
    if faults := list(shortfalls(pinch.streams, _utilities(pinch))):
        return " Also, ".join(faults)
    if is_changed and _cheapest(pinch, found, None, control):
        return "the changes to the model leave no mix of utilities. Without them there is one."
    gliding = [f'"{u.name}" ({u.supply_c:g} to {u.target_c:g} °C)' for u in pinch.utilities if u.supply_c != u.target_c]
    return (
        f"the streams cannot take {' or '.join(gliding)} over its whole range of temperature. "
        "Move its target nearer to its supply, or add a utility."
    )


def _excess(found: Targets, mix: Mix) -> Iterator[str]:
    excess_kw = mix.total_kw("hot") - found.hot_utility_kw
    if excess_kw > 1e-6 * sum(stream.duty_kw for stream in mix.balanced):
        yield (
            f"The cheapest mix takes {excess_kw:,.1f} kW more hot utility than the target, "
            "since a utility's range of temperature crosses a pinch, or its income pays for that."
        )


def _headline(found: Targets) -> dict[str, Any]:
    return {
        "hot_utility_kw": found.hot_utility_kw,
        "cold_utility_kw": found.cold_utility_kw,
        "pinch_shifted_c": list(found.pinches_shifted_c),
    }


def _details(pinch: Pinch, found: Targets, mix: Mix, shows_mix: bool) -> dict[str, Any]:
    shares_k = {segment.approach_share_k for stream in pinch.streams for segment in stream.segments}
    return {
        **_headline(found),
        "recovered_kw": found.recovered_kw,
        "approach_k": 2 * shares_k.pop() if len(shares_k) == 1 else None,
        "period": pinch.period,
        "utilities": {utility.name: {"duty_kw": kw} for utility, kw in mix.duties_kw.items() if shows_mix},
        "utility_cost_per_year": mix.cost_per_year if is_priced(list(mix.duties_kw)) else None,
        "area_m2": area_target_m2(mix.balanced),
        "recovery_area_m2": area_target_m2(found.streams, found.hot_utility_kw),
        "fewest_units": fewest_units(mix.balanced),
        "fewest_units_at_target": fewest_units_at_target(mix.balanced),
        "readings": pinch.readings,
    }
