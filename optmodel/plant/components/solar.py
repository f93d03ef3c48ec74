"""A field of solar collectors."""

from __future__ import annotations

from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from optmodel.errors import InputError
from optmodel.inputs.section import KeyFault
from optmodel.plant.components.component import Horizon, Megawatts
from optmodel.plant.components.purchase import SIZE
from optmodel.plant.components.source import ProfileUnit
from optmodel.plant.varying import Varies
from optmodel.solvers.outcome import Vector

Irradiance = Annotated[float | str | None, Varies("irradiance", -20, 2000)]  # Pyranometers read below 0 at night.
Temperature = Annotated[float | str, Varies("temperature", -100, 300)]

_MOST_W_PER_M2 = 1000.0  # No collector gives more.
_LOW_SUN = 0.065  # The cosine of the zenith angle, below which a beam is not magnified further.


class SolarCollectors(ProfileUnit):
    """A collector field, by the efficiency curve of ISO 9806. What is not taken is curtailed at no cost.

    heat[t] <= area * (optical_efficiency * irradiance[t] - a1 * rise[t] - a2 * rise[t]^2),    rise = mean_c - ambient_c
    """

    size_key = "area_m2"
    size_unit = "m²"

    type: Literal["solar_thermal"]
    area_m2: Annotated[float, Field(ge=0, le=1e8), SIZE] = Field(description="The area that its curve refers to.")
    max_mw: Megawatts = Field(0.0, description="Follows from the area, at 1 kW/m².")
    irradiance: Irradiance = Field(None, description="On the collectors' plane, in W/m². Give this or `ghi`.")
    ghi: Irradiance = Field(None, description="Global irradiance on the horizontal, to be transposed by pvlib.")
    dhi: Irradiance = Field(None, description="Its diffuse part. By default estimated (Erbs).")
    latitude: float | None = Field(None, ge=-90, le=90, description="Degrees north, for `ghi`.")
    longitude: float | None = Field(None, ge=-180, le=180, description="Degrees east, for `ghi`.")
    tilt: float = Field(35.0, ge=0, le=90, description="Degrees from the horizontal, for `ghi`.")
    azimuth: float | None = Field(None, ge=0, le=360, description="Degrees east of north. By default to the equator.")
    incidence_b0: float = Field(0.1, ge=0, le=1, description="For `ghi`: the loss of slanting light (ASHRAE's b0).")
    ambient_c: Temperature = Field(description="The air's temperature.")
    mean_c: Temperature = Field(description="The mean of the collectors' inlet and outlet temperatures.")
    optical_efficiency: float = Field(gt=0, le=1, description="η0 of the data sheet.")
    a1_w_per_m2k: float = Field(ge=0, le=100, description="Its linear loss coefficient.")
    a2_w_per_m2k2: float = Field(0.0, ge=0, le=1, description="Its quadratic loss coefficient.")

    @model_validator(mode="before")
    @classmethod
    def _rate_by_area(cls, keys: object) -> object:
        if not isinstance(keys, dict) or not isinstance(area_m2 := keys.get("area_m2"), int | float):
            return keys
        for key in {"max_mw", "profile"} & keys.keys():
            raise KeyFault(key, "follows from the area and the weather here. Remove it.")
        return keys | {"max_mw": max(area_m2, 0) * _MOST_W_PER_M2 / 1e6}

    @model_validator(mode="after")
    def _check_light(self) -> Self:
        if (self.irradiance is None) == (self.ghi is None):
            raise KeyFault("irradiance", "or ghi should be given, and only one of them.")
        for key in ("latitude", "longitude") if self.ghi is not None else ():
            if getattr(self, key) is None:
                raise KeyFault(key, "is missing. The sun's position needs it, to turn ghi onto the collectors.")
        return self

    @property
    def mw_per_size(self) -> float:
        return _MOST_W_PER_M2 / 1e6

    def derived_keys(self, horizon: Horizon) -> dict[str, float | Vector]:
        light = self._transposed(horizon) if self.irradiance is None else horizon.values(self.irradiance)
        rise_k = horizon.values(self.mean_c) - horizon.values(self.ambient_c)
        loss = self.a1_w_per_m2k * rise_k + self.a2_w_per_m2k2 * rise_k * np.abs(rise_k)
        gain = (self.optical_efficiency * light - loss) * (light > 0)
        return {"profile": np.clip(gain / _MOST_W_PER_M2, 0, 1)}

    def _transposed(self, horizon: Horizon) -> Vector:
        """By Hay and Davies, with the sun where it stands halfway through each step."""
        try:
            import pvlib
        except ImportError:
            raise InputError('ghi needs pvlib. In a clone of optmodel, run: pip install ".[solar]"') from None
        if horizon.times.tz is None:
            raise InputError("ghi needs to know the clock, for the sun's position. Add timezone under [time].")
        if horizon.step_h > 3:
            raise InputError("ghi needs steps of 3 hours or less. Use shorter ones, or give irradiance in its place.")
        times, ghi = horizon.times + pd.Timedelta(hours=horizon.step_h / 2), horizon.values(self.ghi or 0).clip(0)
        sun = pvlib.solarposition.get_solarposition(times, self.latitude, self.longitude)
        zenith, bearing = sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy()
        days = times.dayofyear.to_numpy()
        dhi = pvlib.irradiance.erbs(ghi, zenith, days)["dhi"] if self.dhi is None else horizon.values(self.dhi)
        dhi, extra = np.clip(dhi, 0, ghi), pvlib.irradiance.get_extra_radiation(days)
        dni = np.minimum((ghi - dhi) / np.maximum(np.cos(np.radians(zenith)), _LOW_SUN), extra) * (zenith < 90)
        azimuth = self.azimuth if self.azimuth is not None else 180.0 * ((self.latitude or 0) >= 0)
        plane = pvlib.irradiance.get_total_irradiance(
            self.tilt, azimuth, zenith, bearing, dni, ghi, dhi, extra, model="haydavies"
        )
        slant = pvlib.iam.ashrae(pvlib.irradiance.aoi(self.tilt, azimuth, zenith, bearing), self.incidence_b0)
        # Diffuse light counts as falling at 60 degrees.
        light = np.nan_to_num(plane["poa_direct"] * slant + plane["poa_diffuse"] * (1 - self.incidence_b0))
        return np.minimum(light, ghi + np.minimum(ghi / _LOW_SUN, extra))  # The model runs wild near the horizon.
