"""The report on a schedule's replay in layered tanks."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from optmodel.report.charts import Chart, Trace
from optmodel.report.clock import on_standard_time
from optmodel.report.colours import BLUES, INK, UNMET
from optmodel.report.page import Block, Cell, Section, Table
from optmodel.report.quantities import Number, amount, decimals_for, share
from optmodel.report.traces import dots, line
from optmodel.result import Findings

Summary = dict[str, Any]
"""One tank's entry under `replay`."""

COLD_TO_HOT = ("#2c5a8c", "#8fb8d8", "#f4efe4", "#eda55f", "#b5402a")
OUTLET_DOMAIN, TANK_DOMAIN = [0.7, 1], [0, 0.63]
MINOR_SHARE = 0.1
"""A cause of less of the shortfall than this is not worth a cure of its own."""


def replay_sentence(findings: Findings) -> str:
    """For the page's lead; empty without a replay."""
    clauses = [_verdict(name, replay) for name, replay in findings.details.get("replay", {}).items()]
    return f"With mixing and cooling simulated, {'; '.join(clauses)}." if clauses else ""


def replay_section(findings: Findings) -> Section:
    """Empty, and so left out of the page, without a replay."""
    blocks: list[Block] = []
    for name, replay in findings.details.get("replay", {}).items():
        table = findings.tables["tank_temperatures"]
        step_h = findings.details["period"]["step_minutes"] / 60
        blocks.append(" ".join(_outlet_sentences(name, replay)))
        if not replay["delivers"]:
            blocks.append(" ".join(_cures(replay)))
        for view, rows in table[table["store"] == name].groupby("view", sort=False):
            blocks.append(_chart(name, view, rows, replay, step_h))
        blocks += [_discharge_table(name, replay), _heat_table(name, replay)]
    return Section("Is the stored water hot enough?", blocks)


def _verdict(name: str, replay: Summary) -> str:
    store, supply = f'the store "{name}"', _celsius(replay["supply_c"])
    if replay["worst_outlet_c"] is None:
        return f"{store} is never drawn on"
    if replay["delivers"]:
        return f"{store} delivers {supply} whenever it is drawn on"
    return (
        f"{store} falls short of {supply} for {amount(replay['below_supply_h'])} h, "
        f"or {share(replay['below_supply_share'])} of its discharge"
    )


def _outlet_sentences(name: str, replay: Summary) -> Iterator[str]:
    yield f"The schedule was replayed in a tank of thin layers of water. There, {_verdict(name, replay)}."
    if replay["worst_outlet_c"] is not None:
        when = datetime.fromisoformat(replay["worst_time"])
        coldest = _celsius(round(replay["worst_outlet_c"], 1))
        yield f"The outlet is coldest on {when.day} {when:%b %Y at %H:%M}, with {coldest}."
    if not replay["delivers"]:
        yield f"Boilers would have to top it up with {amount(replay['top_up_mwh'])} MWh in those hours."


def _cures(replay: Summary) -> Iterator[str]:
    suggested = replay["suggested_usable_share"]
    if suggested is not None:
        yield (
            "The schedule draws on the mixed zone between hot and cold: "
            f"lower usable_share from {replay['usable_share']:g} to about {suggested:g}, and solve again."
        )
    if replay["cooled_mwh"] > MINOR_SHARE * replay["below_supply_mwh"]:
        yield (
            f"Hot water cools below {_celsius(replay['supply_c'])} in {amount(replay['keeps_supply_h'] / 24)} days, "
            f"and {share(replay['cooled_mwh'], replay['below_supply_mwh'])} of the cold discharge comes later than "
            "that after the tank was last full. Against that, add insulation_mm or raise hot_c."
        )
    elif suggested is None:
        yield "A reserve alone will not cure this: raise hot_c, add insulation_mm, or fit an inlet that stirs less."


def _discharge_table(name: str, replay: Summary) -> Table:
    hours, mwh = decimals_for(replay["discharge_h"]), max(decimals_for(replay["discharge_mwh"]), 1)
    return Table(
        f"Discharge of {name}",
        ["Discharge", "Hours", "MWh", "Share"],
        [
            [label, Number(part_h, hours), Number(part_mwh, mwh), share(part_mwh, replay["discharge_mwh"])]
            for label, part_h, part_mwh in (
                ("Planned", replay["discharge_h"], replay["discharge_mwh"]),
                (f"Below {_celsius(replay['supply_c'])}", replay["below_supply_h"], replay["below_supply_mwh"]),
            )
        ],
    )


def _heat_table(name: str, replay: Summary) -> Table:
    labels = {
        "planned_lost_mwh": "Loss in the schedule",
        "lost_mwh": "Loss in layers",
        "extra_heat_mwh": "Extra heat from boilers, not in the cost",
        "residual_mwh": "Error of the layers' energy balance",
    }
    decimals = max(decimals_for(replay["lost_mwh"]), 1)
    rows: list[list[Cell]] = [[label, Number(replay[key], decimals)] for key, label in labels.items()]
    return Table(f"Losses of {name}", ["Heat", "MWh"], rows)


def _chart(name: str, view: str, rows: pd.DataFrame, replay: Summary, step_h: float) -> Chart:
    """The outlet against the supply temperature, over a map of the tank on the same time axis."""
    starts, clock_note = on_standard_time(pd.DatetimeIndex(rows["time"]))
    lengths = pd.to_timedelta(rows["hours"].to_numpy(), unit="h").round("s")
    edges, middles = _stamps(starts.append((starts + lengths)[-1:])), _stamps(starts + lengths / 2)
    return Chart(
        title=f"Temperatures in {name}" + (", in the week of the coldest outlet" if view == "worst_week" else ""),
        y_title="Height (%)",
        traces=[_heat_map(edges, rows, replay), *_outlet_traces(edges, middles, rows, replay["supply_c"])],
        layout={
            "hovermode": "closest",
            "xaxis": {"type": "date", "range": [edges[0], edges[-1]], "hoverformat": "%-d %b %Y, %H:%M"},
            "yaxis": {"domain": TANK_DOMAIN, "range": [0, 100], "dtick": 50},
            "yaxis2": {"domain": OUTLET_DOMAIN, "title": {"text": "Outlet (°C)"}, "nticks": 5, "zeroline": False},
        },
        note=" ".join([*_notes(rows, replay, step_h), clock_note]),
        wide=True,
    )


def _notes(rows: pd.DataFrame, replay: Summary, step_h: float) -> Iterator[str]:
    yield "Dots show the outlet while the schedule discharges."
    if (row_h := rows["hours"].iloc[0]) > step_h:
        yield f"Each column is a mean over {_duration(row_h)}, and each dot its coldest outlet."
    if (floor_c := rows["at_0_c"].min()) < replay["cold_c"] - 1:
        yield f"The colours end at {_celsius(replay['cold_c'])}; the floor cools to {_celsius(round(floor_c))}."


def _heat_map(edges: list[str], rows: pd.DataFrame, replay: Summary) -> Trace:
    sensors = rows.filter(regex=r"^at_\d+_c$").iloc[:, ::-1]
    return {
        "type": "heatmap",
        "x": edges,
        "y": [int(column.split("_")[1]) for column in sensors],
        "z": sensors.to_numpy().T,
        "zmin": replay["cold_c"],
        "zmax": replay["hot_c"],
        "colorscale": [[rank / (len(COLD_TO_HOT) - 1), colour] for rank, colour in enumerate(COLD_TO_HOT)],
        "colorbar": {
            "ticksuffix": " °C",
            "thickness": 10,
            "outlinewidth": 0,
            "len": TANK_DOMAIN[1],
            "y": 0,
            "yanchor": "bottom",
            "xpad": 0,
            "ypad": 0,
        },
        "hovertemplate": "%{x}<br>%{z:.1f} °C at %{y} % of the height<extra></extra>",
    }


def _outlet_traces(edges: list[str], middles: list[str], rows: pd.DataFrame, supply_c: float) -> Iterator[Trace]:
    name = f"Supply temperature, {_celsius(supply_c)}"
    yield line([edges[0], edges[-1]], [supply_c, supply_c], INK, width=1, name=name, yaxis="y2", hoverinfo="skip")
    outlet_c, hover = rows["outlet_c"].to_numpy(float), "%{x}<br>Outlet %{y:.1f} °C<extra></extra>"
    for label, colour, chosen in (
        ("Outlet hot enough", BLUES[0], outlet_c >= supply_c),
        ("Outlet too cold", UNMET, outlet_c < supply_c),
    ):
        if chosen.any():
            times = np.array(middles)[chosen]
            yield dots(times, outlet_c[chosen], colour, size=4, name=label, yaxis="y2", hovertemplate=hover)


def _stamps(times: pd.DatetimeIndex) -> list[str]:
    return list(times.strftime("%Y-%m-%d %H:%M:%S"))


def _duration(hours: float) -> str:
    return f"{hours / 24:g} days" if hours > 24 and hours % 24 == 0 else f"{hours:.3g} h"


def _celsius(temperature_c: float) -> str:
    return f"{temperature_c:g}\N{NO-BREAK SPACE}°C"
