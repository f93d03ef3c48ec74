"""Networks small enough to work out by hand."""

from dataclasses import replace
from pathlib import Path

from optmodel.hen.networks.instance import load_network
from optmodel.hen.networks.network import END, Place, Shell, Unit
from optmodel.hen.networks.rating import Rating
from optmodel.hen.networks.results import enter_designs
from optmodel.result import Findings


def stream(name, supply_c, target_c, cp_kw_per_k=None, **keys):
    return {"name": name, "supply_c": supply_c, "target_c": target_c, "cp_kw_per_k": cp_kw_per_k, **keys}


def unit(hot, cold, stage, *duty_kw, shell=None, hot_share=1.0, cold_share=1.0):
    return Unit(Place(hot, cold, stage), duty_kw, (hot_share,) * len(duty_kw), (cold_share,) * len(duty_kw), shell)


STEAM = {"name": "steam", "side": "hot", "supply_c": 250, "price_per_kw_year": 100}
STEAM |= {"electricity_per_mwh": 0.25, "co2_kg_per_mwh": 200}
WATER = {"name": "water", "side": "cold", "supply_c": 10, "price_per_kw_year": 10}
KEYS = {
    "kind": "hen-synthesis",
    "hours_per_year": 8000,
    "htc_kw_per_m2k": 2,  # So U = 1.
    "streams": [stream("H", 200, 50, 10), stream("C", 100, 220, 10)],
    "utilities": [STEAM, WATER],
    "costs": {
        "new_exchanger": {"fixed": 10_000, "per_area": 500},
        "added_area": {"fixed": 2000, "per_area": 400},
        "move": 3000,
        "split": 700,
        "remove": 100,
    },
    "economics": {"years": 4, "interest": 0},
}
"""The targets are 300 kW of steam and 600 kW of water, with pinches at a shifted 105 and 195 °C."""

EXCHANGERS = [
    {"name": "E1", "hot": "H", "cold": "C", "stage": 1, "duty_kw": 500},
    {"name": "E2", "hot": "steam", "cold": "C", "duty_kw": 700},
    {"name": "E3", "hot": "H", "cold": "water", "duty_kw": 1000},
]
"""E1 has 50 K at both ends, and so 10 m². It stands in stage 3 of 5."""


def study_of(**keys):
    return load_network(KEYS | keys, Path(), "test.toml")


def retrofit_of(**keys):
    return study_of(**{"kind": "hen-retrofit", "exchangers": EXCHANGERS} | keys)


def as_given(study):
    """The rated site, for exchangers that all have a duty and no branches."""
    site, baseline = study.site, []
    for row in study.exchangers:
        duties_kw = row.duty_kw.values() if isinstance(row.duty_kw, dict) else [row.duty_kw]
        baseline.append(unit(*site.homes[row.name], *duties_kw, shell=row.name))
    shells = {
        row.name: Shell(row.name, rated.unit.place, rated.needed_m2, rated.unit.duty_kw, row.fixed)
        for row, rated in zip(study.exchangers, Rating(site, tuple(baseline)).units, strict=True)
    }
    return replace(site, shells=shells, baseline=tuple(baseline))


def findings_of(study, *designs):
    """A retrofit's ladder begins with its baseline."""
    site = as_given(study)
    findings = Findings(kind=study.kind, name=study.name, currency="EUR", status="feasible", method="hand")
    enter_designs(findings, study, site, [site.baseline, *designs] if site.shells else designs)
    return findings


def ends(recovered_kw):
    """E2 and E3, with what is left to them."""
    return (
        unit("steam", "C", END, 1200 - recovered_kw, shell="E2"),
        unit("H", "water", END, 1500 - recovered_kw, shell="E3"),
    )


ENLARGED = (unit("H", "C", 3, 750, shell="E1"), *ends(750))
"""25 K at both ends: 30 m²."""
EXTENDED = (unit("H", "C", 3, 500, shell="E1"), unit("H", "C", 4, 300), *ends(800))
"""20 K throughout: E1 needs 25 m², and the new one 15 m²."""
SPLIT = (
    unit("H", "C", 3, 600, shell="E1", hot_share=0.75, cold_share=0.75),
    unit("H", "D", 3, 200, hot_share=0.25),
    unit("steam", "C", END, 600, shell="E2"),
    unit("H", "water", END, 700, shell="E3"),
)
"""For `split_study`. It makes E4 needless."""


def split_study(**keys):
    streams = [*KEYS["streams"], stream("D", 20, 70, 4)]
    heater = {"name": "E4", "hot": "steam", "cold": "D", "duty_kw": 200}
    return retrofit_of(**{"streams": streams, "exchangers": [*EXCHANGERS, heater]} | keys)


def seasons_study():
    """In summer, C does not flow."""
    duties_kw = [{"winter": 500, "summer": 0}, {"winter": 700, "summer": 0}, {"winter": 1000, "summer": 1500}]
    return retrofit_of(
        periods=[{"name": "winter", "hours": 6000}, {"name": "summer", "hours": 2000}],
        streams=[stream("H", 200, 50, 10), stream("C", 100, 220, 10, period="winter")],
        exchangers=[row | {"duty_kw": own} for row, own in zip(EXCHANGERS, duties_kw, strict=True)],
    )


SEASONAL = (
    unit("H", "C", 3, 750, 0, shell="E1"),
    unit("steam", "C", END, 450, 0, shell="E2"),
    unit("H", "water", END, 750, 1500, shell="E3"),
)
