"""From the cells of a list of exchangers to their keys."""

from __future__ import annotations

from optmodel.hen.tables.cells import Cells, Row
from optmodel.inputs.numbers import is_missing


def exchanger_rows(cells: Cells) -> list[Row]:
    """An exchanger with a row for each period becomes one, with a duty for each."""
    block, exchangers = cells.block, list[Row]()
    by_period: dict[str, dict[str, float]] = {}
    for number, row in enumerate(block.rows, start=1):
        for side in ("hot", "cold"):
            if is_missing(block.text(row, side)):
                cells.refuse(row, side, f"is empty. Name the {side} stream or utility.")
        name = block.text(row, "name") or block.text(row, "number") or f"E{number}"
        duty_kw, period = cells.number(row, "duty"), block.text(row, "period")
        is_repeat = bool(period) and name in by_period
        if period:
            duties_kw = by_period.setdefault(name, {})
            duties_kw |= {} if duty_kw is None else {period: duty_kw}
        if not is_repeat:
            exchangers.append(
                Row.of(
                    block.table.where(row),
                    name=name,
                    hot=block.text(row, "hot"),
                    cold=block.text(row, "cold"),
                    stage=cells.number(row, "stage"),
                    area_m2=cells.number(row, "area"),
                    duty_kw=None if period else duty_kw,
                    hot_share=cells.number(row, "hot_share"),
                    cold_share=cells.number(row, "cold_share"),
                    fixed=cells.flag(row, "fixed"),
                )
            )
    for exchanger in exchangers:
        if duties_kw := by_period.get(exchanger.keys["name"], {}):
            exchanger.keys["duty_kw"] = duties_kw
    return exchangers
