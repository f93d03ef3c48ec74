"""Recheck a pinch study from its instance and its results, by a sweep of its own over the temperatures."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from optmodel.result import Audit, Findings

if TYPE_CHECKING:
    from optmodel.hen.pinch.instance import Pinch
    from optmodel.hen.streams import Stream

_TOLERANCE = 1e-6
Piece = tuple[float, float, float]
"""Two shifted temperatures and the kW between them, negative for a demand."""


def audit(pinch: Pinch, findings: Findings, has_own_objective: bool) -> Audit:
    auditor = _Auditor(pinch, findings, _TOLERANCE * sum(stream.duty_kw for stream in pinch.streams))
    checks = {
        "every stream reaches its target, unless that is soft": auditor.duties(),
        "heat balances, and never passes to a higher shifted temperature": auditor.balance(),
        "no less heating or cooling can do, in the whole, each zone and each step of the scan": auditor.least(),
        "no heat passes a pinch": auditor.pinches(),
        "the utilities do the job at their temperatures, for the cost given": auditor.mix(),
        "the objective is that of the results": () if has_own_objective else auditor.objective(),
    }
    return Audit(tuple(checks), tuple(fault for faults in checks.values() for fault in faults))


@dataclass(frozen=True)
class _Auditor:
    pinch: Pinch
    findings: Findings
    slack_kw: float

    def duties(self) -> Iterator[str]:
        for column in ("used_kw", "used_in_mix_kw"):
            used_kw = self._by_name("streams", column)
            for stream in self.pinch.streams:
                least_kw = 0 if stream.soft else stream.duty_kw
                if not least_kw - self.slack_kw <= used_kw.get(stream.name, 0) <= stream.duty_kw + self.slack_kw:
                    yield f"{stream.name} exchanges {used_kw.get(stream.name, 0):,.1f} of {stream.duty_kw:,.1f} kW."

    def balance(self) -> Iterator[str]:
        details = self.findings.details
        yield from self._cascade(self._used("used_kw"), details["hot_utility_kw"], details["cold_utility_kw"])

    def least(self) -> Iterator[str]:
        streams = self.pinch.streams
        yield from self._compare("The whole", self.findings.details, streams)
        for row in self._rows("zones"):
            yield from self._compare(f"Zone {row['zone']}", row, [s for s in streams if s.zone == row["zone"]])
        for row in self._rows("approach_scan"):
            yield from self._compare(f"The scan at {row['approach_k']:g} K", row, streams, row["approach_k"] / 2)

    def pinches(self) -> Iterator[str]:
        details = self.findings.details
        marks = [(pinch_c, pinch_c, 0.0) for pinch_c in details["pinch_shifted_c"]]
        sweep = list(_sweep([*self._used("used_kw"), *marks]))
        for pinch_c in details["pinch_shifted_c"]:
            flow_kw = details["hot_utility_kw"] + min(kw for level_c, kw in sweep if abs(level_c - pinch_c) < 1e-6)
            if flow_kw > self.slack_kw:
                yield f"{flow_kw:,.1f} kW pass the pinch at {pinch_c:g} °C."

    def mix(self) -> Iterator[str]:
        duties_kw, pieces, cost = self._by_name("utilities", "duty_kw"), self._used("used_in_mix_kw"), 0.0
        if not (duties_kw and self.pinch.utilities):
            return
        for utility in self.pinch.utilities:
            duty_kw, sign = duties_kw.get(utility.name, 0), 1 if utility.side == "hot" else -1
            if duty_kw < -self.slack_kw:
                yield f"{utility.name} has a negative duty."
            shift_k = -sign * utility.approach_share_k
            pieces.append((utility.supply_c + shift_k, utility.target_c + shift_k, sign * duty_kw))
            cost += duty_kw * utility.price_per_kw_year
        yield from (f"With the utilities: {fault}" for fault in self._cascade(pieces, 0, 0))
        if abs(cost - (self.findings.details["utility_cost_per_year"] or 0)) > _TOLERANCE * max(abs(cost), 1):
            yield f"The utilities cost {cost:,.2f} a year, which is not the cost given."

    def objective(self) -> Iterator[str]:
        details, rows = self.findings.details, self._rows("utilities")
        hot_kw = sum(row["duty_kw"] for row in rows if row["side"] == "hot") if rows else details["hot_utility_kw"]
        expected = hot_kw if details["utility_cost_per_year"] is None else details["utility_cost_per_year"]
        slack = self.slack_kw * max([1, *(abs(utility.price_per_kw_year) for utility in self.pinch.utilities)])
        if self.findings.objective is None or abs(self.findings.objective - expected) > slack:
            yield f"The objective should be {expected:,.2f}."

    def _cascade(self, pieces: Sequence[Piece], hot_kw: float, cold_kw: float) -> Iterator[str]:
        level_c, surplus_kw = min(_sweep(pieces), key=lambda point: point[1], default=(0.0, 0.0))
        if hot_kw + surplus_kw < -self.slack_kw:
            yield f"{-hot_kw - surplus_kw:,.1f} kW are lacking above the shifted {level_c:g} °C."
        if abs(excess_kw := hot_kw + sum(piece[2] for piece in pieces) - cold_kw) > self.slack_kw:
            yield f"The heat balance is off by {excess_kw:,.1f} kW."

    def _compare(
        self, label: str, claimed: dict[str, Any], streams: Sequence[Stream], share_k: float | None = None
    ) -> Iterator[str]:
        """Heating must cover the greatest deficit above a temperature, cooling the greatest surplus below one."""
        for side in ("hot", "cold"):
            counted = (stream for stream in streams if stream.side == side or not stream.soft)
            pieces = [piece for stream in counted for piece in _pieces(stream, stream.duty_kw, share_k)]
            surpluses_kw = [0.0, *(kw for _, kw in _sweep(pieces))]
            least_kw = (0 if side == "hot" else surpluses_kw[-1]) - min(surpluses_kw)
            if abs(claimed[f"{side}_utility_kw"] - least_kw) > self.slack_kw:
                yield f"{label} needs {least_kw:,.1f} kW of {side} utility, not {claimed[f'{side}_utility_kw']:,.1f}."

    def _used(self, column: str) -> list[Piece]:
        used_kw = self._by_name("streams", column)
        return [piece for stream in self.pinch.streams for piece in _pieces(stream, used_kw.get(stream.name, 0))]

    def _rows(self, table: str) -> list[dict[str, Any]]:
        return self.findings.tables[table].to_dict("records") if table in self.findings.tables else []

    def _by_name(self, table: str, column: str) -> dict[str, float]:
        return {row["name"]: row[column] for row in self._rows(table)}


def _pieces(stream: Stream, used_kw: float, share_k: float | None = None) -> Iterator[Piece]:
    sign = 1 if stream.side == "hot" else -1
    for segment in stream.segments:
        heat_kw = min(max(used_kw, 0), segment.duty_kw)
        used_kw -= heat_kw
        start_c = segment.supply_c - sign * (segment.approach_share_k if share_k is None else share_k)
        yield start_c, start_c + (segment.target_c - segment.supply_c) * heat_kw / segment.duty_kw, sign * heat_kw


def _sweep(pieces: Iterable[Piece]) -> Iterator[tuple[float, float]]:
    """From the top down: each temperature and the surplus above it, without and with its latent heat."""
    steps_kw, bends_kw_per_k = defaultdict[float, float](float), defaultdict[float, float](float)
    for first_c, second_c, heat_kw in pieces:
        low_c, high_c = sorted((round(first_c, 7), round(second_c, 7)))
        if low_c == high_c:
            steps_kw[high_c] += heat_kw
        else:
            bends_kw_per_k[high_c] += heat_kw / (high_c - low_c)
            bends_kw_per_k[low_c] -= heat_kw / (high_c - low_c)
    surplus_kw = slope_kw_per_k = previous_c = 0.0
    for level_c in sorted({*steps_kw, *bends_kw_per_k}, reverse=True):
        surplus_kw += slope_kw_per_k * (previous_c - level_c)
        yield level_c, surplus_kw
        surplus_kw += steps_kw[level_c]
        yield level_c, surplus_kw
        slope_kw_per_k, previous_c = slope_kw_per_k + bends_kw_per_k[level_c], level_c
