"""Write the synthetic hourly electricity price of the three districts: python instances/loads/generate_prices.py

An invented market: dearer in winter and on weekday mornings and evenings, and cheap or negative in wind and sunshine.
"""

from pathlib import Path

import numpy as np
import pandas as pd

HOURS = pd.date_range("2013-01-01", periods=8760, freq="h")


def price_per_mwh() -> np.ndarray:
    random, hour = np.random.RandomState(41), HOURS.hour.to_numpy()
    winter = (1 + np.cos(2 * np.pi * (HOURS.day_of_year.to_numpy() - 20) / 365)) / 2
    morning, noon, evening = (np.exp(-(((hour - peak) / 2.5) ** 2)) for peak in (8, 13, 18))
    habit = (20 * morning + 28 * evening) * np.where(HOURS.day_of_week < 5, 1, 0.4) - 25 * noon * (1 - winter)
    wind = pd.Series(random.normal(size=2 * len(HOURS))).ewm(halflife=20).mean().to_numpy()[len(HOURS) :]
    return 52 + 22 * winter + habit - 22 * (wind - wind.mean()) / wind.std() + random.normal(0, 3, len(HOURS))


if __name__ == "__main__":
    table = pd.DataFrame(
        {"time": HOURS.strftime("%Y-%m-%d %H:%M"), "synthetic_price_per_mwh": price_per_mwh().round(2)}
    )
    table.to_csv(Path(__file__).with_name("electricity-price-synthetic.csv"), index=False, lineterminator="\n")
