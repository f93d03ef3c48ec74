"""The Sankey chart of a plant's energy over the whole period, from the summary's `flows`."""

from __future__ import annotations

from collections import defaultdict
from math import isclose
from typing import NamedTuple

from optmodel.plant.components.bus import COLD
from optmodel.report.charts import LegendEntry
from optmodel.report.colours import CARRIERS, GREENS, NEUTRAL
from optmodel.report.layers import Box, Edge, Point, curve, leads_to, place
from optmodel.report.page import Drawing
from optmodel.report.plant.flow_diagram import (
    LONGEST_NAME,
    Flows,
    carrier_legend,
    drawing,
    group_of,
    haloed,
    name_of,
    text_px,
)
from optmodel.report.quantities import amount
from optmodel.report.svg import shortened, tag, tooltip

_TALLEST_PX, _BAR_PX, _STUB_PX = 170.0, 8.0, 24.0
_LEAST_SHARE = 1e-6
_AMBIENT = GREENS[3]


class Band(NamedTuple):
    source: str
    target: str
    carrier: str
    mwh: float


def net_bands(flows: Flows) -> list[Band]:
    """Opposed flows are netted, except at a meter. The smallest band of any other cycle is cut into two ends."""
    net: dict[tuple[str, str, str], float] = defaultdict(float)
    for flow in flows:
        source, target, carrier = flow["from"], flow["to"], flow["carrier"]
        if group_of(source) == "meters":
            source = f"ends.{name_of(source)}, bought"
        if group_of(target) == "meters":
            target = f"ends.{name_of(target)}, sold"
        net[source, target, carrier] += flow["mwh"]
        net[target, source, carrier] -= flow["mwh"]
    least_mwh, bands = _LEAST_SHARE * max(net.values(), default=0), list[Band]()
    for (source, target, carrier), mwh in sorted(net.items(), key=lambda item: -item[1]):
        if mwh <= least_mwh:
            break
        if leads_to(target, source, bands):
            bands.append(Band(source, f"ends.to {name_of(target)}", carrier, mwh))
            source = f"ends.from {name_of(source)}"
        bands.append(Band(source, target, carrier, mwh))
    return bands


def losses_mwh(bands: list[Band]) -> dict[str, float]:
    """What enters each unit or store and does not leave it. A gain from the surroundings is negative."""
    losses = {}
    for node in dict.fromkeys(band.target for band in bands if group_of(band.target) in ("units", "stores")):
        given = [band for band in bands if band.source == node]
        taken = [band for band in bands if band.target == node]
        makes_cold = any(band.carrier == COLD for band in given) and any(band.carrier != COLD for band in taken)
        taken_mwh = sum(band.mwh for band in taken)
        lost_mwh = taken_mwh - sum(band.mwh for band in given)
        if not makes_cold and abs(lost_mwh) > _LEAST_SHARE * taken_mwh:
            losses[node] = lost_mwh
    return losses


def sankey(flows: Flows, title: str) -> Drawing | None:
    """None where nothing flows."""
    if not (bands := net_bands(flows)):
        return None
    losses = losses_mwh(bands)
    through = {
        node: max(sum(band.mwh for band in bands if band[side] == node) for side in (0, 1))
        for each in bands
        for node in each[:2]
    }
    px_per_mwh = _TALLEST_PX / max(through.values())
    labels = {node: _label(node, bands, losses.get(node, 0)) for node in through}
    boxes = {
        node: Box(_BAR_PX, through[node] * px_per_mwh, max(text_px(name), 0.84 * text_px(figures), 76), 27)
        for node, (name, figures) in labels.items()
    }
    edges = [Edge(band.source, band.target, band.mwh * px_per_mwh) for band in bands]
    placed = place(boxes, edges, (14, 9), spread=False)
    parts = [
        _drawn_band(band, edge.thickness, route) for band, edge, route in zip(bands, edges, placed.routes, strict=True)
    ]
    for node, (name, figures) in labels.items():
        (x, y), height = placed.corners[node], boxes[node].height
        centred = {"x": x + _BAR_PX / 2, "text_anchor": "middle"}
        parts += [
            _stub(x, y + height, losses[node] * px_per_mwh) if node in losses else "",
            tag("rect", x=x, y=y, width=_BAR_PX, height=max(height, 1.0), fill="#4a5561"),
            haloed(name, **centred, y=y - 15, font_weight=650 if group_of(node) == "buses" else 400),
            haloed(figures, **centred, y=y - 4, font_size=10, fill="#5a6673"),
        ]
    legend = carrier_legend(band.carrier for band in bands)
    legend += [LegendEntry("Lost", NEUTRAL)] * any(mwh > 0 for mwh in losses.values())
    legend += [LegendEntry("Gained from the surroundings", _AMBIENT)] * any(mwh < 0 for mwh in losses.values())
    note = "Net flows in MWh."
    if any(group_of(node) == "stores" for node in through):
        note += " A store shows only what it loses or keeps, and not what passes through it."
    if any(band.carrier == COLD for band in bands):
        note += " Cooling is drawn as a product, so what makes it does not balance."
    return drawing(title, parts, placed, legend, note)


def _label(node: str, bands: list[Band], lost_mwh: float) -> tuple[str, str]:
    given_mwh, taken_mwh = (sum(band.mwh for band in bands if band[side] == node) for side in (0, 1))
    through_mwh = max(given_mwh, taken_mwh)
    figures = str(amount(through_mwh))
    if not lost_mwh and group_of(node) == "units" and taken_mwh and not isclose(given_mwh, taken_mwh, rel_tol=1e-4):
        figures = f"{amount(taken_mwh)} in, {amount(given_mwh)} out"
    if lost_mwh:
        word = "gained" if lost_mwh < 0 else "lost or kept" if group_of(node) == "stores" else "lost"
        figures = f"{figures} {word}" if lost_mwh == through_mwh else f"{figures} ({amount(abs(lost_mwh))} {word})"
    return shortened(name_of(node), LONGEST_NAME), figures


def _drawn_band(band: Band, thickness: float, route: list[Point]) -> str:
    half = max(thickness, 1) / 2
    upper, lower = [(x, y - half) for x, y in route], [(x, y + half) for x, y in reversed(route)]
    about = tooltip(f"{name_of(band.source)} → {name_of(band.target)}: {amount(band.mwh)} MWh")
    return tag("path", about, d=f"M{curve(upper)}L{curve(lower)}z", fill=CARRIERS[band.carrier], fill_opacity=0.6)


def _stub(x: float, bottom: float, lost_px: float) -> str:
    """A loss leaves to the right, and a gain enters from the left, below the bands."""
    thickness = max(abs(lost_px), 1)
    start, colour = (x + _BAR_PX, NEUTRAL) if lost_px > 0 else (x - _STUB_PX, _AMBIENT)
    tip = f"l8 {-thickness / 2:.1f}l-8 {-thickness / 2:.1f}" if lost_px > 0 else f"v{-thickness:.1f}"
    return tag("path", d=f"M{start:.1f} {bottom:.1f}h{_STUB_PX}{tip}h{-_STUB_PX}z", fill=colour)
