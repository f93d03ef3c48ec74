"""Why no network can serve a set of streams, in the plant's terms."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from optmodel.hen.matches.instance import Matches
from optmodel.hen.matches.intervals import Intervals
from optmodel.hen.matches.loads import least_shortfalls_kw
from optmodel.hen.pinch.utilities import shortfalls
from optmodel.inputs.table import quoted
from optmodel.solvers.control import Control


def explain_infeasibility(instance: Matches, intervals: Intervals, control: Control) -> str:
    """The most basic cause first: the utilities' temperatures, then who may meet whom, then who must."""
    faults = (
        list(shortfalls(instance.streams, instance.utilities))
        or list(_unserved(instance, intervals, control))
        or [_unmet_requirement(intervals)]
    )
    return "\n".join(f"Infeasible: {fault}" for fault in faults)


def _unserved(instance: Matches, intervals: Intervals, control: Control) -> Iterator[str]:
    is_restricted = instance.spec.forbidden or any(stream.only_with is not None for stream in instance.streams)
    cure = "Allow more matches in forbidden and only_with, or add" if is_restricted else "Add"
    for group, short_kw in least_shortfalls_kw(intervals, instance.utilities, control).items():
        names = quoted([name for name in group if np.dot(intervals.heat_kw[name], short_kw) > 0], 4)
        if group[0] in intervals.hot:
            fault, utility = f"of the heat of {names} has nowhere to go", "cold utility that returns cold enough"
        else:
            fault, utility = f"of the heating of {names} has no source", "hot utility that returns hot enough"
        yield f"{short_kw.sum():,.1f} kW {fault}. {cure} a {utility}."


def _unmet_requirement(intervals: Intervals) -> str:
    wishes = [f"{hot} to {cold} ({kw:,.1f} kW)" for (hot, cold), kw in intervals.required_kw.items()]
    return (
        f"the temperatures and duties leave no room for the required matches: {', '.join(wishes)}. "
        "Drop one, or lower its min_duty_kw."
    )
