"""How near a plant can come to each key of [limits], with the others lifted."""

from __future__ import annotations

import math
from dataclasses import dataclass

from optmodel.plant.accounts import Accounts, share_name
from optmodel.plant.infeasibility.costless import minimise
from optmodel.plant.instance import Plant
from optmodel.plant.model import component_blocks
from optmodel.plant.schedule import schedule_table
from optmodel.solvers.algebra import Expression, Model, constant
from optmodel.solvers.control import Control
from optmodel.wording import listed

_SHARE = "min_renewable_share"
_ROUNDING = 1e-7
_SHARE_ROUNDS = 5
_CLOSE = 0.002


@dataclass(frozen=True)
class _Reach:
    key: str
    asked: float
    best: float | None
    """Of the schedules found."""
    is_best: bool
    """Whether none can be noticeably better."""
    is_out_of_reach: bool
    """Proven."""

    @property
    def is_met(self) -> bool:
        if self.best is None:
            return False
        excess = self.asked - self.best if self.key == _SHARE else self.best - self.asked
        return excess <= _ROUNDING * max(self.asked, 1)


def explain_limits(plant: Plant, control: Control) -> list[str]:
    """For a plant that can run without its limits. Nothing if it can run with them too."""
    asked, reaches = plant.spec.limits.asked, []
    for done, (key, limit) in enumerate(asked.items()):
        turn = control.quiet(control.seconds_left / (len(asked) - done + (len(asked) > 1)))
        reaches.append(_greatest_share(plant, turn) if key == _SHARE else _least(plant, key, limit, turn))
    reaches.sort(key=lambda reach: (not reach.is_out_of_reach, reach.is_met))
    sentences = [_sentence(plant, reach) for reach in reaches]
    if any(reach.is_out_of_reach for reach in reaches):
        return [*sentences, "Ease what is out of reach, or add storage or a unit that helps to meet it."]
    if not all(reach.is_met for reach in reaches):
        return ["the plant can run without [limits], but the time ran out before the cause was certain.", *sentences]
    if len(reaches) < 2:
        return []
    solved, bound = minimise(plant, lambda _: constant(0), control)
    if solved:
        return []
    keys = listed([_key(plant, reach.key) for reach in reaches])
    together = "but not all together" if bound == math.inf else "and the time ran out while they were tried together"
    return [f"{keys} can each be met alone, {together}.", *sentences, "Ease one of them."]


def _least(plant: Plant, key: str, cap: float, control: Control) -> _Reach:
    accounts, bound = _best_for(plant, key, control)
    best = accounts.limits()[key]["reached"] if accounts else None
    is_best = best is not None and best - max(bound, 0) <= _CLOSE * best + _ROUNDING
    return _Reach(key, cap, best, is_best, bound > cap + _ROUNDING * max(cap, 1))


def _greatest_share(plant: Plant, control: Control) -> _Reach:
    """By Dinkelbach's method: minimise the renewable heat that is missing to the last share found."""
    limits = plant.spec.limits
    asked = aim = limits.min_renewable_share
    best, is_best, is_out_of_reach = None, False, False
    for _ in range(_SHARE_ROUNDS):
        aiming = plant.with_sections(limits=limits.model_copy(update={_SHARE: aim}))
        accounts, missing_mwh = _best_for(aiming, _SHARE, control)
        is_out_of_reach |= missing_mwh > _ROUNDING
        if accounts is None:
            break
        share = 1.0 if accounts.renewable_share is None else accounts.renewable_share  # No heat breaks no share.
        best = max(share, best or 0.0)
        # Nothing beats the aim by more than the heat that the bound leaves over.
        is_best = aim + max(-missing_mwh, 0) / (accounts.heat_mwh or 1) <= best + _CLOSE / 10
        if is_best or best >= asked - _ROUNDING:
            break
        aim = max(best, _ROUNDING)
    return _Reach(_SHARE, asked, best, is_best, is_out_of_reach)


def _best_for(plant: Plant, key: str, control: Control) -> tuple[Accounts | None, float]:
    """The schedule with the least sum under one limit, and a bound on that sum."""

    def sum_under_limit(model: Model) -> Expression:
        return plant.spec.limits.sum_under(key, component_blocks(model), plant)

    solved, bound = minimise(plant.without_limits(), sum_under_limit, control)
    if solved is None:
        return None, bound
    problem, values = solved
    return Accounts(plant, schedule_table(plant, problem.operation(values))), bound


def _key(plant: Plant, key: str) -> str:
    """A cut has become a cap by now, which the instance file may not name."""
    kind, _, fuel = key.partition(".")
    from_cut = kind == "max_fuel_mwh" and "fuel_cut" in plant.spec.limits.model_fields_set
    return f"the cap on {fuel} (limits.fuel_cut or max_fuel_mwh)" if from_cut else f"limits.{key}"


def _sentence(plant: Plant, reach: _Reach) -> str:
    kind, _, name = reach.key.partition(".")
    renewables = (source.burns for source in plant.heat_sources.values() if source.is_renewable(plant))
    subject, figure = {
        _SHARE: (f"the {share_name(renewables)}", "{:.2%}"),
        "max_co2_t": ("CO2", "{:,.6g} t"),
        "max_fuel_mwh": (f"the use of {name}", "{:,.6g} MWh"),
        "max_starts": (f"the starts of {name}", "{:,.0f}"),
    }[kind]
    asked = f"{_key(plant, reach.key)} {'asks for' if kind == _SHARE else 'allows'} {figure.format(reach.asked)}"
    if reach.best is None:
        found = f"no schedule was found in time for {subject}"
    elif reach.is_best:
        found = f"{subject} can {'reach about' if kind == _SHARE else 'come down to'} {figure.format(reach.best)}"
    else:
        found = f"the best schedule found brings {subject} to {figure.format(reach.best)}"
    if reach.is_met:
        return f"{found}, and {asked}: within reach on its own."
    return f"{found}, and {asked}: {'out of reach' if reach.is_out_of_reach else 'undecided'}."
