"""The types of unit and store that an instance may name."""

from typing import Annotated

from pydantic import Field

from optmodel.plant.components.boiler import Boiler
from optmodel.plant.components.chp import Chp
from optmodel.plant.components.converter import Turbine, Valve
from optmodel.plant.components.cooler import Cooler
from optmodel.plant.components.dryer import BeltDryer
from optmodel.plant.components.electric import ElectricBoiler, HeatPump
from optmodel.plant.components.phase_change import PhaseChangeStore
from optmodel.plant.components.store import GenericStore
from optmodel.plant.components.vessel import HotWaterTank, SeasonalTank, SteamAccumulator
from optmodel.plant.components.waste_heat import WasteHeat

AnyUnit = Annotated[
    Boiler | Chp | HeatPump | ElectricBoiler | WasteHeat | Valve | Turbine | Cooler, Field(discriminator="type")
]
AnyStore = Annotated[
    GenericStore | HotWaterTank | SeasonalTank | SteamAccumulator | PhaseChangeStore | BeltDryer,
    Field(discriminator="type"),
]
