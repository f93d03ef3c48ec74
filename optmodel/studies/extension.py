"""Apply a researcher's Python file to a model."""

import runpy
import sys
import traceback
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from optmodel.errors import InputError


def extend_model(model: Any, file: Path) -> None:
    """Call the file's `extend(model)`. What it prints goes to stderr, since stdout is for the result."""
    if not file.is_file():
        raise InputError(f"{file}: no such file. Name a Python file that defines extend(model).")
    try:
        with redirect_stdout(sys.stderr):
            extend = runpy.run_path(str(file)).get("extend")
            if not callable(extend):
                raise InputError(f"{file}: has no function extend(model). Define one.")
            extend(model)
    except InputError:
        raise
    except Exception as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(file)]
        place = f"{file}, line {lines[-1]}" if lines else file
        raise InputError(f"{place}: {type(error).__name__}: {error}") from error
