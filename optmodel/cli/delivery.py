"""Hand a result over: to the terminal, and to its folder."""

import sys
from pathlib import Path

from optmodel.cli.exits import Exit, exit_status
from optmodel.errors import InputError
from optmodel.studies.api import Result
from optmodel.studies.kinds import KINDS


def deliver(result: Result, folder: Path, as_json: bool) -> None:
    from rich.console import Console

    from optmodel.report.files import summary_json
    from optmodel.report.terminal import print_summary

    if result.objective is None:
        print(*result.warnings, result.explanation, sep="\n", file=sys.stderr)
    if as_json:
        print(summary_json(result))
    elif result.objective is not None:
        print_summary(result, KINDS[result.kind]().describe(result), Console())
    try:
        written = result.write(folder)
    except InputError as error:
        if exit_status(result) == Exit.SOLVED:
            raise
        print(error, file=sys.stderr)
    else:
        if result.objective is not None:
            print(f"Report: {written.resolve()}", file=sys.stderr if as_json else sys.stdout)
