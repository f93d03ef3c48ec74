"""Let a plant use the answers of equipment studies: a tank's design, a boiler's rating, a CHP plant's cycle."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from optmodel.errors import InputError
from optmodel.inputs.instance_file import named_path, read_document, tables_in, with_overrides
from optmodel.solvers.control import Control
from optmodel.studies.kinds import KINDS

Keys = Mapping[str, Any]

_LOAD_SHARES = (0.1, 0.25, 0.5, 0.75, 1.0)
_MOISTURE_POINTS = 25


@dataclass
class _Linked:
    """The study that one component names."""

    kind: str
    file: Path
    changes: Keys
    component: Keys
    plant: Keys
    warnings: list[str] = field(default_factory=list)

    def load(self, changes: Keys) -> Any:
        document = read_document(self.file)
        if document.get("kind") != self.kind:
            raise InputError(f'{self.file} is not of kind = "{self.kind}". Name one that is.')
        document = with_overrides(document, {**self.changes, **changes})
        return KINDS[self.kind]().load(document, self.file.parent, str(self.file))

    def answer(self, entry: str) -> Keys:
        findings = KINDS[self.kind]().solve(self.load({}), None, "auto", Control())
        if not findings.audit.passed:
            raise InputError(f"{self.file} has no sound answer. {findings.explanation or 'Solve it to see why.'}")
        self.warnings += findings.warnings
        return findings.details[entry]


def with_links_followed(document: Keys, folder: Path, origin: str) -> tuple[Keys, list[str]]:
    """The document with the keys that its linked studies supply, and their warnings. A key that is given stays."""
    warnings: list[str] = []
    for group, key, kind, supply in _LINKS:
        for name, component in tables_in(document.get(group)).items():
            if (link := component.get(key)) is None:
                continue
            changes = dict(_dotted(link)) if isinstance(link, Mapping) else {"file": link}
            try:
                if not isinstance(file := changes.pop("file", None), str):
                    raise InputError(f'should name a {kind} file, as in {key} = "{kind}.toml".')
                _refuse_scenario_changes(document, f"{group}.{name}.{key}", component.get("fuel"))
                linked = _Linked(kind, named_path(folder, file), changes, component, document)
                supplied = supply(linked)
            except InputError as error:
                raise InputError(f"{origin}: {group}.{name}.{key}: {error}") from None
            document = {**document, group: {**document[group], name: {**supplied, **component}}}
            warnings += [f"{group}.{name}.{key}: {warning}" for warning in linked.warnings]
    return document, warnings


def _refuse_scenario_changes(document: Keys, link: str, fuel: Any) -> None:
    """A linked study is solved once, for all scenarios."""
    from optmodel.inputs.wood import Wood

    read = [link, *(f"fuels.{fuel}.{key}" for key in Wood.model_fields if link.endswith(".rating"))]
    for name, scenario in tables_in(document.get("scenarios")).items():
        for key, _ in _dotted(tables_in(scenario).get("set", {})):
            if any(f"{key}.".startswith(f"{each}.") for each in read):
                raise InputError(
                    f"is solved once for all scenarios, so scenarios.{name} cannot set {key}. Use a sweep for that."
                )


def _rated_keys(linked: _Linked) -> Keys:
    """An efficiency map for the plant's fuel: at its one moisture, or over all that the rating can take."""
    import numpy as np

    from optmodel.equipment.boiler.study import efficiency_map, ranges
    from optmodel.inputs.wood import Wood

    for key in {"efficiency", "part_load", "efficiency_map"} & linked.component.keys():
        raise InputError(f"gives the efficiency, and so does {key}. Keep one.")
    fuel = tables_in(linked.plant.get("fuels")).get(str(linked.component.get("fuel")), {})
    shared = {f"fuel.{key}": value for key, value in fuel.items() if key in Wood.model_fields}
    varies = not isinstance(shared.get("fuel.moisture", 0), int | float)
    rating = linked.load({key: value for key, value in shared.items() if not (varies and key == "fuel.moisture")})
    trusted = ranges(rating)
    linked.warnings += [*rating.warnings, *_beyond(trusted, linked.component, shared.get("fuel.moisture"))]
    moistures = np.linspace(*trusted["moisture"], _MOISTURE_POINTS).tolist() if varies else [rating.spec.fuel.moisture]
    rows = efficiency_map(rating, _LOAD_SHARES, moistures)
    return {
        "efficiency_map": {"load_shares": [0, *_LOAD_SHARES], "moistures": moistures, "efficiencies": [rows[0], *rows]}
    }


def _beyond(trusted: Mapping[str, tuple[float, float]], boiler: Keys, moisture: Any) -> Iterator[str]:
    """Keys that are no numbers are left for the schema to judge."""
    used = {"moisture": moisture, "load_share": boiler.get("min_share")}
    with suppress(TypeError, ZeroDivisionError):
        used["load_share"] = used["load_share"] or boiler.get("min_mw", 0) / boiler.get("max_mw")
    for name, value in used.items():
        low, high = trusted[name]
        if isinstance(value, int | float) and not low - 1e-9 <= value <= high + 1e-9:
            yield f"The plant allows a {name} of {value:.3g}, outside the rating's range of {low:.3g} to {high:.3g}."


def _dotted(table: Keys, place: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        yield from _dotted(value, f"{place}{key}.") if isinstance(value, Mapping) else [(f"{place}{key}", value)]


_LINKS: tuple[tuple[str, str, str, Callable[[_Linked], Keys]], ...] = (
    ("stores", "design", "tank-design", lambda linked: linked.answer("store")),
    ("units", "rating", "boiler-rating", _rated_keys),
    ("units", "cycle", "chp-cycle", lambda linked: linked.answer("unit")),
)
