"""The cooling of a plant, apart from its heat."""

from __future__ import annotations

from optmodel.report.colours import plant_colours
from optmodel.report.page import Block, Cell, Section, Table
from optmodel.report.plant.buses import busy_buses
from optmodel.report.plant.dispatch_charts import by_month, dispatch_chart, load_duration_chart, month_bars
from optmodel.report.plant.site import by_months, delivered_mwh, exchanged_mwh, serves, total
from optmodel.report.plant.unit_tables import described
from optmodel.report.quantities import Number, amount, decimals_for, share
from optmodel.result import Findings


def cooling_section(findings: Findings) -> Section:
    if not (buses := busy_buses(findings, "cooling")):
        return Section("Cooling", [])
    blocks: list[Block] = [source_table(findings), balance_table(findings)]
    if len(monthly := findings.tables["monthly"]) > 1:
        colours, schedule = plant_colours(findings.details).units, findings.tables["schedule"]
        step_h, bars = findings.details["period"]["step_minutes"] / 60, []
        for name in _made_mwh(findings):
            quantity = "cooling_mw" if f"{name}.cooling_mw" in schedule else "heat_mw"  # That of a user's own unit.
            made_mwh = by_months(findings, total(schedule, [name], quantity)).sum() * step_h
            bars.append(month_bars(name, colours[name], made_mwh))
        blocks.append(by_month("Cooling produced", "MWh", monthly["month"].tolist(), bars))
    if serves(findings, "heat"):  # Or else these are the schedule's.
        blocks += [chart(findings, bus) for chart in (dispatch_chart, load_duration_chart) for bus in buses]
    return Section("Cooling", blocks)


def _made_mwh(findings: Findings) -> dict[str, float]:
    exchanged = {name: exchanged_mwh(findings, f"units.{name}", "cooling") for name in findings.details["units"]}
    return {
        name: exchanged[name][0]
        for name, unit in findings.details["units"].items()
        if "cooling_mwh" in unit or (exchanged[name][0] and not exchanged[name][1])
    }


def source_table(findings: Findings) -> Table:
    """A heat pump's size is that of its heat, and its electricity serves both, so it has neither size nor COP here."""
    made_mwh, rows = _made_mwh(findings), list[list[Cell]]()
    whole_mwh = sum(made_mwh.values())
    for name, mwh in made_mwh.items():
        unit = findings.details["units"][name]
        drive_mwh = sum(unit.get(key, 0) for key in ("electricity_mwh", "source_mwh", "fuel_mwh"))
        rows.append(
            [
                name,
                described(unit) + ", with its heat" * unit["makes_heat"],
                Number(None) if unit["makes_heat"] or "max_mw" not in unit else amount(unit["max_mw"]),
                Number(mwh, decimals_for(whole_mwh)),
                share(mwh, whole_mwh),
                Number(mwh / drive_mwh if drive_mwh and not unit["makes_heat"] else None, 2),
                Number(unit.get("hours_on"), decimals_for(findings.details["period"]["hours"])),
                Number(unit.get("starts")),
            ]
        )
    header = ["Unit", "Type", "Size (MW)", "Cooling (MWh)", "Share", "COP", "Hours on", "Starts"]
    return Table("Sources of cooling", header, rows)


def balance_table(findings: Findings) -> Table:
    made_mwh = _made_mwh(findings)
    decimals = decimals_for(sum(made_mwh.values()))
    rows: list[list[Cell]] = [["Produced", Number(sum(made_mwh.values()), decimals)]]
    for group in ("units", "stores"):
        for name in findings.details[group]:
            given_mwh, taken_mwh = exchanged_mwh(findings, f"{group}.{name}", "cooling")
            if round(mwh := given_mwh - taken_mwh - made_mwh.get(name, 0), decimals):
                lost = "Lost or kept in" if group == "stores" else "Lost in" if given_mwh else "Taken by"
                rows.append([f"{lost if mwh < 0 else 'Taken from'} {name}", Number(mwh, decimals)])
    delivered = Number(delivered_mwh(findings, "cooling"), decimals)
    return Table("Cooling balance", ["Cooling", "MWh"], rows, ["Delivered", delivered])
