"""Bounds on the size of inputs: far above real use, so that a wrong file fails at once."""

from optmodel.errors import InputError

MAX_FILE_MB = 250
MAX_UNPACKED_MB = 1000
MAX_ROWS = 3_000_000
MAX_CELLS = 30_000_000
MAX_STEPS = 3_000_000
FIRST_YEAR = 1900
LAST_YEAR = 2199


def check_size(label: str, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            f"{label} has {count:,} {what}; the limit is {limit:,}. "
            "Save only the rows and columns that the study needs."
        )
