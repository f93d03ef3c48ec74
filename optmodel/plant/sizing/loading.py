"""From an instance file's keys to a plant with open sizes, and to its scenarios."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from optmodel.errors import InputError
from optmodel.inputs.instance_file import tables_in, with_overrides
from optmodel.inputs.money import Economics
from optmodel.inputs.section import suggestion
from optmodel.inputs.validation import validate
from optmodel.plant.components.purchase import OpenSize, Price, Purchase
from optmodel.plant.instance import POWER
from optmodel.plant.loading import load_plant
from optmodel.plant.review import readings_of
from optmodel.plant.savings import short_horizon_warnings
from optmodel.plant.schema import copies_of
from optmodel.plant.sizing.dimension import Dimension
from optmodel.plant.sizing.instance import Sizing, with_demand_changed
from optmodel.plant.sizing.keys import Scenario, SizingSpec

_SIZE_KEYS = {"units": ("max_mw", "area_m2"), "stores": ("capacity_mwh", "volume_m3", "area_m2")}
_SHARED_KEYS = ("scenarios", "risk")
_SMALLEST_SHARE = 0.001  # A range from 0 begins in earnest at this share of its top.


def load_sizing(document: Mapping[str, Any], folder: Path, origin: str) -> Sizing:
    given = tables_in(document.get("scenarios"))
    # What a scenario sets is checked in its own plant.
    unset = {"scenarios": {**document["scenarios"], **{n: _unset(keys) for n, keys in given.items()}}} if given else {}
    sizing = _load({**document, **unset}, folder, origin)
    common = {key: value for key, value in document.items() if key not in ("scenarios", "risk")}
    by_weight = sorted(sizing.spec.scenarios.items(), key=lambda named: -named[1].weight)
    scenarios = {
        name: _scenario(sizing, keys, given[name].get("set", {}), common, folder, f"{origin}, scenarios.{name}")
        for name, keys in by_weight
    }
    if not scenarios:
        return sizing
    own = (
        f"{name}: {text}" for name, each in scenarios.items() for text in each.warnings if text not in sizing.warnings
    )
    readings = {
        name: f"weight {keys.weight:g}; load {readings_of(scenarios[name].plant)['plant']['load']}"
        for name, keys in by_weight
    }
    return replace(
        sizing,
        scenarios=scenarios,
        warnings=(*sizing.warnings, *own),
        readings=sizing.readings | {"scenarios": readings},
        input_hash=_hashed(sizing.input_hash, *(each.input_hash for each in scenarios.values())),
    )


def _unset(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if key != "set" or not isinstance(value, Mapping)}


def _scenario(
    base: Sizing, keys: Scenario, settings: Mapping[str, Any], document: Mapping[str, Any], folder: Path, origin: str
) -> Sizing:
    sizing = base
    if shared := [key for key in settings if key.partition(".")[0] in _SHARED_KEYS]:
        raise InputError(f"{origin}: set cannot change {shared[0]}, which all scenarios share. Give it outside them.")
    if overrides := dict(_dotted(settings)):
        try:
            changed = with_overrides(document, overrides)
        except InputError as error:
            raise InputError(f"{origin}: {error}") from None
        sizing = _load(changed, folder, origin)
    if _offer(sizing) != _offer(base):
        raise InputError(
            f"{origin}: set changes what can be bought, its cost or the economics, which all scenarios share. "
            "Set loads, prices and efficiencies only, and compare offers with `optmodel sweep`."
        )
    return replace(sizing, plant=with_demand_changed(sizing.plant, keys.demand_change))


def _dotted(table: Mapping[str, Any], within: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        yield from _dotted(value, f"{within}{key}.") if isinstance(value, Mapping) else [(f"{within}{key}", value)]


def _offer(sizing: Sizing) -> object:
    assets = [(each, [each.asset(size) for size in each.scan()]) for each in sizing.dimensions]
    upkeep = sum(each.asset_at(each.size).upkeep_per_year for each in sizing.plant.purchases.values())
    return assets, upkeep, sizing.spec.economics, sizing.spec.smallest, sizing.currency


def _load(document: Mapping[str, Any], folder: Path, origin: str) -> Sizing:
    document, opened = _with_largest_sizes(document, origin)
    plant = load_plant(document, folder, origin, SizingSpec)
    assert isinstance(plant.spec, SizingSpec)
    for name, purchase in plant.purchases.items():
        if name not in opened and purchase.investment is not None and purchase.size:
            opened[name] = OpenSize(choices=[purchase.size], required=True)
    if not opened:
        raise InputError(f"{origin}: no size is left open. Write one as capacity_mwh = {{ min = 0, max = 50 }}.")
    for name in plant.spec.smallest:
        if name not in opened:
            raise InputError(f'{origin}: smallest names "{name}", which has no open size. {suggestion(name, opened)}')
    places = {name: f"{origin}: {plant.place_of(name)}" for name in opened}
    dimensions = tuple(
        _dimension(name, size, plant.purchases[name], plant.spec.economics, places[name])
        for name, size in opened.items()
    )
    return Sizing(
        kind=plant.kind,
        name=plant.name,
        currency=plant.currency,
        origin=origin,
        input_hash=_hashed(plant.input_hash, dimensions),
        readings=plant.readings | {"open sizes": {each.name: _reading(each, plant.currency) for each in dimensions}},
        warnings=(*plant.warnings, *short_horizon_warnings(plant)),
        plant=plant,
        spec=plant.spec,
        dimensions=dimensions,
    )


def _hashed(*parts: object) -> str:
    return hashlib.sha256(" ".join(map(str, parts)).encode()).hexdigest()


def _with_largest_sizes(document: Mapping[str, Any], origin: str) -> tuple[dict[str, Any], dict[str, OpenSize]]:
    """The keys of a plant of fixed sizes, and the open sizes that these stand in for."""
    fixed, opened = dict(document), dict[str, OpenSize]()
    for group, keys in _SIZE_KEYS.items():
        for name, member in tables_in(document.get(group)).items():
            member, count = dict(member), member.get("count")
            for key in tables_in(member).keys() & keys:
                size, member[key] = _opened(member[key], origin, f"{group}.{name}.{key}")
                opened |= dict.fromkeys(copies_of(name, count if isinstance(count, int) else 1), size)
            if group == "stores" and "max_mw" in tables_in(power := member.get("power", {})):
                opened[name + POWER], most_mw = _opened(power["max_mw"], origin, f"{group}.{name}.power.max_mw")
                member["power"] = {**power, "max_mw": most_mw}
            fixed[group] = {**fixed[group], name: member}
    return fixed, opened


def _opened(keys: Any, origin: str, place: str) -> tuple[OpenSize, float]:
    """With its largest size."""
    size = validate(OpenSize, keys, origin, within=place)
    return size, max(size.choices or [size.max or 0])


def _dimension(name: str, size: OpenSize, purchase: Purchase, terms: Economics, place: str) -> Dimension:
    has_curve = isinstance(purchase.investment, Price)
    if purchase.size == 0:
        raise InputError(f"{place}.{purchase.size_key} has no size above 0. Give it one, or remove {name}.")
    if size.costs and purchase.investment is not None:
        raise InputError(f"{place}.investment and the costs of its choices are both given. Keep one.")
    sizes = size.choices or [size.min, purchase.size]
    if not (has_curve or size.costs or (purchase.investment is not None and len(set(sizes)) == 1)):
        example = "{ reference_size = 10, reference_cost = 100000, exponent = 0.6 }"
        raise InputError(f"{place}.investment should price the open size. Write it as {example}.")
    if size.choices is None and has_curve:
        smallest = max(size.min or _SMALLEST_SHARE * purchase.size, purchase.smallest_size)
        return Dimension(name, smallest, purchase.size, size.required, purchase, terms)
    prices = size.costs or [purchase.asset_at(choice).price for choice in sizes]
    catalogue = {choice: price for choice, price in sorted(zip(sizes, prices, strict=True)) if choice}
    if min(catalogue) < purchase.smallest_size:
        raise InputError(
            f"{place}.{purchase.size_key} offers {min(catalogue):g}, which is too small for its minimum load or "
            f"initial state. The smallest that fits is {purchase.smallest_size:.4g}."
        )
    return Dimension(name, min(catalogue), purchase.size, size.required, purchase, terms, catalogue)


def _reading(dimension: Dimension, currency: str) -> str:
    ends = (dimension.smallest, dimension.largest)
    offers = [
        f"{size:g} {dimension.unit} for {dimension.price(size):,.0f} {currency}" for size in dimension.catalogue or ends
    ]
    return (", " if dimension.catalogue else " to ").join(offers) + ("" if dimension.required else ", or nothing")
