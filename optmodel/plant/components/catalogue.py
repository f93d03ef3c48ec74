"""The types of unit and store that an instance may name."""

from typing import Annotated

from pydantic import Field

from optmodel.plant.components.boiler import Boiler
from optmodel.plant.components.chp import Chp
from optmodel.plant.components.converter import Converter
from optmodel.plant.components.cooler import Cooler
from optmodel.plant.components.dryer import BeltDryer
from optmodel.plant.components.electric import Chiller, ElectricBoiler, HeatPump
from optmodel.plant.components.generic_store import Battery, GenericStore
from optmodel.plant.components.phase_change import PhaseChangeStore
from optmodel.plant.components.pipe import Pipe
from optmodel.plant.components.solar import SolarCollectors
from optmodel.plant.components.source import Source, SunOrWind, WasteHeat
from optmodel.plant.components.steam import Turbine, Valve
from optmodel.plant.components.vessel import HotWaterTank, SeasonalTank, SteamAccumulator

_Sources = WasteHeat | SolarCollectors | SunOrWind | Source
_Converters = Boiler | Chp | HeatPump | ElectricBoiler | Chiller | Converter
AnyUnit = Annotated[_Converters | _Sources | Pipe | Valve | Turbine | Cooler, Field(discriminator="type")]
AnyStore = Annotated[
    GenericStore | Battery | HotWaterTank | SeasonalTank | SteamAccumulator | PhaseChangeStore | BeltDryer,
    Field(discriminator="type"),
]
