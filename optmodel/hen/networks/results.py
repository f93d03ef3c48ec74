"""Enter networks in the findings: objective, details, tables and audit."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pandas as pd

from optmodel import economics
from optmodel.hen.networks.audit import audit_networks
from optmodel.hen.networks.design import NETWORK_COLUMNS, Design, Row, named
from optmodel.hen.networks.instance import NetworkStudy
from optmodel.hen.networks.network import Network
from optmodel.hen.networks.site import Site
from optmodel.hen.networks.violations import Pinch, Violation, violations
from optmodel.hen.networks.work import Job, work_list
from optmodel.hen.pinch.problem_table import targets
from optmodel.result import Findings

_STREAM_COLUMNS = ("name", "side", "supply_c", "target_c", "duty_kw", "above_pinch_kw", "soft", "zone")


def enter_designs(findings: Findings, study: NetworkStudy, site: Site, designs: Sequence[Network]) -> None:
    """The last design is the answer. In a retrofit, those before it are the rungs of the ladder that leads to it."""
    ladder = named(site, designs)
    answer = ladder[-1]
    findings.objective = answer.rating.annual_cost
    findings.details |= _figures(answer) | _targets(site) | {"utilities": _utilities(answer)}
    findings.tables["network"] = _table(site, answer.rows(), NETWORK_COLUMNS)
    diagnosed = {"proposed": answer}
    if site.shells:
        (today,) = named(site, [site.baseline])
        _enter_retrofit(findings, today, ladder)
        diagnosed = {"existing": today, **diagnosed}
    findings.tables["violations"] = _table(site, _violation_rows(diagnosed), ("network", *Violation._fields))
    findings.tables["streams"] = _table(site, _stream_rows(site), _STREAM_COLUMNS)
    findings.audit = audit_networks(study, findings)


def _enter_retrofit(findings: Findings, today: Design, ladder: Sequence[Design]) -> None:
    site, answer, numbered = today.site, ladder[-1], list(enumerate(ladder, start=1))
    rungs = [{"design": number, **_rung(today, design)} for number, design in numbered]
    findings.objective = rungs[-1]["net_benefit"]
    findings.details |= {
        "changes": answer.rating.changes,
        "diagnosis_only": site.limits.changes == 0,
        "baseline": {"objective": today.rating.utility_cost_per_year, "name": "The network as it stands"}
        | {"hot_utility_kw": today.utility_kw("hot"), "cold_utility_kw": today.utility_kw("cold")}
        | {"area_m2": today.area_m2, "utilities": _utilities(today)},
        "savings": _savings(today, answer),
        "ladder": rungs,
    }
    networks = ({"design": number, **row} for number, design in numbered for row in design.rows())
    jobs = [(number, *job) for number, design in numbered for job in work_list(design, today)]
    findings.tables |= {
        "work": pd.DataFrame(jobs, columns=["design", *Job._fields]),
        "ladder": pd.DataFrame(rungs).astype({"payback_years": float}),
        "ladder_networks": _table(site, networks, ("design", *NETWORK_COLUMNS)),
        "existing_network": _table(site, today.rows(), NETWORK_COLUMNS),
    }
    if (terms := site.spec.economics) and answer.rating.investment:
        assets = [economics.Asset(answer.rating.investment)]
        flows = economics.cash_flow(_causes(today, answer), assets, terms.years, terms.interest)
        findings.tables["cash_flow"] = pd.DataFrame(flows)


def _table(site: Site, rows: Iterable[Row], columns: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=[*columns, *(["period"] if site.spec.periods else [])])


def _figures(design: Design) -> dict[str, Any]:
    """Duties are means over the operating hours."""
    rating = design.rating
    return {
        "hot_utility_kw": design.utility_kw("hot"),
        "cold_utility_kw": design.utility_kw("cold"),
        "units": len(rating.units),
        "area_m2": design.area_m2,
        "added_area_m2": design.added_area_m2,
        "utility_cost_per_year": rating.utility_cost_per_year,
        "investment": rating.investment,
        "annual_capital": design.site.annuity * rating.investment,
    }


def _targets(site: Site) -> dict[str, Any]:
    found = [(period, targets(list(period.streams.values()))) for period in site.periods]
    details: dict[str, Any] = {
        "hot_utility_target_kw": sum(period.weight * own.hot_utility_kw for period, own in found),
        "cold_utility_target_kw": sum(period.weight * own.cold_utility_kw for period, own in found),
        "pinch_shifted_c": sorted({pinch_c for _, own in found for pinch_c in own.pinches_shifted_c}),
        "hours_per_year": sum(period.hours for period in site.periods),
    }
    if site.spec.periods:
        details["periods"] = {
            period.name: {
                "hours": period.hours,
                "hot_utility_target_kw": own.hot_utility_kw,
                "cold_utility_target_kw": own.cold_utility_kw,
                "pinch_shifted_c": list(own.pinches_shifted_c),
            }
            for period, own in found
        }
    return details


def _utilities(design: Design) -> dict[str, Any]:
    duties_kw = design.rating.utility_kw
    return {
        name: {"side": utility.side, "duty_kw": duties_kw[name], "cost": utility.price_per_kw_year * duties_kw[name]}
        for name, utility in design.site.utilities.items()
    }


def _saved_kw(today: Design, design: Design) -> dict[str, float]:
    return {name: duty_kw - design.rating.utility_kw[name] for name, duty_kw in today.rating.utility_kw.items()}


def _causes(today: Design, design: Design) -> dict[str, economics.Saving]:
    return {
        f"utilities.{name}": economics.Saving(today.site.utilities[name].price_per_kw_year * saved_kw)
        for name, saved_kw in _saved_kw(today, design).items()
    }


def _savings(today: Design, design: Design) -> dict[str, Any]:
    site, terms = today.site, today.site.spec.economics
    hours = sum(period.hours for period in site.periods)
    saved_mwh = [(site.utilities[name], kw * hours / 1000) for name, kw in _saved_kw(today, design).items()]
    co2_t = sum(utility.co2_kg_per_mwh * mwh for utility, mwh in saved_mwh) / 1000
    years, interest = (terms.years, terms.interest) if terms else (None, 0.0)
    assets = [economics.Asset(design.rating.investment)]
    savings = economics.appraise(_causes(today, design), assets, co2_t, years, interest)
    return savings | {"electricity_mwh": sum(utility.electricity_per_mwh * mwh for utility, mwh in saved_mwh)}


def _rung(today: Design, design: Design) -> Row:
    figures, savings = _figures(design), _savings(today, design)
    return {
        "changes": design.rating.changes,
        "annual_saving": savings["annual"],
        "investment": savings["investment"],
        "payback_years": savings["payback_years"],
        "net_benefit": savings["annual"] - figures["annual_capital"],
        **{key: figures[key] for key in ("hot_utility_kw", "cold_utility_kw", "added_area_m2")},
        **{key: savings[key] for key in ("co2_t", "electricity_mwh")},
    }


def _violation_rows(designs: dict[str, Design]) -> Iterator[Row]:
    for label, design in designs.items():
        for p, period in enumerate(design.site.periods):
            for violation in violations(design.rating, p, design.names):
                yield {"network": label, **violation._asdict(), "period": period.name}


def _stream_rows(site: Site) -> Iterator[Row]:
    for period in (period for period in site.periods if period.streams):
        pinch = Pinch.of(list(period.streams.values()))
        for stream in period.streams.values():
            row = {column: getattr(stream, column, None) for column in _STREAM_COLUMNS}
            yield row | {"above_pinch_kw": pinch.above_kw(stream, 0, stream.duty_kw), "period": period.name}
