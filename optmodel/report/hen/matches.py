"""The report of the fewest matches."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from optmodel.report.charts import LegendEntry
from optmodel.report.colours import GREENS, INK, NEUTRAL, SIDES, paler
from optmodel.report.page import Block, Cell, Drawing, KeyFigure, Page, Section, Table
from optmodel.report.phrases import custom_objective_sentence
from optmodel.report.quantities import Number, Scale, amount, decimals_for, share
from optmodel.report.svg import shortened, tag, text, tooltip
from optmodel.result import Findings

_KINDS = {"Recovery": GREENS[0], "Heating": SIDES["hot"], "Cooling": SIDES["cold"]}
_LONGEST_LABEL, _LETTER_PX = 26, 7.5
_MOST_WITH_DUTIES = 14


def describe(findings: Findings) -> Page:
    streams = findings.tables["streams"]
    power, sides = Scale.of_power(streams["duty_kw"].sum() / 2), streams["side"].value_counts()
    return Page(
        headline=headline(findings),
        lead=" ".join(lead(findings)),
        scope=f"{sides.get('hot', 0)} hot and {sides.get('cold', 0)} cold streams",
        figures=key_figures(findings, power),
        sections=[
            Section("Matches", list(match_blocks(findings, power))),
            Section("Utilities", [utility_table(findings, power)] if len(findings.tables["utilities"]) else []),
        ],
    )


def headline(findings: Findings) -> str:
    count = findings.details["matches"]
    matches = "One match reaches" if count == 1 else f"{count} matches reach"
    return f"{matches} the least utility cost{', and no fewer can' if _is_fewest(findings) and count else ''}."


def lead(findings: Findings) -> Iterator[str]:
    if findings.details.get("custom_objective"):
        yield custom_objective_sentence(findings)
    elif not _is_fewest(findings) and findings.bound:
        yield f"At least {findings.bound:.0f} are needed."
    yield "A match is a hot and a cold stream or utility that exchange heat."
    if across := int((findings.tables["matches"]["pinch_regions"] > 1).sum()):
        yield f"Here {across} of them work{'s' * (across == 1)} on both sides of a pinch, with an exchanger on each."


def key_figures(findings: Findings, power: Scale) -> list[KeyFigure]:
    details = findings.details
    figures = [
        KeyFigure("Matches", Number(details["matches"]), "", "utilities included"),
        KeyFigure("Recovered", power.number(details["recovered_kw"]), power.unit, "between process streams"),
        KeyFigure("Heating", power.number(details["hot_utility_kw"]), power.unit),
        KeyFigure("Cooling", power.number(details["cold_utility_kw"]), power.unit),
    ]
    if cost := details["utility_cost_per_year"]:
        figures.append(KeyFigure("Utility cost", amount(cost), f"{findings.currency}/year"))
    return figures


def match_blocks(findings: Findings, power: Scale) -> Iterator[Block]:
    matches = findings.tables["matches"]
    if matches.empty:
        return
    yield matrix_drawing(findings, power)
    hot_kw, cold_kw = (matches.groupby(side)["duty_kw"].sum() for side in ("hot", "cold"))
    columns: dict[str, Iterable[Cell]] = {
        "Hot": matches["hot"],
        "Cold": matches["cold"],
        f"Duty ({power.unit})": map(power.number, matches["duty_kw"]),
        "Of the hot": map(share, matches["duty_kw"], matches["hot"].map(hot_kw)),
        "Of the cold": map(share, matches["duty_kw"], matches["cold"].map(cold_kw)),
    }
    if (is_across := matches["pinch_regions"] > 1).any():
        columns["Both sides of a pinch"] = ["yes" if across else "" for across in is_across]
    yield Table.of_columns("The matches, and their share of each partner's heat", columns)
    if is_across.any():
        pinches = " or ".join(f"{pinch_c:g}" for pinch_c in findings.details["pinch_shifted_c"])
        yield f"No heat passes {pinches} °C, in shifted temperatures."
    for stream in findings.tables["streams"].itertuples():
        if stream.exchanged_kw < 0.9999 * stream.duty_kw:
            used = f"{power.text(stream.exchanged_kw)} of its {power.text(stream.duty_kw)}"
            yield f"{stream.name} is soft, and exchanges {used}."
    yield "The duties are one way to use these matches. A network with them may need stream splits."


def matrix_drawing(findings: Findings, power: Scale) -> Drawing:
    """A row for each hot partner and a column for each cold one. A small matrix has room for the duties."""
    matches, utilities = findings.tables["matches"], set(findings.tables["utilities"]["name"])
    hot, cold = (_by_temperature(findings, side) for side in ("hot", "cold"))
    labels = {name: shortened(name, _LONGEST_LABEL) for name in (*hot, *cold)}
    is_roomy = len(cold) <= _MOST_WITH_DUTIES
    column_px, row_px = (64, 26) if is_roomy else (22, 20)
    longest_hot_px, longest_cold_px = (_LETTER_PX * max(len(labels[n]) for n in names) for names in (hot, cold))
    is_level = longest_cold_px <= column_px
    top_px, overhang_px = (22, 0) if is_level else (16 + 0.8 * longest_cold_px, 0.6 * longest_cold_px)
    width_px, height_px = column_px * len(cold), top_px + row_px * len(hot)
    xs = {name: column_px * (n + 0.5) for n, name in enumerate(cold)}
    ys = {name: top_px + row_px * (n + 0.5) for n, name in enumerate(hot)}

    rules = [*(f"M{x} {top_px}V{height_px}" for x in xs.values()), *(f"M0 {y}H{width_px}" for y in ys.values())]
    marks = [tag("path", d="".join(rules), stroke=paler(NEUTRAL, 0.6))]
    for name, x in xs.items():
        slant = {"text_anchor": "middle"} if is_level else {"transform": f"rotate(-55 {x} {top_px - 6})"}
        marks.append(text(labels[name], x=x, y=top_px - 6, font_size=12, **slant))
    for match in matches.itertuples():
        colour = _KINDS["Heating" if match.hot in utilities else "Cooling" if match.cold in utilities else "Recovery"]
        x, y = xs[match.cold], ys[match.hot]
        if is_roomy:
            mark = tag("rect", x=x - 29, y=y - 11, width=58, height=22, rx=4, fill=paler(colour, 0.55))
            mark += text(str(power.number(match.duty_kw)), x=x, y=y + 4, text_anchor="middle", font_size=11, fill=INK)
        else:
            radius_px = max(9.5 * math.sqrt(match.duty_kw / matches["duty_kw"].max()), 3)
            mark = tag("circle", cx=x, cy=y, r=radius_px, fill=colour)
        marks.append(tag("g", tooltip(f"{match.hot} to {match.cold}: {power.text(match.duty_kw)}"), mark))
    rows = [text(labels[name], x=0, y=y + 4) for name, y in ys.items()]
    return Drawing(
        title="Who heats whom",
        labels=tag("svg", *rows, width=longest_hot_px + 8, height=height_px),
        picture=tag("svg", *marks, width=width_px + overhang_px, height=height_px),
        width_px=longest_hot_px + 8 + width_px + overhang_px,
        legend=[LegendEntry(kind, colour) for kind, colour in _KINDS.items()],
        note="Hot partners are rows and cold ones columns, both from the hottest supply. "
        + (f"Duties are in {power.unit}." if is_roomy else "A larger dot is a larger duty."),
    )


def utility_table(findings: Findings, power: Scale) -> Table:
    utilities = findings.tables["utilities"]
    decimals = decimals_for(utilities["cost_per_year"].abs().max())
    return Table(
        "The cheapest loads",
        ["Utility", "Side", f"Load ({power.unit})", "Matches", f"Cost ({findings.currency}/year)"],
        [
            [u.name, u.side, power.number(u.duty_kw), Number(u.matches), Number(u.cost_per_year, decimals)]
            for u in utilities.itertuples()
        ],
        ["Total", "", "", "", Number(utilities["cost_per_year"].sum(), decimals)],
    )


def _is_fewest(findings: Findings) -> bool:
    is_count = not findings.details.get("custom_objective")
    return is_count and findings.audit.passed and findings.bound == findings.objective


def _by_temperature(findings: Findings, side: str) -> list[str]:
    supplies_c = {
        row.name: row.supply_c
        for table in ("utilities", "streams")
        for row in findings.tables[table].itertuples()
        if row.side == side and row.matches
    }
    return sorted(supplies_c, key=supplies_c.__getitem__, reverse=True)
