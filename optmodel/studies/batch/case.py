"""One run of an instance, packed with its files so that any machine can solve it, and what came of it."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

from optmodel.errors import InputError
from optmodel.inputs.instance_file import is_file_name, named_path
from optmodel.solvers.control import Control
from optmodel.studies.api import new_control

_VERSION = version("optmodel")
SOLVED = ("optimal", "feasible")
ANSWERED = (*SOLVED, "infeasible", "no_solution")
"""The statuses that running the case again would only repeat."""


@dataclass(frozen=True)
class Options:
    method: str
    gap: float
    time_limit_s: float | None

    def __post_init__(self) -> None:
        self.control()  # Refuses a bad gap or time limit before any case runs.

    def control(self) -> Control:
        return new_control(self.gap, self.time_limit_s)


@dataclass(frozen=True)
class Attachment:
    """A file that a case reads."""

    given: str
    """Its path, as the user wrote it."""
    content: bytes = field(repr=False)

    @cached_property
    def place(self) -> str:
        """A relative path that keeps the file's name, which messages quote."""
        name = self.given.replace("\\", "/").rpartition("/")[2]
        return f"{hashlib.sha256(self.content).hexdigest()[:16]}/{name}"


@dataclass(frozen=True)
class Case:
    document: Mapping[str, Any]
    """It names each of its files by that file's `place`."""
    origin: str
    files: tuple[Attachment, ...]
    extensions: tuple[Attachment, ...]
    options: Options

    @cached_property
    def id(self) -> str:
        """The same for the same keys, data, extensions, options and release."""
        parts = [self.document, [each.place for each in self.extensions], vars(self.options), _VERSION]
        return hashlib.sha256(json.dumps(parts, default=_in_full).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Answer:
    status: str
    """That of a result; or `bad_input`, `failed_audit`, `error` or `not_run`."""
    message: str = ""
    summary: Mapping[str, Any] = field(default_factory=dict)
    """Empty unless the study ran to its end with nothing against it."""
    objective_title: str = "Objective"
    is_maximised: bool = False
    seconds: float | None = None
    peak_mb: float | None = None

    @property
    def is_solved(self) -> bool:
        return self.status in SOLVED

    def field(self, dotted: str) -> Any:
        """An entry of the summary, such as `savings.npv`; None if it has none."""
        return entry_at(self.summary, dotted)


NOT_RUN = Answer("not_run")


def entry_at(table: Any, dotted: str) -> Any:
    for key in dotted.split("."):
        table = table.get(key) if isinstance(table, Mapping) else None
    return table


class Packer:
    """Makes cases. It reads each file once, so all cases see the same data and share it in memory."""

    def __init__(self, folder: Path, origin: str, extensions: Sequence[Path] = ()) -> None:
        self._folder, self._origin = folder, origin
        self._read: dict[str, Attachment | None] = {}
        try:
            self._extensions = tuple(Attachment(str(file), file.read_bytes()) for file in extensions)
        except OSError as error:
            raise InputError(f"{error.filename}: cannot be read ({error.strerror}). Name a Python file.") from None

    def case(self, document: Mapping[str, Any], options: Options) -> Case:
        files: dict[str, Attachment] = {}

        def packed(key: str, value: Any) -> Any:
            if isinstance(value, Mapping):
                return {inner: packed(inner, entry) for inner, entry in value.items()}
            if isinstance(value, list):
                return [packed(key, entry) for entry in value]
            if _names_a_file(key, value) and (file := self._attachment(str(value))):
                return files.setdefault(file.place, file).place
            return value

        keys = packed("", document)
        return Case(keys, self._origin, tuple(files.values()), self._extensions, options)

    def _attachment(self, given: str) -> Attachment | None:
        """A file that cannot be read is left for the case to report."""
        if given not in self._read:
            path = named_path(self._folder, given)
            try:
                self._read[given] = Attachment(given, path.read_bytes()) if path.is_file() else None
            except OSError:
                self._read[given] = None
        return self._read[given]


def _names_a_file(key: str, value: Any) -> bool:
    key = key.rpartition(".")[2]  # A scenario may set a dotted key.
    if not isinstance(value, str | Path) or key == "name":
        return False
    return key == "file" or is_file_name(str(value))


def _in_full(value: Any) -> Any:
    """The text of an array or a Series leaves out its middle."""
    if hasattr(value, "tolist"):
        return [value.tolist(), [str(label) for label in getattr(value, "index", ())]]
    return str(value)
