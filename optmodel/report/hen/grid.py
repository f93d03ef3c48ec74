"""The grid diagram of a heat-exchanger network, as SVG."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from html import escape

from optmodel.report.charts import LegendEntry
from optmodel.report.colours import BLUES, GREENS, INK, SIDES, UNMET
from optmodel.report.hen.grid_layout import LANE_PX, Layout, Row, Track
from optmodel.report.page import Drawing
from optmodel.report.quantities import amount
from optmodel.report.svg import shortened, tag, text, tooltip

_PINCH, _ABOVE_PINCH = "#d9a35b", "#fdf1e2"
_FILLS = {"exchanger": "white", "heater": "#f8d5cc", "cooler": "#d3e4f5"}
_MARKS = {
    "new": ("New", GREENS[2]),
    "enlarged": ("Enlarged", "#b57600"),
    "moved": ("Moved", BLUES[1]),
    "violates": ("Breaks a pinch rule", UNMET),
}
_HALO = {"stroke": "white", "stroke_width": 2, "paint_order": "stroke"}  # The pinch may run through a duty.
_LONGEST_STREAM_NAME, _LONGEST_UNIT_NAME = 28, 7
_NOTE = (
    "Hot streams run to the right, cold ones to the left. Each unit shows its duty in kW, its outlet temperatures in "
    "°C and, on a branch, its share of the flow. A soft target that is not reached is in brackets. "
    "Point at a unit for its details."
)


def grid_diagram(
    title: str, streams: Sequence[Row], units: Sequence[Row], marks: dict[str, str], note: str = ""
) -> Drawing:
    """Of one period. `marks` gives units, by name, one of "new", "enlarged", "moved" and "violates"."""
    layout = Layout(streams, [unit for unit in units if unit.change != "removed"])
    pen = _Pen(layout, marks)
    parts = [part for track in layout.tracks for part in pen.track(track)]
    parts += [part for unit in layout.units for part in pen.unit(unit)]
    labels_px = 14 + 6.4 * max((len(shortened(stream.name, _LONGEST_STREAM_NAME)) for stream in streams), default=0)
    return Drawing(
        title=title,
        labels=tag("svg", *map(_label, layout.tracks), width=labels_px, height=layout.height),
        picture=tag("svg", *parts, width=layout.width, height=layout.height, text_anchor="middle"),
        width_px=labels_px + layout.width,
        legend=_legend(layout, {marks.get(unit.name) for unit in layout.units}),
        note=f"{note} {_NOTE}".strip(),
    )


@dataclass(frozen=True)
class _Pen:
    layout: Layout
    marks: dict[str, str]

    def track(self, track: Track) -> Iterator[str]:
        yield from self._pinch(track)
        stream, y, left, right = track.stream, track.y, self.layout.left, self.layout.right
        colour, is_hot = SIDES[stream.side], stream.side == "hot"
        path = f"M{left} {y}H{right}" + (
            f"M{right - 7} {y - 4}l7 4l-7 4" if is_hot else f"M{left + 7} {y - 4}l-7 4l7 4"
        )
        for step in track.steps:
            first, last = self.layout.extent(step)
            for lane in range(1, len(step)):
                path += f"M{first} {y}V{y + lane * LANE_PX}H{last}V{y}"
        yield tag("path", d=path, fill="none", stroke=colour, stroke_width=1.6, stroke_linejoin="round")
        reaches = sum(unit.duty_kw for step in track.steps for unit in step) > 0.9999 * stream.duty_kw
        supply, target = _degrees(stream.supply_c), _degrees(stream.target_c)
        ends = [supply, target if reaches else f"({target})"][:: 1 if is_hot else -1]
        yield text(ends[0], x=left - 5, y=y + 4, text_anchor="end", fill=colour, font_size=11)
        yield text(ends[1], x=right + 5, y=y + 4, text_anchor="start", fill=colour, font_size=11)

    def unit(self, unit: Row) -> Iterator[str]:
        x, ends = self.layout.x(unit), list(self._ends(unit))
        mark = self.marks.get(unit.name)
        colour = _MARKS[mark][1] if mark else INK
        stroke = {"stroke": colour, "stroke_width": 2 if mark else 1}
        parts = [tooltip(_details(unit))]
        if len(ends) == 2:
            parts.append(tag("path", d=f"M{x} {ends[0][1]}V{ends[1][1]}", **stroke))
        name = shortened(unit.name, _LONGEST_UNIT_NAME)
        half_px = max(12, 5 + 3.1 * len(name))
        for side, y in ends:
            fill = colour if mark else _FILLS[unit.type]
            parts.append(tag("rect", x=x - half_px, y=y - 8, width=2 * half_px, height=16, rx=8, fill=fill, **stroke))
            parts.append(text(name, x=x, y=y + 3.5, fill="white" if mark else colour, font_weight=600))
            parts += self._figures(unit, side, y, half_px)
        yield tag("g", *parts, opacity=1 if unit.duty_kw else 0.45)

    def _figures(self, unit: Row, side: str, y: float, half_px: float) -> Iterator[str]:
        """The duty away from the link, the outlet temperature downstream, and a branch's share upstream."""
        x, is_hot = self.layout.x(unit), side == "hot"
        if not unit.duty_kw:
            yield text("idle", x=x, y=y - 12 if is_hot else y + 20)
            return
        yield text(str(amount(unit.duty_kw)), x=x, y=y - 12 if is_hot else y + 20, fill=INK, **_HALO)
        left, right = {"x": x - half_px, "text_anchor": "end"}, {"x": x + half_px, "text_anchor": "start"}
        upstream, downstream, beside_y = (left, right, y + 14) if is_hot else (right, left, y - 7)
        yield text(f"{getattr(unit, f'{side}_out_c'):z.0f}", y=beside_y, fill=SIDES[side], **downstream)
        if (share := getattr(unit, f"{side}_share")) < 0.995:
            yield text(f"{100 * share:.0f}%", y=beside_y, **upstream)

    def _ends(self, unit: Row) -> Iterator[tuple[str, float]]:
        """The side and height of each stream that it is drawn on."""
        for track in self.layout.tracks:
            for step in track.steps:
                for lane, other in enumerate(step):
                    if other is unit:
                        yield track.stream.side, track.y + lane * LANE_PX

    def _pinch(self, track: Track) -> Iterator[str]:
        left = self.layout.left
        for lane, x in enumerate(self.layout.pinch_x_by_lane(track)):
            top = track.y + (lane - 0.5) * LANE_PX
            if x > left:
                yield tag("rect", x=left, y=top, width=x - left, height=LANE_PX, fill=_ABOVE_PINCH)
            if left < x < self.layout.right:
                yield tag("path", d=f"M{x} {top}v{LANE_PX}", stroke=_PINCH, stroke_dasharray="4 3")


def _label(track: Track) -> str:
    stream = track.stream
    hint = tooltip(f"{stream.name}: {amount(stream.duty_kw)} kW")
    return tag("text", hint, escape(shortened(stream.name, _LONGEST_STREAM_NAME)), x=0, y=track.y + 4, fill=INK)


def _legend(layout: Layout, marks: Collection[str | None]) -> list[LegendEntry]:
    kinds = [kind for kind in ("heater", "cooler") if any(unit.type == kind for unit in layout.units)]
    entries = [("Above the pinch", _ABOVE_PINCH)] if any(layout.pinch_x(t) > layout.left for t in layout.tracks) else []
    entries += [(kind.capitalize(), _FILLS[kind]) for kind in kinds]
    entries += [entry for mark, entry in _MARKS.items() if mark in marks]
    return [LegendEntry(name, colour) for name, colour in entries]


def _details(unit: Row) -> str:
    return (
        f"{unit.name}: {amount(unit.duty_kw)} kW, {amount(unit.area_m2)} m²\n"
        f"{unit.hot}: {unit.hot_in_c:z.1f} to {unit.hot_out_c:z.1f} °C\n"
        f"{unit.cold}: {unit.cold_in_c:z.1f} to {unit.cold_out_c:z.1f} °C"
    )


def _degrees(temperature_c: float) -> str:
    return f"{temperature_c:z.1f}".removesuffix(".0")
