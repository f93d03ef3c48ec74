"""Valves, condensers and turbines."""

from __future__ import annotations

from typing import Any

import numpy as np

from optmodel.plant.audit.auditor import Auditor, Check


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


CHECKS: dict[str, Check] = {"valve": _check_valve, "condenser": _check_valve, "turbine": _check_turbine}
