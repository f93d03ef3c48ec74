"""Write the synthetic hourly loads of the shipped plants: python instances/loads/generate.py

Labidi et al. (2014) did not publish their measured loads. These are invented weather and daily habits, scaled
to the totals that the paper prints. One parameter of each is fitted to the paper's wood share without a tank.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

HOURS = pd.date_range("2013-01-01", periods=8760, freq="h")
DAY, HOUR = HOURS.day_of_year.to_numpy(), HOURS.hour.to_numpy()


def wander(seed: int, memory_h: float) -> np.ndarray:
    """Noise of unit variance that changes over about `memory_h`."""
    shocks = pd.Series(np.random.RandomState(seed).normal(size=2 * len(HOURS)))
    noise = shocks.ewm(halflife=memory_h).mean().to_numpy()[len(HOURS) :]
    return (noise - noise.mean()) / noise.std()


def outdoor_c(seed: int, winter_c: float, summer_c: float, weather_k: float) -> np.ndarray:
    season = (1 - np.cos(2 * np.pi * (DAY - 20) / 365)) / 2
    daily_k = 3 * np.cos(2 * np.pi * (HOUR - 15) / 24)
    return winter_c + (summer_c - winter_c) * season + daily_k + weather_k * wander(seed, 48)


def bump(hour: float, width_h: float) -> np.ndarray:
    return np.exp(-((((HOUR - hour + 12) % 24 - 12) / width_h) ** 2))


def hot_water(seed: int) -> np.ndarray:
    return (0.7 + 0.6 * bump(7, 2) + 0.5 * bump(19, 3)) * np.exp(0.06 * wander(seed, 2))


def plant_1(setback: float) -> np.ndarray:
    """15,400 MWh, 10.64 % of it hot water from mid-May to mid-October. Heating is turned down at night."""
    summer = (DAY >= 136) & (DAY <= 288)
    water_mw = hot_water(11) * 0.1064 * 15_400 / hot_water(11)[summer].sum()
    habit = (1 - setback * bump(1, 3) + 0.35 * bump(7, 2)) * np.exp(0.08 * wander(12, 2))
    heating = np.maximum(20 - outdoor_c(13, 6, 20, 2.5), 0) ** 0.7 * habit * ~summer
    return water_mw + heating * (15_400 - water_mw.sum()) / heating.sum()


def plant_2(fading_days: float) -> np.ndarray:
    """60,000 MWh and a peak of 16.5 MW, with only hot water in July and August."""
    habit = (1 - 0.25 * bump(1, 3) + 0.2 * bump(7, 2)) * np.exp(0.06 * wander(22, 2))
    season = np.interp(DAY, [180 - fading_days, 180, 244, 244 + fading_days], [1, 0, 0, 1])
    cold = np.maximum(19 - outdoor_c(23, 3.6, 17, 2.2), 0) * habit * season

    def load_mw(exponent: float) -> np.ndarray:
        base_mw = 1.4 * hot_water(21)
        return base_mw + cold**exponent * (60_000 - base_mw.sum()) / (cold**exponent).sum()

    return load_mw(fitted(lambda exponent: load_mw(exponent).max(), 16.5, 0.1, 2))


def wood_share(load_mw: np.ndarray, least_mw: float, most_mw: float) -> float:
    """Without a tank, wood follows the load between its limits."""
    return np.where(load_mw < least_mw, 0, np.minimum(load_mw, most_mw)).sum() / load_mw.sum()


def fitted(figure: Callable[[float], float], target: float, low: float, high: float) -> float:
    """The parameter at which a figure meets its target, by bisection."""
    rising = figure(high) > figure(low)
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (middle, high) if (figure(middle) < target) == rising else (low, middle)
    return low


def loads() -> dict[str, np.ndarray]:
    return {
        "labidi-plant-1": plant_1(fitted(lambda x: wood_share(plant_1(x), 1.35, 5.4), 0.8468, 0, 1)),
        "labidi-plant-2": plant_2(fitted(lambda x: wood_share(plant_2(x), 0.75, 9.7), 0.927, 20, 80)),
    }


if __name__ == "__main__":
    for name, load_mw in loads().items():
        table = pd.DataFrame({"time": HOURS.strftime("%Y-%m-%d %H:%M"), "synthetic_load_mw": load_mw.round(3)})
        table.to_csv(Path(__file__).with_name(f"{name}-synthetic.csv"), index=False, lineterminator="\n")
