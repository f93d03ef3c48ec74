"""The curves, bars and tornado of a sweep."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial

import pandas as pd

from optmodel.report.batch.cells import LINE_COLOURS, is_numeric, value_text
from optmodel.report.charts import Chart, Trace, plotly_text
from optmodel.report.colours import BLUES, FOSSILS, INK
from optmodel.report.traces import bars, joined_dots
from optmodel.result import Findings

_MOST_CURVES = 8
_MOST_BARS = 40


@dataclass(frozen=True)
class Swept:
    table: pd.DataFrame
    keys: list[str]
    one_at_a_time: bool
    titles: dict[str, str]
    """Of the columns worth showing, the objective first."""

    @classmethod
    def of(cls, findings: Findings) -> Swept:
        table, details, money = findings.tables["sweep"], findings.details, findings.currency
        if "aim" in table:  # NPVs and annual costs do not compare, so only those of the first case's aim are ranked.
            table = table.assign(objective=table["objective"].where(table["aim"] == table["aim"].dropna().iloc[0]))
        where = " in the likeliest scenario" if "uncertainty.expected" in table else ""
        usual = {
            "savings.annual": f"Saving{where}, {money} a year",
            "savings.npv": f"NPV{where}, {money}",
            **({"annual_cost": f"Annual cost{where}, {money}"} if "aim" in table else {}),
            "uncertainty.cvar": f"CVaR, {money}",
            **{field: f"Size of {field.partition('.')[2]}" for field in table if field.startswith("sizes.")},
            "totals.co2_t": "CO₂, t",
            "hot_utility_kw": "Heating, kW",
            "cold_utility_kw": "Cooling, kW",
        }
        titles = {"objective": details["objective_title"]}
        for field, title in usual.items():
            if field in table and table[field].nunique() > 1 and title != titles["objective"]:
                titles[field] = title
        titles |= {field: field for field in details["columns"] if table[field].notna().any()}
        return cls(table, details["varied"], details["one_at_a_time"], titles)

    @cached_property
    def solved(self) -> pd.DataFrame:
        return self.table[self.table["objective"].notna()]

    @cached_property
    def short(self) -> dict[str, str]:
        """Each key without its group, unless two would then be alike."""
        short = {key: key.split(".", 1)[1] if key.count(".") > 1 else key for key in self.keys}
        return short if len(set(short.values())) == len(short) else {key: key for key in self.keys}

    def label(self, row: pd.Series) -> str:
        if self.one_at_a_time:
            return self._settings(row, [row["scenario"]]) if row["scenario"] in self.keys else "the instance as given"
        if "scenario" not in row:
            return self._settings(row, self.keys)
        alike = self.table[self.table["scenario"] == row["scenario"]]
        differing = self._settings(row, [key for key in self.keys if alike[key].nunique() > 1])
        return f"“{row['scenario']}”" + (f" at {differing}" if differing else "")

    def _settings(self, row: pd.Series, keys: list[str]) -> str:
        return ", ".join(f"{self.short[key]} = {value_text(row[key])}" for key in keys)


def charts(swept: Swept) -> list[Chart]:
    fields = [field for field in swept.titles if is_numeric(swept.table[field])]
    if "scenario" in swept.table and not swept.one_at_a_time:
        return [_bars(swept, field) for field in fields]
    if len(swept.keys) == 1:
        return [_curves(swept, swept.table, field, swept.keys[0]) for field in fields]
    if len(swept.keys) == 2 and not swept.one_at_a_time:
        by, along = sorted(swept.keys, key=lambda key: (is_numeric(swept.table[key]), swept.table[key].nunique()))
        return [_curves(swept, swept.table, field, along, by) for field in fields]
    centre, slices = _slices(swept)
    curves = [_curves(swept, cases, "objective", key) for key, cases in slices.items()]
    return [*([_tornado(swept, centre, slices)] if pd.notna(centre["objective"]) else []), *curves]


def _slices(swept: Swept) -> tuple[pd.Series, dict[str, pd.DataFrame]]:
    """A central case, and for each key the cases that differ from it in that key alone."""
    table = swept.table
    if swept.one_at_a_time:
        is_base = table.index == table.index[0]
        own = {key: (table["scenario"] == key) | (is_base & table[key].notna()) for key in swept.keys}
        return table.iloc[0], {key: table[rows] for key, rows in own.items()}
    places = pd.DataFrame({key: pd.factorize(table[key])[0] for key in swept.keys})
    middle = (places - places.max() / 2).abs().sum(axis="columns")[swept.solved.index].idxmin()
    is_same = places == places.loc[middle]
    return table.loc[middle], {key: table[is_same.drop(columns=key).all(axis="columns")] for key in swept.keys}


def _curves(swept: Swept, cases: pd.DataFrame, field: str, along: str, by: str | None = None) -> Chart:
    has_gaps, cases = cases["objective"].isna().any(), cases[cases["objective"].notna()]
    groups = list(cases.groupby(by, sort=False)) if by else [(None, cases)]
    step = -(-len(groups) // _MOST_CURVES)
    is_line, traces = is_numeric(cases[along]), []
    for (value, group), colour in zip(groups[::step], LINE_COLOURS, strict=False):
        group = group.sort_values(along, kind="stable") if is_line else group
        x = group[along].tolist() if is_line else [plotly_text(value_text(each)) for each in group[along].tolist()]
        name: Trace = {"name": f"{swept.short[by]} = {value_text(value)}"} if by else {}
        draw = partial(joined_dots, size=6) if is_line else bars
        traces.append(draw(x, group[field], colour, yhoverformat=",.6~r", **name))
    notes = ["Cases without a solution are left out."] * bool(has_gaps)
    notes += [f"One in {step} of the values of {by} is drawn."] * (step > 1)
    return Chart(
        title=f"{swept.titles[field].partition(', ')[0]} against {swept.short[along]}",
        y_title=swept.titles[field],
        x_title=along,
        traces=traces,
        layout={} if is_line else {"xaxis": {"type": "category"}},
        note=" ".join(notes),
    )


def _bars(swept: Swept, field: str) -> Chart:
    cases = swept.solved.head(_MOST_BARS)
    labels = [plotly_text(swept.label(row).replace("“", "").replace("”", "")) for _, row in cases.iterrows()]
    return Chart(
        title=f"{swept.titles[field].partition(', ')[0]} by scenario",
        y_title=swept.titles[field],
        traces=[bars(labels, cases[field], BLUES[0])],
        layout={"xaxis": {"type": "category"}},
        note=f"The first {_MOST_BARS} solved cases." if len(swept.solved) > _MOST_BARS else "",
        wide=len(cases) > 6,
    )


def _tornado(swept: Swept, centre: pd.Series, slices: dict[str, pd.DataFrame]) -> Chart:
    """Each key's bar spans its lowest and highest objective, from that of the central case."""
    ends: dict[str, list[pd.Series]] = {}
    for key, cases in slices.items():
        if not (solved := cases["objective"].dropna()).empty:
            ends[key] = [cases.loc[solved.idxmin()], cases.loc[solved.idxmax()]]
    keys = sorted(ends, key=lambda key: ends[key][1]["objective"] - ends[key][0]["objective"])

    def side(end: int, name: str, colour: str) -> Trace:
        changes = [ends[key][end]["objective"] - centre["objective"] for key in keys]
        changes = [max(change, 0) if end else min(change, 0) for change in changes]
        values = [value_text(ends[key][end][key]) if change else "" for key, change in zip(keys, changes, strict=True)]
        return {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "y": [plotly_text(swept.short[key]) for key in keys],
            "x": changes,
            "text": [plotly_text(value) for value in values],
            "textangle": 0,
            "cliponaxis": False,
            "marker": {"color": colour},
            "hovertemplate": "%{x:+,.6~r} at %{text}<extra></extra>",
        }

    x_axis = {"zerolinecolor": INK, "showgrid": True, "separatethousands": True}
    return Chart(
        title="Which key matters most",
        y_title="",
        x_title=f"{swept.titles['objective']}: the change",
        traces=[side(0, "Lower", BLUES[0]), side(1, "Higher", FOSSILS[0])],
        layout={"barmode": "relative", "hovermode": "closest", "xaxis": x_axis, "yaxis": {"type": "category"}},
        note=f"Each key alone, starting from {swept.label(centre)}. A bar names the value at its end.",
        wide=True,
    )
