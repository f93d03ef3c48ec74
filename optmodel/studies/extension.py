"""A researcher's Python file: it may define types of unit, and change the model."""

import importlib.util
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from importlib.machinery import SourceFileLoader
from pathlib import Path
from typing import Any

from optmodel.errors import InputError
from optmodel.inputs.instance import Instance
from optmodel.studies.api import build


class Extension:
    """Runs the file at once, since its types must be known before an instance is read."""

    def __init__(self, file: Path) -> None:
        if not file.is_file():
            raise InputError(f"{file}: no such file. Name a Python file that defines extend(model).")
        self._file, name = file, f"optmodel_extension_{len(sys.modules)}"
        loader = SourceFileLoader(name, str(file))
        spec = importlib.util.spec_from_loader(name, loader)
        assert spec
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        with self.blamed():
            exec(loader.source_to_code(file.read_bytes(), str(file)), vars(module))
        self._extend = getattr(module, "extend", None)
        if not (self.changes_model or any(hasattr(each, "derived_keys") for each in vars(module).values())):
            raise InputError(f"{file}: has neither a function extend(model) nor a subclass of optmodel.Unit. Add one.")

    @property
    def changes_model(self) -> bool:
        return callable(self._extend)

    def apply(self, model: Any) -> None:
        if callable(self._extend):
            with self.blamed():
                self._extend(model)

    @contextmanager
    def blamed(self, always: bool = True) -> Iterator[None]:
        """An error becomes one that names the file's line; unless `always`, only one that passed through the file.

        What the file prints goes to stderr, since stdout is for the result.
        """
        try:
            with redirect_stdout(sys.stderr):
                yield
        except InputError:
            raise
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == str(self._file)]
            if not (lines or always):
                raise
            place = f"{self._file}, line {lines[-1]}" if lines else self._file
            raise InputError(f"{place}: {type(error).__name__}: {error}") from error


@contextmanager
def extensions_from(files: Iterable[Path] | None) -> Iterator[list[Extension]]:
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


def problem_with(instance: Instance, extensions: list[Extension]) -> Any:
    """The instance itself unless a file changes the model, since a search is quicker if it builds its own."""
    return build_with(instance, extensions) if any(each.changes_model for each in extensions) else instance
