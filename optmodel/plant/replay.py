"""A schedule replayed in layered tanks: does the water that it draws have the supply temperature?

The schedule knows only a level. The replay runs the tank as an operator would who follows that level:

- The share that is not usable is a reserve of hot water under the level, so that a planned full tank is really
  full, and pushes its mixed zone out at the bottom.
- The trickle that makes up the standing loss enters at the top like any charge, and so renews the reserve.
- The layers lose a little more or less than planned. Where the tank falls behind its level, the boilers make that
  up while the schedule charges, or the reserve would drain away.
- While the outlet is below the supply temperature, the boilers top it up.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from optmodel.inputs.timeline import Timeline
from optmodel.physics import tank
from optmodel.physics.stratification import LayeredTank
from optmodel.plant.components.vessel import HotWaterTank
from optmodel.plant.instance import Plant
from optmodel.result import Findings
from optmodel.solvers.control import Control, OutOfTime, finite_or_none
from optmodel.solvers.outcome import Vector

HEIGHTS_PERCENT = np.arange(100, -1, -5)
MOST_ROWS = 400
"""Per tank and view of the table: a year of daily means."""
CLOSE_UP_H = 168
STEPS_PER_CHECK = 20_000
"""Between looks at the clock. So many take under a second, and are replayed even when the time is up."""
MOST_CHARGE_FACTOR = 2.0
"""Making up for losses may double a planned charge."""
NEGLIGIBLE_MW = 1e-6
FULL_SHARE = 0.9
"""A charge to this share of the planned capacity renews the oldest hot water."""


@dataclass(frozen=True)
class Replay:
    """What a layered tank did in each step of the schedule."""

    charged_mwh: Vector
    discharged_mwh: Vector
    below_supply_mwh: Vector
    lost_mwh: Vector
    outlet_c: Vector
    """The coldest water drawn; NaN in a step without discharge."""
    temperatures_c: Vector
    """At the step's end, with a column for each of `HEIGHTS_PERCENT`."""
    gained_mwh: float
    """From the first step to the last."""
    keeps_supply_h: float
    """How long the full tank takes to cool to the supply temperature."""


@dataclass(frozen=True)
class Plan:
    """What the schedule expects of a tank in each step."""

    charge_mwh: Vector
    discharge_mwh: Vector
    level_mwh: Vector


def replay_tanks(plant: Plant, findings: Findings, control: Control) -> None:
    """Add the replay of each hot-water tank that has a `supply_c` to the findings."""
    tables = []
    for name, store in plant.spec.stores.items():
        if not isinstance(store, HotWaterTank) or store.supply_c is None or store.volume_m3 == 0:
            continue
        control.report(f"Replaying {name}")
        plan = _plan(findings.tables["schedule"], name, store, plant.timeline.step_h)
        try:
            replay = _replay(store, store.supply_c, plan, plant.timeline.step_h, control)
        except OutOfTime:
            findings.warnings.append(f"No time was left to check that {name} delivers its supply_c. Allow more time.")
            continue
        findings.details.setdefault("replay", {})[name] = _summary(store, store.supply_c, plan, replay, plant.timeline)
        tables += [_rows(name, view, steps, replay, plant.timeline) for view, steps in _views(replay, plant.timeline)]
    if tables:
        findings.tables["tank_temperatures"] = pd.concat(tables, ignore_index=True)


def _plan(schedule: pd.DataFrame, name: str, store: HotWaterTank, step_h: float) -> Plan:
    shares = {"charge": store.charge_efficiency, "discharge": 1 / store.discharge_efficiency}  # At the tank.
    flows_mw = (schedule[f"{name}.{flow}_mw"].to_numpy(float) * share for flow, share in shares.items())
    charge_mwh, discharge_mwh = (np.where(flow_mw > NEGLIGIBLE_MW, flow_mw * step_h, 0.0) for flow_mw in flows_mw)
    return Plan(charge_mwh, discharge_mwh, schedule[f"{name}.level_mwh"].to_numpy(float))


def _replay(store: HotWaterTank, supply_c: float, plan: Plan, step_h: float, control: Control) -> Replay:
    # Flow and losses take turns, which is true to the tank only if they do so at least hourly.
    parts = math.ceil(step_h)
    capacity_mwh = store.full_mwh / store.usable_share
    reserve_mwh = capacity_mwh - store.full_mwh
    layered = _layered(store, step_h / parts, hot_share=(reserve_mwh + store.first_mwh(plan.level_mwh)) / capacity_mwh)
    first_mwh, depth_shares = layered.level_mwh, 1 - HEIGHTS_PERCENT / 100
    most_mwh = math.inf if store.charge_limit_mw is None else store.charge_limit_mw * step_h / parts

    # Where the plan expects the tank at the start of each step, and how that moves from part to part.
    starts_mwh = reserve_mwh + np.append(store.first_mwh(plan.level_mwh), plan.level_mwh[:-1])
    rises_mwh = (reserve_mwh + plan.level_mwh - starts_mwh) / parts
    planned = np.column_stack([plan.charge_mwh / parts, plan.discharge_mwh / parts, starts_mwh, rises_mwh])
    flows, temperatures_c = [], np.empty((len(planned), len(depth_shares)))
    for step, (charge_mwh, discharge_mwh, start_mwh, rise_mwh) in enumerate(planned.tolist()):
        if (step + 1) % (STEPS_PER_CHECK // parts) == 0:
            control.check()
        charged_mwh = discharged_mwh = below_supply_mwh = lost_mwh = 0.0
        outlet_c = math.inf
        for part in range(parts):
            if charge_mwh:
                behind_mwh = max(start_mwh + part * rise_mwh - layered.level_mwh, 0.0)
                charged_mwh += layered.charge(min(charge_mwh + behind_mwh, MOST_CHARGE_FACTOR * charge_mwh, most_mwh))
            elif discharge_mwh:
                draw = layered.discharge(discharge_mwh, supply_c)
                discharged_mwh += draw.heat_mwh
                below_supply_mwh += draw.below_supply_mwh
                outlet_c = min(outlet_c, draw.coldest_c)
            lost_mwh += layered.stand()
        flows.append((charged_mwh, discharged_mwh, below_supply_mwh, lost_mwh, outlet_c if discharge_mwh else math.nan))
        temperatures_c[step] = layered.temperatures_at_c(depth_shares)
    charged, discharged, below_supply, lost, outlets = np.array(flows).T
    gained_mwh, keeps_h = layered.level_mwh - first_mwh, layered.cooling_h(supply_c)
    return Replay(charged, discharged, below_supply, lost, outlets, temperatures_c, gained_mwh, keeps_h)


def _layered(store: HotWaterTank, step_h: float, hot_share: float) -> LayeredTank:
    return LayeredTank(
        volume_m3=store.volume_m3,
        height_to_diameter=store.height_to_diameter,
        wall_w_per_m2k=tank.wall_w_per_m2k(store.insulation_mm, store.insulation_w_per_mk),
        hot_c=store.hot_c,
        cold_c=store.cold_c,
        ambient_c=store.ambient_c,
        layers=store.layers,
        mixing_layers=store.mixing_layers,
        step_h=step_h,
        hot_share=hot_share,
    )


def _summary(store: HotWaterTank, supply_c: float, plan: Plan, replay: Replay, timeline: Timeline) -> dict[str, Any]:
    short = replay.below_supply_mwh > 0
    worst, keeps_h = _worst_step(replay), replay.keeps_supply_h
    cooled = short & (_steps_since_full(store, plan) * timeline.step_h > keeps_h)
    discharge_mwh, below_supply_mwh = float(plan.discharge_mwh.sum()), float(replay.below_supply_mwh.sum())
    top_up_mwh = float((plan.discharge_mwh - replay.discharged_mwh)[short].sum())
    extra_charge_mwh = float((replay.charged_mwh - plan.charge_mwh).sum())
    net_mwh = replay.charged_mwh.sum() - replay.discharged_mwh.sum() - replay.lost_mwh.sum()
    return {
        "supply_c": supply_c,
        "hot_c": store.hot_c,
        "cold_c": store.cold_c,
        "usable_share": store.usable_share,
        "delivers": not short.any(),
        "discharge_h": np.count_nonzero(plan.discharge_mwh) * timeline.step_h,
        "discharge_mwh": discharge_mwh,
        "below_supply_h": float((replay.below_supply_mwh[short] / plan.discharge_mwh[short]).sum() * timeline.step_h),
        "below_supply_mwh": below_supply_mwh,
        "below_supply_share": below_supply_mwh / discharge_mwh if discharge_mwh else 0.0,
        "worst_outlet_c": None if worst is None else float(replay.outlet_c[worst]),
        "worst_time": None if worst is None else timeline.starts[worst].isoformat(),
        "top_up_mwh": top_up_mwh,
        "extra_heat_mwh": top_up_mwh + extra_charge_mwh,
        "lost_mwh": float(replay.lost_mwh.sum()),
        "planned_lost_mwh": float(
            plan.charge_mwh.sum() - discharge_mwh + store.first_mwh(plan.level_mwh) - plan.level_mwh[-1]
        ),
        "residual_mwh": float(net_mwh - replay.gained_mwh),
        "keeps_supply_h": finite_or_none(keeps_h),
        "cooled_mwh": float(replay.below_supply_mwh[cooled].sum()),
        "suggested_usable_share": _suggested_share(store, (plan.level_mwh + replay.below_supply_mwh)[short & ~cooled]),
    }


def _steps_since_full(store: HotWaterTank, plan: Plan) -> NDArray[np.int_]:
    steps = np.arange(len(plan.level_mwh))
    return steps - np.maximum.accumulate(np.where(plan.level_mwh >= FULL_SHARE * store.full_mwh, steps, 0))


def _suggested_share(store: HotWaterTank, too_cold_levels_mwh: Vector) -> float | None:
    """A share, in steps of 5 %, that takes the planned levels at which the outlet was too cold into the reserve.

    It takes them twice, since a mixed zone that is no longer drawn off at the top grows thicker.
    """
    if not len(too_cold_levels_mwh):
        return None
    share = math.floor(20 * store.usable_share * (1 - 2 * too_cold_levels_mwh.max() / store.full_mwh)) / 20
    return share if share > 0 else None


def _worst_step(replay: Replay) -> int | None:
    return None if np.isnan(replay.outlet_c).all() else int(np.nanargmin(replay.outlet_c))


def _views(replay: Replay, timeline: Timeline) -> list[tuple[str, range]]:
    """The whole horizon and, where its means would hide the cycles, the week around the coldest outlet."""
    worst, week = _worst_step(replay), timeline.steps_covering(CLOSE_UP_H)
    if worst is None or len(timeline) <= max(MOST_ROWS, 2 * week):
        return [("whole", timeline.steps)]
    first = min(max(worst - week // 2, 0), len(timeline) - week)
    return [("whole", timeline.steps), ("worst_week", range(first, first + week))]


def _rows(name: str, view: str, steps: range, replay: Replay, timeline: Timeline) -> pd.DataFrame:
    window = slice(steps.start, steps.stop)
    firsts = np.arange(0, len(steps), _steps_per_row(len(steps), timeline.step_minutes))
    counts = np.diff(firsts, append=len(steps))
    means_c = np.add.reduceat(replay.temperatures_c[window], firsts) / counts[:, np.newaxis]
    return pd.DataFrame(
        {
            "time": timeline.starts[window][firsts],
            "store": name,
            "view": view,
            "hours": counts * timeline.step_h,
            "outlet_c": np.fmin.reduceat(replay.outlet_c[window], firsts).round(2),
            **{f"at_{height}_c": column for height, column in zip(HEIGHTS_PERCENT, means_c.round(1).T, strict=True)},
        }
    )


def _steps_per_row(steps: int, step_minutes: int) -> int:
    """The fewest that fit the table and, so that no daily cycle beats against the rows, divide a day or fill days."""
    fewest = math.ceil(steps / MOST_ROWS)
    in_step_with_days = (
        count
        for count in range(fewest, 2 * fewest + 1)
        if 1440 % (count * step_minutes) == 0 or count * step_minutes % 1440 == 0
    )
    return 1 if fewest == 1 else next(in_step_with_days, fewest)
