"""The arguments that several commands share."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from optmodel.errors import InputError
from optmodel.inputs.instance import Instance
from optmodel.inputs.instance_file import parse_value
from optmodel.studies.api import build, load
from optmodel.studies.extension import Extension

File = Annotated[Path, typer.Argument(metavar="FILE", help="The instance file.", show_default=False)]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in stores.tank.capacity_mwh=20. Repeatable."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")]
Extensions = Annotated[
    list[Path] | None,
    typer.Option("--extend", metavar="FILE.py", help="Use this file's extend(model) and unit types. Repeatable."),
]


def load_with(file: Path, settings: list[str] | None) -> Instance:
    return load(file, overrides_of(settings))


def overrides_of(settings: list[str] | None) -> dict[str, Any]:
    overrides = {}
    for setting in settings or ():
        key, equals, value = setting.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {setting}: write KEY=VALUE, as in stores.tank.capacity_mwh=20.")
        overrides[key.strip()] = parse_value(value)
    return overrides


@contextmanager
def extensions_from(files: list[Path] | None) -> Iterator[list[Extension]]:
    """Within the block, an error that comes from one of the files names its line."""
    extensions = [Extension(file) for file in files or ()]
    with ExitStack() as stack:
        for extension in extensions:
            stack.enter_context(extension.blamed(always=False))
        yield extensions


def build_with(instance: Instance, extensions: list[Extension]) -> Any:
    model = build(instance)
    for extension in extensions:
        extension.apply(model)
    return model
