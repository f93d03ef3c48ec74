"""The streams and utilities of a site, read and checked: what every study of heat recovery starts from."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

from optmodel.errors import InputError
from optmodel.hen.schema import ProcessSpec
from optmodel.hen.streams import Stream, Utility, streams_of, utilities_of
from optmodel.inputs.instance import Instance
from optmodel.inputs.validation import validate

Spec = TypeVar("Spec", bound=ProcessSpec)


@dataclass(frozen=True, kw_only=True, eq=False)
class Process(Instance, Generic[Spec]):
    spec: Spec = field(repr=False)
    streams: tuple[Stream, ...] = field(repr=False)
    """Those that belong to no one period."""
    utilities: tuple[Utility, ...] = field(repr=False)


def load_process(schema: type[Spec], document: Mapping[str, Any], folder: Path, origin: str) -> Process[Spec]:
    spec = validate(schema, document, origin)
    _check_distinct([*{row.name for row in spec.streams}, *(row.name for row in spec.utilities)], origin)
    return Process(
        kind=spec.kind,
        name=spec.name or Path(origin).stem,
        currency=spec.currency,
        origin=origin,
        input_hash=hashlib.sha256(spec.model_dump_json(exclude={"name"}, exclude_defaults=True).encode()).hexdigest(),
        spec=spec,
        streams=streams_of(spec),
        utilities=utilities_of(spec),
    )


def _check_distinct(names: Iterable[str], origin: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f'{origin}: the utility "{name}" shares its name with a stream or utility. Rename one.')
