"""Load the instance of `min-matches`."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NoReturn

from optmodel.errors import InputError
from optmodel.hen.matches.schema import MatchesSpec
from optmodel.hen.process import Process, load_process
from optmodel.hen.streams import Stream, Utility
from optmodel.inputs.section import suggestion

Matches = Process[MatchesSpec]
Match = tuple[str, str]
"""The names of a hot and a cold stream or utility."""

_REQUIRED_SHARE = 0.01


def load_matches(document: Mapping[str, Any], folder: Path, origin: str) -> Matches:
    instance = load_process(MatchesSpec, document, folder, origin)
    _check_names(instance)
    return instance


def allowed_matches(instance: Matches) -> list[Match]:
    """Whatever their temperatures. Two utilities never meet."""
    barred = {(pair.hot, pair.cold) for pair in instance.spec.forbidden}
    utilities = {utility.name for utility in instance.utilities}
    only_with = {stream.name: stream.only_with for stream in instance.streams if stream.only_with is not None}
    return [
        (hot, cold)
        for hot in names_of(instance, "hot")
        for cold in names_of(instance, "cold")
        if (hot, cold) not in barred
        and not {hot, cold} <= utilities
        and cold in only_with.get(hot, [cold])
        and hot in only_with.get(cold, [hot])
    ]


def required_kw(instance: Matches) -> dict[Match, float]:
    """The least duty of each required match."""
    return {
        (pair.hot, pair.cold): pair.min_duty_kw
        or _REQUIRED_SHARE * min(s.duty_kw for s in instance.streams if s.name in (pair.hot, pair.cold))
        for pair in instance.spec.required
    }


def names_of(instance: Matches, side: str) -> list[str]:
    partners: list[Stream | Utility] = [*instance.streams, *instance.utilities]
    return [partner.name for partner in partners if partner.side == side]


def _check_names(instance: Matches) -> None:
    def refuse(key: str, fault: str) -> NoReturn:
        raise InputError(f"{instance.origin}: {key}: {fault}")

    if not instance.streams:
        refuse("streams", "none of them carries any heat. Check their duties.")
    spec = instance.spec
    names = [*names_of(instance, "hot"), *names_of(instance, "cold"), *(row.name for row in spec.streams)]
    for stream in instance.streams:
        for partner in sorted((stream.only_with or frozenset()) - set(names)):
            refuse(f"streams.{stream.name}.only_with", f'"{partner}" is not known. {suggestion(partner, names)}')
    for key, pairs in (("forbidden", spec.forbidden), ("required", spec.required)):
        for number, pair in enumerate(pairs, start=1):
            for side, name in (("hot", pair.hot), ("cold", pair.cold)):
                if name not in (known := names_of(instance, side)):
                    refuse(f"{key}.{number}", f'"{name}" is not a {side} stream or utility. {suggestion(name, known)}')
    allowed = set(allowed_matches(instance))
    for number, pair in enumerate(spec.required, start=1):
        if (pair.hot, pair.cold) not in allowed:
            refuse(f"required.{number}", f"{pair.hot} may not heat {pair.cold}. Drop the match, or allow it.")
