"""The folder of results, written completely or not at all."""

from __future__ import annotations

import errno
import json
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from optmodel.errors import InputError
from optmodel.report.csv_file import write_csv
from optmodel.report.page import Page, render_html, template
from optmodel.report.strict_json import strict_json
from optmodel.report.workbook import write_workbook
from optmodel.result import Findings

SUMMARY = "summary.json"
WORKBOOK = "results.xlsx"
REPORT = "report.html"


def summary_json(findings: Findings) -> str:
    return strict_json(findings.summary, indent=2)


def load_writers() -> None:
    """Do now what `write_results` would do first, for a caller that has time to spare."""
    import_module("xlsxwriter")
    template()


def check_writable(folder: Path) -> None:
    """Raise now the InputError that `write_results` would raise after a long solve. Leaves no trace."""
    with _explained(folder), _scratch(folder, "new") as staged:
        (staged / SUMMARY).write_bytes(b"{}")
        for name in (SUMMARY, WORKBOOK, REPORT, *_earlier_csv_names(folder)):
            _check_replaceable(folder / name)


def write_results(findings: Findings, page: Page | None, folder: Path) -> Path:
    """Replace the results in `folder`, and return the report's path. Other files are left alone.

    Findings without a solution have no page, and only their summary is written.
    """
    if not findings.audit.passed and _earlier_summary(folder).get("audit", {}).get("passed"):
        raise InputError(f"{folder} keeps its earlier results. To save this failed run, choose another folder.")
    tables = {_csv_name(name): table for name, table in findings.tables.items()}
    with _explained(folder), _scratch(folder, "new") as staged:
        for name, table in tables.items():
            write_csv(table, staged / name)
        if page:
            write_workbook(findings, page, staged / WORKBOOK)
            (staged / REPORT).write_bytes(render_html(findings, page).encode(errors="replace"))
        (staged / SUMMARY).write_bytes(f"{summary_json(findings)}\n".encode())
        incoming = [*tables, WORKBOOK, REPORT, SUMMARY] if page else [SUMMARY]
        earlier = [*_earlier_csv_names(folder), WORKBOOK, REPORT] if _earlier_summary(folder) else []
        _swap(folder, staged, incoming, stale=[name for name in earlier if name not in incoming])
    return folder / (REPORT if page else SUMMARY)


def _swap(folder: Path, staged: Path, incoming: Sequence[str], stale: Sequence[str]) -> None:
    """Move the old files aside and the new ones in; on any failure, undo both.

    The summary leaves first and arrives last, so even a killed run never leaves it beside other results.
    """
    outgoing = [name for name in (*reversed(incoming), *stale) if os.path.lexists(folder / name)]
    for name in outgoing:
        _check_replaceable(folder / name)
    with _scratch(folder, "old", keep_on_error=True) as aside:
        try:
            for name in outgoing:
                (folder / name).replace(aside / name)
            for name in incoming:
                (staged / name).replace(folder / name)
        except BaseException:
            _roll_back(folder, staged, aside, incoming)
            raise


def _roll_back(folder: Path, staged: Path, aside: Path, incoming: Sequence[str]) -> None:
    # The disk says what has moved: Ctrl-C can fall between a move and any note of it.
    try:
        for name in incoming:
            if not (staged / name).exists():
                (folder / name).unlink()
        for path in list(aside.iterdir()):
            path.replace(folder / path.name)
        aside.rmdir()
    except OSError as error:
        raise InputError(
            f"Cannot write the results to {folder}, nor put all earlier ones back ({error.strerror}). "
            f"The rest of them are in {aside}."
        ) from error


@contextmanager
def _scratch(folder: Path, label: str, keep_on_error: bool = False) -> Iterator[Path]:
    """A passing folder inside `folder`, so on the same disk. Parents made for it go too, if still empty."""
    made = [path for path in (folder, *folder.parents) if not path.exists()]
    # Not `mkdtemp`: on Windows, files would carry its private permissions along when they move out.
    scratch = folder / f".optmodel-{label}-{os.urandom(4).hex()}"
    keep = keep_on_error
    try:
        scratch.mkdir(parents=True)
        yield scratch
        keep = False
    finally:
        if not keep:
            shutil.rmtree(scratch, ignore_errors=True)
        for path in made:
            with suppress(OSError):
                path.rmdir()


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            cure = "The disk is full. Free some space, or choose another folder."
        elif isinstance(error, NotADirectoryError | FileExistsError):
            cure = "A file has that name, or the name of a folder above it. Choose another folder."
        elif isinstance(error, PermissionError):
            cure = (
                f"Access to {error.filename or folder} was denied. "
                "If it is open in Excel or another program, close it; otherwise choose another folder."
            )
        else:
            cure = f"{error.strerror or error}. Choose another folder."
        raise InputError(f"Cannot write the results to {folder}. {cure}") from error


def _check_replaceable(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder, where a result file goes. Move it, or choose another folder.")
    if path.is_file():
        # Fails for a file that is write-protected, or that Excel holds open on Windows.
        path.open("r+b").close()


def _csv_name(table: str) -> str:
    if any(character in table for character in '/\\:*?"<>|\0'):
        raise InputError(f"The table {table!r} cannot be saved under that name. Use letters, digits and _.")
    return f"{table}.csv"


def _earlier_summary(folder: Path) -> dict[str, Any]:
    """Empty, if the folder has no summary or someone else's."""
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
        is_ours = isinstance(summary["tables"], list) and isinstance(summary["audit"], dict)
    except (OSError, ValueError, KeyError, TypeError):
        return {}
    return summary if is_ours else {}


def _earlier_csv_names(folder: Path) -> list[str]:
    """The files in `folder` that its summary lists as tables."""
    listed = {f"{table}.csv" for table in _earlier_summary(folder).get("tables", ())}
    return [path.name for path in folder.iterdir() if path.name in listed and path.is_file()]
