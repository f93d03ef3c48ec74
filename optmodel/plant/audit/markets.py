"""What a unit pays and earns beside its energy: tariffs, and the reserve that it holds."""

from __future__ import annotations

from typing import Any

import numpy as np

from optmodel.plant.audit.auditor import Auditor
from optmodel.plant.audit.commitment import load_range_mw


def check_tariffs(auditor: Auditor, name: str, unit: Any, full_mw: dict[str, Any]) -> None:
    """`full_mw` has each flow at full load, by what a tariff is `on`."""
    flows_mw = {
        "output": auditor.column(name, f"{auditor.output(unit)}_mw"),
        "fuel": auditor.flow(name, "fuel_mw"),
        "electricity": auditor.flow(name, "power_mw") + auditor.flow(name, "electricity_mw"),
    }
    for number, tariff in enumerate(unit.tariffs, start=1):
        flow_mw = paid_mw = flows_mw[tariff.on]
        if tariff.full_load_h is not None:
            paid_mw = auditor.column(name, f"bonus_{number}_mw")
            auditor.within("bonus on a real flow", name, paid_mw, 0, flow_mw, "MW")
            auditor.rationed("full-load hours", name, paid_mw, "year", tariff.full_load_h * np.max(full_mw[tariff.on]))
        auditor.pay(flow_mw, tariff.cost_per_mwh)
        auditor.pay(-paid_mw, tariff.bonus_per_mwh)


def check_reserve(auditor: Auditor, name: str, unit: Any, made_per_output: Any) -> None:
    """A call either way must leave the unit within its load range. Electricity that is used counts as negative."""
    reserve, output_mw = unit.reserve, auditor.column(name, f"{auditor.output(unit)}_mw")
    up_mw, down_mw = auditor.column(name, "reserve_up_mw"), auditor.column(name, "reserve_down_mw")
    ends_mw = [(mw - output_mw) * made_per_output for mw in load_range_mw(auditor, name, unit)]
    auditor.within("reserve", name, up_mw, 0, np.clip(np.maximum(*ends_mw), 0, reserve.max_mw), "MW")
    auditor.within("reserve", name, down_mw, 0, np.clip(-np.minimum(*ends_mw), 0, reserve.max_mw), "MW")
    if reserve.symmetric:
        auditor.equals("symmetric reserve", name, "reserve_up_mw", down_mw)
    auditor.pay(-up_mw, reserve.up_price_per_mw_h)
    auditor.pay(-down_mw, reserve.down_price_per_mw_h)
