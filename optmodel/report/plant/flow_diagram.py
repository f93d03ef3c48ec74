"""The flow diagram of a plant, from plain data: that of `network.graph_of` before a solve, or of the summary."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from optmodel.report.charts import LegendEntry
from optmodel.report.colours import CARRIERS, INK, NEUTRAL, paler
from optmodel.report.layers import Box, Edge, Placement, Point, curve, leads_to, place
from optmodel.report.page import Drawing
from optmodel.report.phrases import spaced, titled
from optmodel.report.svg import shortened, tag, text, tooltip

Flows = Sequence[Mapping[str, Any]]
"""Each has `from`, `to` and `carrier`, and may have `column` and `mwh`. The ends are dotted keys, or "grid"."""

LONGEST_NAME = 28
_PORT_PX, _ARROW_PX = 18.0, 7.0
_SMALLEST_SCALE = 0.72  # Below this the names are hard to read, so the picture scrolls instead.


class _Line(NamedTuple):
    left: str
    right: str
    carrier: str
    arrow_left: bool
    arrow_right: bool


def group_of(node: str) -> str:
    return node.partition(".")[0] if "." in node else "meters"


def name_of(node: str) -> str:
    return node.partition(".")[2] or node


def text_px(content: str) -> float:
    """About the width of a label."""
    return sum(12.0 if ord(each) > 0x2E80 else 9.0 if each.isupper() or each in "mw" else 6.5 for each in content)


def flow_diagram(nodes: Mapping[str, str], flows: Flows) -> Drawing:
    """`nodes` gives each node's caption."""
    lines = _lines(flows)
    captions = {end: "" for line in lines for end in line[:2]} | {node: spaced(each) for node, each in nodes.items()}
    boxes = {node: _box(node, caption, lines) for node, caption in captions.items()}
    edges = [Edge(each.left, each.right, 1, (each.left, each.carrier, each.arrow_left)) for each in lines]
    placed = place(boxes, edges, (34, 12), spread=True)
    carriers = {end: line.carrier for line in reversed(lines) for end in line[:2]}
    parts = [_drawn_line(line, route) for line, route in zip(lines, placed.routes, strict=True)]
    for node, box in boxes.items():
        colour = CARRIERS.get(carriers.get(node, ""), NEUTRAL)
        parts.append(_drawn_node(node, captions[node], box, placed.corners[node], colour))
    note = "Bars are buses. An arrow at each end marks a flow that can go both ways."
    return drawing("Flow diagram", parts, placed, carrier_legend(line.carrier for line in lines), note)


def carrier_legend(carriers: Iterable[str]) -> list[LegendEntry]:
    shown = set(carriers)
    return [LegendEntry(titled(carrier), colour) for carrier, colour in CARRIERS.items() if carrier in shown]


def drawing(title: str, parts: list[str], placed: Placement, legend: list[LegendEntry], note: str) -> Drawing:
    width = round(placed.width)
    style = f"width:100%;max-width:{width}px;min-width:{min(width, max(_SMALLEST_SCALE * width, 320)):.0f}px"
    picture = tag("svg", *parts, viewBox=f"0 0 {width} {placed.height:.0f}", style=style, **{"class": "plant"})
    return Drawing(title=title, labels="", picture=picture, width_px=width, legend=legend, note=note)


def _lines(flows: Flows) -> list[_Line]:
    """One for each pair of nodes, turned so that they form no cycle. Electricity gives way first."""
    pairs: dict[tuple[str, str], _Line] = {}
    for flow in flows:
        source, target = flow["from"], flow["to"]
        if (target, source) not in pairs:
            pairs.setdefault((source, target), _Line(source, target, flow["carrier"], False, True))
        elif group_of(source) != "demands":  # Unmet load is no flow.
            pairs[target, source] = pairs[target, source]._replace(arrow_left=True)
    by_part: dict[str, list[_Line]] = {}
    for line in pairs.values():
        by_part.setdefault(line.left if group_of(line.right) == "buses" else line.right, []).append(line)
    lines: list[_Line] = []
    for own in sorted(by_part.values(), key=lambda own: any(line.carrier == "electricity" for line in own)):
        if len(own) == 2:  # A link against the stream stays between its buses.
            first, second = own if own[0].right == own[1].left else own[::-1]
            if (
                first.right == second.left
                and first.carrier == second.carrier
                and leads_to(second.right, first.left, lines)
            ):
                own = [_turned(first), _turned(second)]
        for line in sorted(own, key=lambda line: line.carrier == "electricity"):
            lines.append(_turned(line) if leads_to(line.right, line.left, lines) else line)
    return lines


def _turned(line: _Line) -> _Line:
    return _Line(line.right, line.left, line.carrier, line.arrow_right, line.arrow_left)


def _box(node: str, caption: str, lines: list[_Line]) -> Box:
    name_px = text_px(shortened(name_of(node), LONGEST_NAME))
    if group_of(node) != "buses":
        return Box(max(name_px, 0.84 * text_px(caption)) + 14, 36)
    ports = max(sum(line[side] == node for line in lines) for side in (0, 1))
    return Box(9, max(ports, 2) * _PORT_PX, name_px - 24, 18)  # Its label may reach into the gaps beside it.


def _drawn_line(line: _Line, route: list[Point]) -> str:
    colour, route, heads = CARRIERS.get(line.carrier, NEUTRAL), list(route), []
    for end, back_px, has_arrow in ((0, _ARROW_PX, line.arrow_left), (-1, -_ARROW_PX, line.arrow_right)):
        if has_arrow:
            x, y = route[end]
            heads.append(tag("path", d=f"M{x:.1f} {y:.1f}l{back_px} -4v8z", fill=colour))
            route[end] = x + back_px, y
    return tag("path", d=f"M{curve(route)}", fill="none", stroke=colour, stroke_width=1.7) + "".join(heads)


def _drawn_node(node: str, caption: str, box: Box, corner: Point, colour: str) -> str:
    (x, y), group, name = corner, group_of(node), shortened(name_of(node), LONGEST_NAME)
    frame = {"x": x, "y": y, "width": box.width, "height": box.height}
    centred = {"x": x + box.width / 2, "text_anchor": "middle"}
    if group == "buses":
        shapes = [tag("rect", **frame, rx=3, fill=colour), haloed(name, **centred, y=y - 5, font_weight=650)]
    else:
        fill, stroke = ("white", "#7b848e") if group == "units" else (paler(colour, 0.85), colour)
        shapes = [
            tag("rect", **frame, rx={"stores": 16, "units": 4}.get(group, 0), fill=fill, stroke=stroke),
            text(name, **centred, y=y + (16 if caption else 22), font_size=12, fill=INK),
            text(caption, **centred, y=y + 29, font_size=10, fill="#5a6673"),
        ]
    return tag("g", tooltip(f"{node}: {caption}"), *shapes)


def haloed(content: str, **attributes: Any) -> str:
    """Text that can be read over lines."""
    halo = {"stroke": "white", "stroke_width": 3, "stroke_linejoin": "round", "paint_order": "stroke"}
    return text(content, **{"font_size": 12, "fill": INK, **halo, **attributes})
