"""The warnings of a sweep: what makes its cases hard to compare, and what they warn of themselves."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from optmodel.studies.batch.case import Answer
from optmodel.studies.batch.plan import Plan

_MOST_WARNINGS = 8
_STORE_SIZES = (".volume_m3", ".capacity_mwh")


def doubts(plan: Plan, columns: Sequence[str], answers: Sequence[Answer]) -> Iterator[str]:
    def distinct(field: str) -> set[str]:
        return {str(value) for answer in answers if (value := answer.field(field))}

    for column in columns:
        if all(answer.field(column) is None for answer in answers):
            yield f"No case has {column} in its summary. Look up the field's name in a file under cases."
    if len(distinct("baseline.name")) > 1:
        yield "The cases have different baselines, so their savings do not compare. See baseline.name in sweep.csv."
    if len(distinct("aim")) > 1:
        yield (
            "Some cases have an NPV and others, which cannot run without the investment, an annual cost. These do not "
            "compare, so only cases of the first one's kind are ranked. See aim and annual_cost in sweep.csv."
        )
    for key in plan.keys:
        if key.startswith("stores.") and key.endswith(_STORE_SIZES) and len(distinct("savings.investment")) == 1:
            yield f"The investment stays the same as {key} varies. For NPVs that compare, write it as a cost curve."
    counts = Counter(warning for answer in answers for warning in answer.field("warnings") or ())
    for warning, count in counts.most_common(_MOST_WARNINGS):
        yield warning if count == len(answers) else f"In {count:,} of {len(answers):,} cases: {warning}"
    if len(counts) > _MOST_WARNINGS:
        yield f"{len(counts) - _MOST_WARNINGS:,} other warnings are in the files under cases."
