"""Charts as plain data, for `assets/report.js` to draw with Plotly."""

from __future__ import annotations

import base64
import html
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from optmodel.report.clock import on_standard_time

Values = NDArray[np.float64]
Trace = dict[str, Any]
Mark = Literal["area", "line", "dotted", "dot"]

MOST_POINTS = 110_000
"""Per series in a page: a year of 5-minute steps, or ten years of hours."""


def plotly_text(text: str) -> str:
    """Text that Plotly reads neither as tags nor as a `%{template}`."""
    return html.escape(text, quote=False).replace("%", "&#37;")


@dataclass(frozen=True)
class LegendEntry:
    name: str
    colour: str
    mark: Mark = "area"


@dataclass(frozen=True, kw_only=True)
class Chart:
    """Any Plotly figure, in the page's style.

    Titles and the traces' names are escaped here; put any other text from the instance through `plotly_text`.
    A trace with a `name` and a `marker.color` or `line.color` appears in the legend.
    """

    title: str
    y_title: str
    x_title: str = ""
    traces: Sequence[Trace]
    layout: Mapping[str, Any] = field(default_factory=dict)
    note: str = ""
    wide: bool = False
    """Whether it takes the page's whole width, rather than half of it."""

    @property
    def legend(self) -> list[LegendEntry]:
        entries = []
        for trace in self.traces:
            colour = (trace.get("marker") or trace.get("line") or {}).get("color")
            if "name" in trace and isinstance(colour, str):
                entries.append(LegendEntry(trace["name"], colour, _mark(trace)))
        return entries

    def spec(self) -> dict[str, Any]:
        layout = dict(self.layout)
        for axis, title in (("xaxis", self.x_title), ("yaxis", self.y_title)):
            layout[axis] = {**layout.get(axis, {}), "title": {"text": plotly_text(title)}}
        traces = [{**trace, "name": plotly_text(trace.get("name", ""))} for trace in self.traces]
        return {"traces": traces, "layout": layout}


def _mark(trace: Trace) -> Mark:
    if trace.get("mode") == "markers":
        return "dot"
    if "lines" not in trace.get("mode", "") or "stackgroup" in trace or trace.get("fill") == "toself":
        return "area"
    return "line" if trace.get("line", {}).get("dash", "solid") == "solid" else "dotted"


@dataclass(frozen=True)
class Series:
    """A value per step. Stacks show the part of its mean that lies `above` or `below` zero.

    A `level` holds at the end of its step. Levels and prices each get a lower panel of their own.
    """

    name: str
    colour: str
    role: Literal["above", "below", "line", "level", "price"]
    values: Values


@dataclass(frozen=True, kw_only=True)
class TimeChart:
    """Stacked flows over equal steps. The browser averages them to suit the zoom."""

    title: str
    y_title: str
    unit: str
    lower_title: str = ""
    lower_unit: str = ""
    price_unit: str = ""
    starts: pd.DatetimeIndex
    step_minutes: int
    series: Sequence[Series]
    weeks: Mapping[str, int] = field(default_factory=dict)
    """Zoom shortcuts: a label, and the step around which it shows a week."""
    note: str = ""

    @property
    def legend(self) -> list[LegendEntry]:
        stacked = ("above", "below")
        return [LegendEntry(each.name, each.colour, "area" if each.role in stacked else "line") for each in self.series]

    @property
    def steps_per_point(self) -> int:
        """The fewest steps to merge that fit the page and, if possible, still divide a day."""
        fewest = -(-len(self.starts) // MOST_POINTS)
        if fewest == 1:
            return 1
        counts = range(fewest, 1440 // self.step_minutes + 1)
        return next((count for count in counts if 1440 % (count * self.step_minutes) == 0), fewest)

    @property
    def caveats(self) -> list[str]:
        """Where the picture differs from the table behind it."""
        caveats = []
        if self.steps_per_point > 1:
            caveats.append(
                f"To keep this page small, the {self.step_minutes}-minute steps are averaged over "
                f"{self.steps_per_point * self.step_minutes} minutes; the CSV file has every step."
            )
        if self.starts.tz is not None:
            caveats.append(on_standard_time(self.starts)[1])
        return caveats

    def spec(self) -> dict[str, Any]:
        first = on_standard_time(self.starts)[0][0]
        start_ms, step_ms = round(first.timestamp() * 1000), self.step_minutes * 60_000
        highest = max((each.values.max() for each in self.series if each.role == "level"), default=0)
        return {
            "startMs": start_ms,
            "endMs": start_ms + len(self.starts) * step_ms,
            "stepMs": step_ms * self.steps_per_point,
            "weeksMs": [start_ms + step * step_ms for step in self.weeks.values()],
            "highestLevel": highest,
            "flow": {"title": plotly_text(self.y_title), "unit": plotly_text(self.unit)},
            "lower": {"title": plotly_text(self.lower_title), "unit": plotly_text(self.lower_unit)},
            "price": {"title": plotly_text(f"Price ({self.price_unit})"), "unit": plotly_text(self.price_unit)},
            "series": [
                {
                    "name": plotly_text(each.name),
                    "colour": each.colour,
                    "role": each.role,
                    "float32": base64.b64encode(self._points(each).astype("<f4").tobytes()).decode(),
                }
                for each in self.series
            ],
        }

    def _points(self, series: Series) -> Values:
        edges = np.append(np.arange(0, len(series.values), self.steps_per_point), len(series.values))
        return series.values[edges[1:] - 1] if series.role == "level" else means_between(series.values, edges)


def means_between(values: Values, edges: NDArray[np.int_]) -> Values:
    """The mean of each slice between rising `edges`, the last of which is the length."""
    return np.add.reduceat(values, edges[:-1]) / np.diff(edges)
