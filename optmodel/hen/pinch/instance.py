"""The keys of a pinch study, and its instance."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from optmodel.errors import InputError
from optmodel.hen.process import Process, load_process, periods_of
from optmodel.hen.schema import Approach, ProcessSpec
from optmodel.hen.streams import Stream, streams_of
from optmodel.inputs.section import suggestion
from optmodel.inputs.table import quoted


class PinchSpec(ProcessSpec):
    """The least heating and cooling that the streams need, and the cheapest utilities to supply them."""

    kind: Literal["pinch"] = Field(description="The kind of study.")
    same_approach_for_all: bool = Field(False, description="Whether `min_approach_k` overrides every own share.")
    period: str | None = Field(None, description="The period to study, where streams have one. By default the first.")
    scan_k: list[Approach] = Field(
        [0, 2.5, 5, 7.5, 10, 15, 20, 25, 30, 40], max_length=200, description="Approaches to compare, each for all."
    )
    utilities_must_suffice: bool = Field(
        True, description="Whether utilities that cannot do the job make the study infeasible, or only a warning."
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class Pinch(Process[PinchSpec]):
    """Its streams are those of its period."""

    period: str | None


def load_pinch(document: Mapping[str, Any], folder: Path, origin: str) -> Pinch:
    process = load_process(PinchSpec, document, folder, origin)
    spec, warnings = process.spec, process.warnings
    periods = periods_of(spec)
    if spec.period not in (None, *periods):
        cure = suggestion(str(spec.period), periods) if periods else "Leave it out."
        raise InputError(f'{origin}: no stream has the period "{spec.period}". {cure}')
    period = spec.period or next(iter(periods), None)
    if len(periods) > 1 and spec.period is None:
        warnings += (
            f'The streams have the periods {quoted(periods)}. These targets are for "{period}". '
            f'Choose with --period, or with period = "{periods[1]}".',
        )
    streams, utilities = streams_of(spec, period), process.utilities
    if not streams:
        raise InputError(f"{origin}: none of the streams carries any heat. Check their duties.")
    if spec.same_approach_for_all:
        streams = with_approach(streams, spec.min_approach_k)
        utilities = tuple(replace(utility, approach_share_k=spec.min_approach_k / 2) for utility in utilities)
    return Pinch(**vars(replace(process, streams=streams, utilities=utilities, warnings=warnings)), period=period)


def with_approach(streams: Iterable[Stream], approach_k: float) -> tuple[Stream, ...]:
    return tuple(
        replace(stream, segments=tuple(replace(part, approach_share_k=approach_k / 2) for part in stream.segments))
        for stream in streams
    )
