"""Write a model in the file formats that other solvers read."""

import tempfile
from pathlib import Path
from typing import Any

from optmodel.errors import InputError

FORMATS = (".mps", ".lp", ".nl")


def check_format(target: Path) -> None:
    if target.suffix.lower() not in FORMATS:
        raise InputError(f"{target}: the file's ending chooses the format. Use one of {', '.join(FORMATS)}.")


def export_model(model: Any, target: Path) -> None:
    import pyomo.environ  # noqa: F401 (registers the writers)
    from pyomo.core.base.label import LPFileLabeler, ShortNameLabeler

    ending = target.suffix.lower()
    # Readable names, numbered where two would come out alike. An .nl file has no names.
    names = ShortNameLabeler(200, "_", labeler=LPFileLabeler(), legalRegex=r"^[A-Za-z][ -~]*$")
    options = {".nl": {}, ".lp": {"labeler": names}, ".mps": {"labeler": names}}[ending]
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
            draft = Path(scratch, f"model{ending}")
            model.write(str(draft), io_options=options)
            draft.replace(target)
    except (ValueError, RuntimeError) as error:
        if "nonlinear" not in str(error):
            raise
        raise InputError(f"{target}: this model is not linear, which {ending} cannot hold. Export it as .nl.") from None
    except OSError as error:
        raise InputError(f"{target}: cannot be written ({error.strerror}). Choose another place.") from None
