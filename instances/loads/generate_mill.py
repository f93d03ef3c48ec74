"""Write the synthetic series of the shipped paper mill: python instances/loads/generate_mill.py

Turunen (2017) did not publish the mill's measurements. These are invented weather and process swings, fitted to
totals that the thesis prints. No store's size is fitted. The year begins in May, when a seasonal store is empty.
"""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd

_SHARED = runpy.run_path(str(Path(__file__).with_name("generate.py")))
wander, fitted = _SHARED["wander"], _SHARED["fitted"]

HOURS = pd.date_range("2013-05-01", periods=8760, freq="h")
BARK_MW, GAS_HEAT_MWH = 85, 0.9 * 79_190 / 0.2
# Table 3, scenarios B and C: the bark boiler's added output in MW, and the MWh that it then has to spare.
SURPLUS_B, SURPLUS_C = (0.9 * 21.58, 5296 / 0.880), (0.9 * 32.81, 29_756 / 0.892)
# The first hour and the length of each stop. They leave the 7353 h that Table 4 implies.
STOPS = {"2013-06-12": 240, "2013-08-12": 927, "2014-04-10": 240}


def outdoor_c() -> np.ndarray:
    season = (1 - np.cos(2 * np.pi * (HOURS.day_of_year.to_numpy() - 20) / 365)) / 2
    return -8 + 25 * season + 3.5 * wander(31, 48)


def bark_runs() -> np.ndarray:
    runs = np.ones(len(HOURS), dtype=bool)
    for start, hours in STOPS.items():
        runs[HOURS.get_loc(pd.Timestamp(start)) :][:hours] = False
    return runs


def surplus_mwh(load_mw: np.ndarray, added_mw: float) -> float:
    return np.maximum(BARK_MW + added_mw - load_mw, 0)[bark_runs()].sum()


def steam_mw() -> np.ndarray:
    """Gas covers what is above the bark boiler: more in the cold, and swinging with the paper machines."""
    runs, swing = bark_runs(), 0.9 * wander(32, 1.5) + 0.44 * wander(33, 24)
    weather_mw = 0.6 * np.maximum(12 - outdoor_c(), 0)

    def running_mw(swing_mw: float) -> np.ndarray:
        def with_mean(mean_mw: float) -> np.ndarray:
            return BARK_MW + np.maximum(mean_mw + weather_mw + swing_mw * swing, 0)

        return with_mean(fitted(lambda mw: surplus_mwh(with_mean(mw), SURPLUS_C[0]), SURPLUS_C[1], 0, 60))

    load_mw = running_mw(fitted(lambda mw: surplus_mwh(running_mw(mw), SURPLUS_B[0]), SURPLUS_B[1], 1, 30))
    # While the bark boiler stands, part of the mill does too: as much as gives the year's gas.
    share = (GAS_HEAT_MWH - (load_mw - BARK_MW)[runs].sum()) / load_mw[~runs].sum()
    return np.where(runs, load_mw, share * load_mw)


def summer() -> pd.DataFrame:
    """By day. The scrubber has 10,193 MWh to spare above 10 °C, and frost takes the heating to about 9.2 MW."""
    hourly = pd.DataFrame({"outdoor_c": outdoor_c(), "runs": bark_runs(), "swing": wander(34, 24)}, HOURS)
    days = hourly.resample("D").mean()
    spare = (days["outdoor_c"] > 10) * days["runs"] * np.exp(0.2 * days["swing"])
    cold = (days["outdoor_c"] < 0) * (15 - days["outdoor_c"])
    taps_mw = 0.5 * np.exp(0.1 * days["swing"])  # All year. The scrubber covers this before it has any to spare.
    scrubber_mw = spare * 10_193 / 24 / spare.sum() + taps_mw * (spare > 0)
    heating_mw = taps_mw + 8.7 * cold / cold.max()
    return pd.DataFrame({"synthetic_scrubber_mw": scrubber_mw, "synthetic_heating_mw": heating_mw})


def tables() -> dict[str, pd.DataFrame]:
    steam = pd.DataFrame({"synthetic_load_mw": steam_mw().round(2), "bark_availability": 1 * bark_runs()}, HOURS)
    return {"mill-steam": steam, "mill-summer": summer().round(3)}


if __name__ == "__main__":
    for name, table in tables().items():
        file = Path(__file__).with_name(f"{name}-synthetic.csv")
        table.to_csv(file, index_label="time", date_format="%Y-%m-%d %H:%M", lineterminator="\n")
