"""A layered layout of a graph without cycles (Sugiyama, Tagawa and Toda, 1981), from left to right."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter
from itertools import combinations, pairwise
from statistics import fmean
from typing import NamedTuple

Point = tuple[float, float]
Hop = tuple[Hashable, Hashable]

_SWEEPS = 12
_MARGIN_PX = 6.0
_PAGE_PX = 1060.0


class Box(NamedTuple):
    width: float
    height: float
    label_width: float = 0.0
    label_height: float = 0.0
    """The room for a label, centred above the box."""


class Edge(NamedTuple):
    left: str
    right: str
    thickness: float
    trunk: Hashable = None
    """Edges with the same trunk, if not None, run as one line for as long as they can."""


@dataclass(frozen=True)
class Placement:
    corners: dict[str, Point]
    """Of each box, top left."""
    routes: list[list[Point]]
    """Of each edge: pairs of points, each of which spans the gap between two layers."""
    width: float
    height: float


def leads_to(start: str, goal: str, edges: Iterable[Sequence[object]]) -> bool:
    """Each edge begins with its two ends."""
    pairs, reached = [edge[:2] for edge in edges], {start}
    while more := {str(right) for left, right in pairs if left in reached} - reached:
        reached |= more
    return goal in reached


def place(boxes: Mapping[str, Box], edges: Sequence[Edge], gap_px: Point, spread: bool) -> Placement:
    """The edges at one side of a box are `spread` over its height, or else stacked from its top."""
    layer, sizes = _layers(boxes, edges), dict[Hashable, Box](boxes.items())
    chains, hops = [], dict[Hop, float]()
    for number, edge in enumerate(edges):
        between = range(layer[edge.left] + 1, layer[edge.right])
        bends = [(edge.trunk or number, each) for each in between]
        layer.update(zip(bends, between, strict=True))
        sizes.update(dict.fromkeys(bends, Box(0, 0 if spread else edge.thickness)))
        chains.append(list(pairwise([edge.left, *bends, edge.right])))
        hops |= dict.fromkeys(chains[-1], edge.thickness)
    columns = [[node for node in sizes if layer[node] == each] for each in range(max(layer.values(), default=0) + 1)]
    middle = _middles(columns, sizes, list(hops), gap_px[1])
    highest = min((middle[node] - box.height / 2 - box.label_height for node, box in sizes.items()), default=0)
    top = {node: middle[node] - box.height / 2 - highest + _MARGIN_PX for node, box in sizes.items()}

    left, right, x = {}, {}, _MARGIN_PX
    widths = [max((max(sizes[node].width, sizes[node].label_width) for node in each), default=0) for each in columns]
    # Many layers have steep edges, which read better with the room that the page has left.
    between_px = max(gap_px[0], min(9.0 * len(columns), (_PAGE_PX - sum(widths)) / len(columns)))
    for column, width in zip(columns, widths, strict=True):
        widest = max((sizes[node].width for node in column), default=0)
        for node in column:
            half = (sizes[node].width or widest) / 2
            left[node], right[node] = x + width / 2 - half, x + width / 2 + half
        x += width + between_px

    def ports(side: int) -> dict[Hop, float]:
        heights, at = {}, defaultdict(list)
        for hop in sorted(hops, key=lambda hop: middle[hop[1 - side]]):
            at[hop[side]].append(hop)
        for node, own in at.items():
            scale, y = sizes[node].height / sum(hops[hop] for hop in own) if spread else 1, top[node]
            for hop in own:
                heights[hop] = y + hops[hop] * scale / 2
                y += hops[hop] * scale
        return heights

    leaving, arriving = ports(0), ports(1)
    routes = [
        [point for hop in chain for point in ((right[hop[0]], leaving[hop]), (left[hop[1]], arriving[hop]))]
        for chain in chains
    ]
    height = max((top[node] + box.height for node, box in sizes.items()), default=0) + _MARGIN_PX
    return Placement({node: (left[node], top[node]) for node in boxes}, routes, x - between_px + _MARGIN_PX, height)


def curve(route: Sequence[Point]) -> str:
    """The commands of an SVG path, without the first letter, that pass each point level."""
    bends = (
        f"C{(x0 + x1) / 2:.1f} {y0:.1f} {(x0 + x1) / 2:.1f} {y1:.1f} {x1:.1f} {y1:.1f}"
        for (x0, y0), (x1, y1) in pairwise(route)
    )
    return f"{route[0][0]:.1f} {route[0][1]:.1f}{''.join(bends)}"


def _layers(boxes: Mapping[str, Box], edges: Sequence[Edge]) -> dict[Hashable, int]:
    """Each node as far left as it can be, and then as near to what it feeds as does not lengthen its edges."""
    before = {node: [edge.left for edge in edges if edge.right == node] for node in boxes}
    order, layer = list(TopologicalSorter(before).static_order()), dict[Hashable, int]()
    for node in order:
        layer[node] = max((layer[each] + 1 for each in before[node]), default=0)
    for node in reversed(order):
        after = [layer[edge.right] for edge in edges if edge.left == node]
        if after and len(after) >= len(before[node]):
            layer[node] = min(after) - 1
    return layer


def _middles(
    columns: list[list[Hashable]], sizes: Mapping[Hashable, Box], hops: list[Hop], gap_px: float
) -> dict[Hashable, float]:
    """Sweep to and fro by barycentres, keep the order with the fewest crossings, and straighten the edges."""
    before, after = defaultdict(list), defaultdict(list)
    for left, right in hops:
        before[right].append(left)
        after[left].append(right)
    middle = dict.fromkeys(sizes, 0.0)

    def settle(column: list[Hashable], *sides: Mapping[Hashable, list[Hashable]], reorder: bool) -> None:
        near = {node: [each for side in sides for each in side[node]] for node in column}
        wish = {
            node: fmean(middle[each] for each in near[node] or before[node] + after[node] or [node]) for node in column
        }
        if reorder:
            column.sort(key=wish.__getitem__)
        middle.update(_packed(column, wish, sizes, gap_px))

    def crossings() -> int:
        gaps = ([(middle[left], middle[right]) for left in column for right in after[left]] for column in columns)
        return sum((a[0] - b[0]) * (a[1] - b[1]) < 0 for gap in gaps for a, b in combinations(gap, 2))

    for column in columns:
        settle(column, reorder=False)
    tried = []
    for sweep in range(_SWEEPS):
        for column in columns[:: 1 if sweep % 2 else -1]:
            settle(column, before if sweep % 2 else after, reorder=True)
        tried.append((crossings(), dict(middle)))
    middle.update(min(tried, key=lambda each: each[0])[1])
    for column in columns * _SWEEPS:
        settle(sorted(column, key=middle.__getitem__), before, after, reorder=False)
    return middle


def _packed(
    column: list[Hashable], wish: Mapping[Hashable, float], sizes: Mapping[Hashable, Box], gap_px: float
) -> dict[Hashable, float]:
    """The middles nearest to those wished for at which no two boxes touch: pool adjacent violators."""
    offsets, y, pools = [], 0.0, list[list[float]]()
    for node in column:
        box = sizes[node]
        offsets.append(y + box.label_height + box.height / 2)
        y += box.label_height + box.height + gap_px
        pools.append([wish[node] - offsets[-1]])
        while len(pools) > 1 and fmean(pools[-2]) > fmean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    shifts = [fmean(pool) for pool in pools for _ in pool]
    return {node: offset + shift for node, offset, shift in zip(column, offsets, shifts, strict=True)}
