"""Pipes, valves, condensers and turbines."""

from __future__ import annotations

from typing import Any

import numpy as np

from optmodel.plant.audit.auditor import Auditor, Check
from optmodel.plant.audit.markets import check_tariffs


def _input_mw(auditor: Auditor, name: str, unit: Any) -> Any:
    input_mw = auditor.column(name, "input_mw")
    auditor.within("load range", name, input_mw, 0, unit.max_input_mw * auditor.given(unit.availability), "MW")
    return input_mw


def _check_valve(auditor: Auditor, name: str, valve: Any) -> None:
    auditor.equals("heat passed on", name, "heat_mw", valve.efficiency * _input_mw(auditor, name, valve))


def _check_turbine(auditor: Auditor, name: str, turbine: Any) -> None:
    input_mw = _input_mw(auditor, name, turbine)
    auditor.at_most("load range", name, np.minimum(input_mw, turbine.min_input_mw - input_mw), 0, "MW")
    auditor.equals("power output", name, "power_mw", turbine.power_per_input * input_mw)
    exhaust_mw = input_mw - auditor.column(name, "power_mw") / turbine.generator_efficiency
    auditor.equals("heat passed on", name, "heat_mw", 0 if turbine.condensing else exhaust_mw)
    full_mw = turbine.max_input_mw * turbine.power_per_input
    passed_mw = 0 if turbine.condensing else turbine.max_input_mw - full_mw / turbine.generator_efficiency
    check_tariffs(auditor, name, turbine, {"electricity": full_mw, "output": passed_mw})


def _check_pipe(auditor: Auditor, name: str, pipe: Any) -> None:
    near, far = pipe.from_bus, auditor.bus(pipe)
    for way, sink in {"": far, **({"back_": near} if pipe.both_ways else {})}.items():
        input_mw = auditor.column(name, f"{way}input_mw")
        auditor.within("pipe capacity", name, input_mw, 0, pipe.max_mw * auditor.given(pipe.availability), "MW")
        auditor.equals("pipe losses", name, f"{way}output_mw", input_mw * auditor.given(pipe.efficiency))
        auditor.surplus_mw[sink] += auditor.column(name, f"{way}output_mw")
        auditor.pay(input_mw, pipe.cost_per_mwh)
    if pipe.both_ways:
        back_mw = auditor.column(name, "back_input_mw")
        auditor.at_most("one flow at a time", name, np.minimum(auditor.column(name, "input_mw"), back_mw), 0, "MW")
        auditor.surplus_mw[far] -= back_mw
    if pipe.loss_mw:
        auditor.equals("pipe losses", name, "loss_mw", auditor.given(pipe.loss_mw) * (pipe.max_mw > 0))
        auditor.surplus_mw[near] -= auditor.column(name, "loss_mw")


CHECKS: dict[str, Check] = {
    "pipe": _check_pipe,
    "valve": _check_valve,
    "condenser": _check_valve,
    "turbine": _check_turbine,
}
