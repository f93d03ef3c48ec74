"""`optmodel export`"""

from pathlib import Path
from typing import Annotated

import typer

from optmodel.cli.options import Extensions, File, Settings, build_with, load_with
from optmodel.studies.export import check_format, export_model


def export(
    file: File,
    to: Annotated[Path, typer.Option(metavar="MODEL", help="The file to write: .mps, .lp or .nl.")],
    extend: Extensions = None,
    settings: Settings = None,
) -> None:
    """Write an instance's model for another solver."""
    check_format(to)
    export_model(build_with(load_with(file, settings), extend), to)
    print(f"Wrote {to}")
