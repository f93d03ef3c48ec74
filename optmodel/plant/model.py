"""The model of a plant: the one statement of the dispatch problem."""

from __future__ import annotations

from optmodel.plant.components.bus import Balance
from optmodel.plant.components.grid import GRID
from optmodel.plant.instance import POWER, Plant
from optmodel.solvers.algebra import Block, Model, total
from optmodel.solvers.control import Control

_GROUPS = ("demands", "units", "stores")


def state_plant(plant: Plant, control: Control) -> Model:
    """Minimise the cost of all components, with what is supplied to each bus equal to what is drawn in every step."""
    model = Model(plant.name, len(plant.timeline), step_h=plant.timeline.step_h)
    top, balance = Block(model), Balance(len(plant.timeline))
    for group in _GROUPS:
        top.add_blocks(group, getattr(plant.spec, group))
    if plant.spec.grid:
        top.add_blocks(GRID, [None])
    if plant.spec.meters:
        top.add_blocks("meters", plant.spec.meters)
    blocks = component_blocks(model)
    # Among equally cheap units the search takes the one stated first, so a standby must follow the regular ones.
    regular = {name: unit for name, unit in plant.producers.items() if not unit.standby}
    for name, component in (regular | plant.components).items():
        control.check()
        component.add_to(blocks[name], plant, balance)
    for name, bus in top.add_blocks("buses", dict.fromkeys([*plant.spec.buses, *balance.flows_mw])).items():
        surplus_mw = balance.surplus_mw(name)
        if surplus_mw.is_constant:  # Pyomo takes no equation without a variable.
            surplus_mw += bus.variable("nothing", upper=0)
        bus.constraint("balance", surplus_mw == 0)
    top.constraints("limits", plant.spec.limits.coupling_constraints(blocks, plant))
    paying = [*blocks.values(), *_add_fuel_contracts(top, blocks, plant)]
    model.minimise(top.expression("cost", total(block["cost"] for block in paying)))
    return model


def _add_fuel_contracts(top: Block, blocks: dict[str, Block], plant: Plant) -> list[Block]:
    burnt = {component.burns for component in plant.components.values()}
    fuels = {name: fuel for name, fuel in plant.spec.fuels.items() if fuel.has_contract and name in burnt}
    contracts = top.add_blocks("fuels", fuels) if fuels else {}
    for fuel, block in contracts.items():
        use_mw = total(blocks[name]["fuel"] for name, component in plant.components.items() if component.burns == fuel)
        if not block.model.in_columns(use_mw).without_zeros().is_constant:
            fuels[fuel].add_contract(block, use_mw, plant.timeline)
    return [block for block in contracts.values() if "cost" in block]


def purchase_blocks(model: Model) -> dict[str, Block]:
    """Those of the components, and that of each store's power."""
    stores = Block(model).blocks("stores").items()
    return component_blocks(model) | {
        f"{name}{POWER}": own for name, block in stores for own in block.blocks("power").values()
    }


def component_blocks(model: Model) -> dict[str, Block]:
    """By the component's name."""
    top = Block(model)
    blocks = {name: block for group in (*_GROUPS, "meters") for name, block in top.blocks(group).items()}
    if grid := top.blocks(GRID):
        blocks[GRID] = grid[None]
    return blocks
