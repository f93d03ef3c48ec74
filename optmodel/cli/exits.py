"""The exit status of a command."""

from enum import IntEnum

from optmodel.result import Findings


class Exit(IntEnum):
    SOLVED = 0
    FAILED = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_SOLUTION = 4


def exit_status(findings: Findings) -> Exit:
    if findings.status == "infeasible":
        return Exit.INFEASIBLE
    if findings.status == "no_solution":
        return Exit.NO_SOLUTION
    return Exit.SOLVED if findings.audit.passed else Exit.FAILED
