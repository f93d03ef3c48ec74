"""Copy `three-areas` with demand charges, a site load, a battery and cooling added. The cooling load is synthetic.

python benchmarks/add_cooling.py three-areas.toml FOLDER
"""

import sys
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
from large_plants import as_toml

ADDED = {
    "series": {"cooling": {"file": "cooling-synthetic.csv"}},
    "buses": {"cold": {"carrier": "cold_water"}},
    "demands": {"offices": {"load_mw": "cooling", "bus": "cold"}, "site": {"load_mw": 2, "bus": "electricity"}},
    "grid": {"peak_price_per_mw_month": 3000, "peak_price_per_mw_year": 15000},
    "units": {
        "chiller": {"type": "chiller", "bus": "cold", "max_mw": 10, "cop": 5},
        "recovery": {"type": "heat_pump", "bus": "harbour", "from_bus": "cold", "max_mw": 4, "cop": 3.8}
        | {"min_mw": 1.2, "start_cost": 20},
    },
    "stores": {
        "battery": {"type": "battery", "capacity_mwh": 10, "max_charge_mw": 5, "max_discharge_mw": 5},
        "cold_tank": {"type": "generic", "bus": "cold", "capacity_mwh": 25, "loss_per_hour": 0.001},
    },
}


def cooling_mw() -> pd.Series:
    """1 MW all year, and up to 9 MW on a summer afternoon."""
    hours = pd.date_range("2017-01-01", periods=8760, freq="h", name="time")
    summer = np.cos(2 * np.pi * (hours.day_of_year.to_numpy() - 200) / 365).clip(0)
    afternoon = 0.65 + 0.35 * np.cos(2 * np.pi * (hours.hour.to_numpy() - 14) / 24)
    weather = np.random.default_rng(1).uniform(0.7, 1, 365).repeat(24)
    return pd.Series(1 + 8 * summer * afternoon * weather, hours, name="cooling_mw").round(3)


if __name__ == "__main__":
    source, folder = Path(sys.argv[1]), Path(sys.argv[2])
    keys = tomllib.loads(source.read_text(encoding="utf-8"))
    for series in keys["series"].values():
        series["file"] = str((source.parent / series["file"]).resolve())
    keys |= {section: keys[section] | added for section, added in ADDED.items()}
    folder.mkdir(parents=True, exist_ok=True)
    cooling_mw().to_csv(folder / ADDED["series"]["cooling"]["file"])
    text = "".join(f"{key} = {as_toml(value)}\n" for key, value in keys.items())
    (folder / f"{source.stem}-cooling.toml").write_text(text, encoding="utf-8")
