"""Write the synthetic years of the solar town and the campus: python instances/loads/generate_sites.py

Invented weather (a seasonal wave, a daily swing, and warm, cold and cloudy spells) and loads that follow it.
Each row is the mean of three hours.
"""

from pathlib import Path

import numpy as np
import pandas as pd

HOURS = pd.date_range("2013-01-01", periods=8760, freq="h")
DAY, HOUR = HOURS.day_of_year.to_numpy(), HOURS.hour.to_numpy() + 0.5


def spells(seed: int, halflife_h: float) -> np.ndarray:
    """Slow noise with a mean of 0 and a standard deviation of 1."""
    shocks = pd.Series(np.random.RandomState(seed).normal(size=2 * len(HOURS)))
    noise = shocks.ewm(halflife=halflife_h).mean().to_numpy()[len(HOURS) :]
    return (noise - noise.mean()) / noise.std()


def outdoor_c(mean_c: float, swing_k: float, seed: int) -> np.ndarray:
    season, day = np.cos(2 * np.pi * (DAY - 200) / 365), np.cos(2 * np.pi * (HOUR - 15) / 24)
    return mean_c + swing_k * season + 3.5 * day + 2.5 * spells(seed, 60)


def plane_w_per_m2(latitude: float, tilt: float, seed: int) -> np.ndarray:
    """On a plane that faces south."""
    declination = np.radians(23.45) * np.sin(2 * np.pi * (DAY - 81) / 365)
    height, facing = (
        np.maximum(
            np.sin(angle) * np.sin(declination) - np.cos(angle) * np.cos(declination) * np.cos(HOUR / 12 * np.pi), 0
        )
        for angle in np.radians([latitude, latitude - tilt])
    )
    clear = np.clip(0.5 + 0.35 * spells(seed, 15), 0, 1)
    return 950 * clear * facing * np.exp(-0.14 / np.maximum(height, 1e-3)) + 230 * height * (1 - 0.5 * clear)


def solar_town() -> dict[str, np.ndarray]:
    air_c, habit = outdoor_c(8.5, 8.5, seed=51), 1 + 0.15 * np.cos(2 * np.pi * (HOUR - 7) / 12)
    return {
        "synthetic_load_mw": (0.9 + 0.33 * np.maximum(16 - air_c, 0)) * habit,
        "synthetic_outdoor_c": air_c,
        "synthetic_plane [W/m2]": plane_w_per_m2(56, 38, seed=52),
    }


def campus() -> dict[str, np.ndarray]:
    air_c = outdoor_c(15, 10, seed=61)
    busy = np.exp(-(((HOUR - 13.5) / 4.5) ** 2)) * np.where(HOURS.day_of_week < 5, 1, 0.3)
    return {
        "synthetic_heat_mw": 1 + 0.4 * np.maximum(16 - air_c, 0) + 0.6 * busy,
        "synthetic_cooling_mw": 1.2 + (0.3 + 0.25 * busy) * np.maximum(air_c - 14, 0) + 0.8 * busy,
        "synthetic_power_mw": 3 + 3 * busy + 0.2 * spells(63, 5),
        "synthetic_pv_share": 0.85 * plane_w_per_m2(38, 25, seed=62) / 1000,
    }


def tables() -> dict[str, pd.DataFrame]:
    sites = {"solar-town": solar_town(), "campus": campus()}
    return {name: pd.DataFrame(columns, HOURS).resample("3h").mean().round(2) for name, columns in sites.items()}


if __name__ == "__main__":
    for name, table in tables().items():
        file = Path(__file__).with_name(f"{name}-synthetic.csv")
        table.to_csv(file, index_label="time", date_format="%Y-%m-%d %H:%M", lineterminator="\n")
