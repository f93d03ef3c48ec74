"""Let one instance use the answer of another: a hot-water store takes its keys from a tank design."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from optmodel.errors import InputError
from optmodel.inputs.instance_file import read_document
from optmodel.solvers.control import Control
from optmodel.studies.kinds import KINDS


def with_designed_tanks(document: Mapping[str, Any], folder: Path, origin: str) -> Mapping[str, Any]:
    stores = document.get("stores")
    for name, store in stores.items() if isinstance(stores, Mapping) else ():
        if isinstance(store, Mapping) and isinstance(store.get("design"), str):
            try:
                designed = _designed_keys(folder / store["design"])
            except InputError as error:
                raise InputError(f"{origin}: stores.{name}.design: {error}") from None
            document = {**document, "stores": {**document["stores"], name: {**designed, **store}}}
    return document


def _designed_keys(file: Path) -> dict[str, Any]:
    document, study = read_document(file), KINDS["tank-design"]()
    if document.get("kind") != "tank-design":
        raise InputError(f'{file} is not of kind = "tank-design". Name one that is.')
    findings = study.solve(study.load(document, file.parent, str(file)), None, "auto", Control())
    if not findings.audit.passed:
        raise InputError(f"{file} has no sound design. {findings.explanation or 'Solve it to see why.'}")
    return dict(findings.details["store"])
