"""A plant with sizes left open."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from optmodel.economics import Asset, years_in
from optmodel.inputs.instance import Instance
from optmodel.plant.instance import Plant
from optmodel.plant.sizing.dimension import Box, Sizes
from optmodel.plant.sizing.keys import SizingSpec


@dataclass(frozen=True, kw_only=True, eq=False)
class Sizing(Instance):
    plant: Plant = field(repr=False)
    """With every open size at its largest."""
    spec: SizingSpec = field(repr=False)
    dimensions: Box = field(repr=False)
    scenarios: Mapping[str, Sizing] = field(default_factory=dict, repr=False)
    """They have the same dimensions. The likeliest comes first."""

    @property
    def futures(self) -> list[Sizing]:
        """Its scenarios, or else itself."""
        return list(self.scenarios.values()) or [self]

    @property
    def weights(self) -> list[float]:
        """Of its futures."""
        weights = [self.spec.scenarios[name].weight for name in self.scenarios] or [1.0]
        return [weight / sum(weights) for weight in weights]

    @property
    def nothing(self) -> Sizes:
        return (0.0,) * len(self.dimensions)

    @property
    def worth_of_cost(self) -> float:
        """The present value of saving 1 over the horizon, year after year."""
        return self.spec.economics.present_value_factor() / years_in(self.plant.timeline.hours)

    def named(self, sizes: Sizes) -> dict[str, float]:
        return {dimension.name: size for dimension, size in zip(self.dimensions, sizes, strict=True)}

    def assets(self, sizes: Sizes) -> list[Asset]:
        return [dimension.asset(size) for dimension, size in zip(self.dimensions, sizes, strict=True)]

    def present_cost(self, sizes: Sizes) -> float:
        return sum(dimension.present_cost(size) for dimension, size in zip(self.dimensions, sizes, strict=True))

    def annual_cost(self, value: float) -> float:
        """For a study without a baseline: the yearly sum for that value, with the upkeep of what exists."""
        new = {each.name for each in self.dimensions}
        existing = [each.asset_at(each.size) for name, each in self.plant.purchases.items() if name not in new]
        return sum(each.upkeep_per_year for each in existing) - value / self.spec.economics.present_value_factor()

    def at(self, sizes: Sizes) -> Plant:
        return self.plant.resized(self.named(sizes))

    def with_each_future(self, change: Callable[[Sizing], Sizing]) -> Sizing:
        if not self.scenarios:
            return change(self)
        return replace(self, scenarios={name: change(future) for name, future in self.scenarios.items()})

    def levelised(self, plant: Plant) -> Plant:
        """With each rising fuel price replaced by the constant one of the same present value.

        The cheapest schedule at those prices is the one with the greatest NPV, if it is repeated every year.
        """
        terms = self.spec.economics
        for name, fuel in plant.spec.fuels.items():
            if fuel.escalation:
                factor = terms.present_value_factor(fuel.escalation) / terms.present_value_factor()
                plant = plant.scaled("fuels", name, fuel.price_key, factor)
        return plant


def with_demand_changed(plant: Plant, change: float) -> Plant:
    for name in plant.spec.demands if change else ():
        plant = plant.scaled("demands", name, "load_mw", 1 + change)
    return plant
