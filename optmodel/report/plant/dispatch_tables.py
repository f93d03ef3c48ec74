"""The tables of a plant's heat, cost and limits."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from optmodel.report.page import Cell, Table
from optmodel.report.plant.site import (
    buses_of,
    delivered_mwh,
    exchanged_mwh,
    heat_sources,
    monthly_made_mwh,
    serves,
    share_label,
)
from optmodel.report.plant.unit_tables import bus_cells
from optmodel.report.quantities import Number, decimals_for, share
from optmodel.report.savings import cause_label
from optmodel.result import Findings

MOST_MONTHS_LISTED = 24


def cost_table(findings: Findings) -> Table:
    """Earnings are negative, and have no share: shares are of what is spent."""
    net, causes = findings.details["totals"]["cost"], list(_costs(findings.details))
    spent = sum(cost for _, cost in causes if cost > 0)
    decimals = decimals_for(max(spent, spent - net))
    earns = any(cost < 0 for _, cost in causes)
    return Table(
        "Cost",
        ["Cause", f"Cost ({findings.currency})", "Share of spending" if earns else "Share"],
        [[label, Number(cost, decimals), share(cost if cost > 0 else None, spent)] for label, cost in causes if cost],
        total=["Net cost" if earns else "Total", Number(net, decimals), ""],
    )


def _costs(details: dict[str, Any]) -> Iterator[tuple[str, float]]:
    for cause, cost in details["costs"].items():
        if cause == "fuel":
            yield from ((cause_label(f"fuels.{name}"), fuel["cost"]) for name, fuel in details["fuels"].items())
        elif cause == "electricity" and cause in details:
            yield "Electricity bought", details[cause]["purchases"]
            yield "Electricity sold", -details[cause]["sales"]
        else:
            yield cause_label(cause), cost


def balance_table(findings: Findings) -> Table:
    """From the heat produced to the heat delivered."""
    totals, buses = findings.details["totals"], buses_of(findings, "heat")
    stores = [store for store in findings.details["stores"].values() if store["bus"] in buses]
    lost_mwh = sum(store["lost_mwh"] for store in stores)
    drawn_mwh = sum(store["discharged_mwh"] - store["charged_mwh"] for store in stores) + lost_mwh
    changes_mwh = [
        *(change for name in findings.details["units"] for change in _conversions_mwh(findings, name)),
        ("Lost from storage", -lost_mwh),
        ("Taken from the initial storage" if drawn_mwh > 0 else "Added to storage by the end", drawn_mwh),
        ("Dumped", -totals["dumped_mwh"]),
    ]
    decimals = decimals_for(totals["heat_mwh"])
    rows: list[list[Cell]] = [["Produced", Number(totals["heat_mwh"], decimals)]]
    rows += [[label, Number(mwh, decimals)] for label, mwh in changes_mwh if round(mwh, decimals)]
    rows = rows if serves(findings, "heat") or totals["heat_mwh"] else []
    return Table("Heat balance", ["Heat", "MWh"], rows, ["Delivered", Number(delivered_mwh(findings), decimals)])


def _conversions_mwh(findings: Findings, name: str) -> Iterator[tuple[str, float]]:
    """What a unit adds to the heat of all buses together, besides what it produces or dumps."""
    unit = findings.details["units"][name]
    if unit["makes_heat"] or "dumped_mwh" in unit:
        return
    (passed_mwh, taken_mwh), power_mwh = exchanged_mwh(findings, f"units.{name}", "heat"), unit.get("power_mwh", 0)
    gained_mwh = passed_mwh - taken_mwh
    if taken_mwh and power_mwh:
        yield f"Turned into electricity by {name}", -power_mwh
        gained_mwh += power_mwh
    if gained_mwh > 0:
        yield f"Added by {name}", gained_mwh
    elif passed_mwh:
        yield f"Lost in {name}", gained_mwh
    else:
        yield f"Cooled away after {name}" if power_mwh else f"Taken by {name}", gained_mwh


def limit_table(findings: Findings) -> Table:
    rows: list[list[Cell]] = []
    for key, entry in findings.details["limits_reached"].items():
        (kind, _, name), limit, reached = key.partition("."), entry["limit"], entry["reached"]
        label = {
            "min_renewable_share": f"{share_label(findings)}, at least",
            "max_co2_t": "CO₂ (t), at most",
            "max_fuel_mwh": f"Fuel: {name} (MWh), at most",
            "max_starts": f"Starts of {name}, at most",
        }[kind]
        values = (limit, reached, None if reached is None else abs(limit - reached))
        decimals = 0 if kind == "max_starts" else decimals_for(limit)
        rows.append([label, *(share(v) if kind == "min_renewable_share" else Number(v, decimals) for v in values)])
    return Table("Limits", ["Over the whole period", "Limit", "Reached", "Room left"], rows)


def fuel_table(findings: Findings) -> Table:
    titles = {
        "fuel_mwh": "Burnt (MWh)",
        "peak_mw": "Peak (MW)",
        "mass_t": "Tonnes",
        "loose_m3": "Loose m³",
        "co2_t": "CO₂ (t)",
    }
    return _table_of(findings, "fuels", "Fuel", titles)


def demand_table(findings: Findings) -> Table:
    titles = {"load_mwh": "Load (MWh)", "peak_mw": "Peak (MW)", "unmet_mwh": "Unmet (MWh)"}
    return _table_of(findings, "demands", "Demand", titles)


def store_table(findings: Findings) -> Table:
    titles = {
        "capacity_mwh": "Capacity (MWh)",
        "charged_mwh": "Charged (MWh)",
        "discharged_mwh": "Discharged (MWh)",
        "lost_mwh": "Lost (MWh)",
    }
    return _table_of(findings, "stores", "Store", titles)


def period_table(findings: Findings) -> Table:
    """The main figures by month, or by year where the months would fill pages."""
    monthly, sources = findings.tables["monthly"], heat_sources(findings)
    by_year = len(monthly) > MOST_MONTHS_LISTED
    periods = monthly["month"].str[:4] if by_year else monthly["month"]
    sums = monthly.drop(columns="month").groupby(periods).sum()

    def column(*keys: str, decimals: int | None = None) -> list[Number]:
        values = sums[list(keys)].sum(axis="columns")
        decimals = decimals_for(values.abs().max()) if decimals is None else decimals
        return [Number(value, decimals) for value in (*values, values.sum())]

    def made_mwh(names: list[str]) -> list[float]:
        made = sum((monthly_made_mwh(findings, name) for name in names), 0.0 * monthly["cost"]).groupby(periods).sum()
        return [*made, made.sum()]

    heat, renewable = made_mwh(list(sources)), made_mwh([name for name, each in sources.items() if each["renewable"]])
    has_cooling = "cooling_demand_mwh" in monthly
    label = "Year" if by_year else "Month"
    columns: dict[str, list[Any]] = {
        label: [*sums.index, "Total"],
        "Heat demand (MWh)" if has_cooling else "Demand (MWh)": column("demand_mwh"),
        **({"Cooling demand (MWh)": column("cooling_demand_mwh")} if has_cooling else {}),
        f"Cost ({findings.currency})": column("cost"),
        "Fuel (MWh)": column(*(f"{name}.fuel_mwh" for name in findings.details["fuels"])),
        "CO₂ (t)": column("co2_t"),
        share_label(findings): [share(part, all_) for part, all_ in zip(renewable, heat, strict=True)],
        "Starts for heat" if has_cooling else "Starts": column(*(f"{name}.starts" for name in sources), decimals=0),
    }
    if not sources and not serves(findings, "heat"):
        of_heat = ("Heat demand (MWh)", "Demand (MWh)", share_label(findings), "Starts", "Starts for heat")
        columns = {title: cells for title, cells in columns.items() if title not in of_heat}
    *rows, whole = zip(*columns.values(), strict=True)
    return Table(f"Figures by {label.lower()}", list(columns), rows, whole if len(rows) > 1 else ())


def _table_of(findings: Findings, group: str, noun: str, titles: dict[str, str]) -> Table:
    """A row for each member of a group in the details, and a column for each key of `titles` that any has."""
    members = findings.details[group]
    titles = {key: title for key, title in titles.items() if any(key in each for each in members.values())}
    decimals = {key: decimals_for(max(each.get(key, 0) for each in members.values())) for key in titles}
    rows = [
        [name, *bus_cells(findings, each.get("bus")), *(Number(each.get(key), decimals[key]) for key in titles)]
        for name, each in members.items()
    ]
    bus_title = "Bus" if any("bus" in each for each in members.values()) else None
    return Table(group.capitalize(), [noun, *bus_cells(findings, bus_title), *titles.values()], rows)
