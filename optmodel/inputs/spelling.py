"""Which known name a mistyped one was meant to be."""

import re
from collections.abc import Iterable

_LONGEST = 100
_UNIT_WORD = re.compile(
    r"per|[kmg]?wh?(p|th|el)?|[kmg]j|(mm)?btu|h|hrs?|hours?|minutes?|s|days?|weeks?|months?|years?|[cfk]|kg|t|tonnes?"
    r"|[mc]?m[23]?|l|bar|[km]?pa|eur|usd|pct|percent"
)


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that differs only by typing slips, by its unit, or by words left off its end."""
    if len(word) > _LONGEST:
        return None
    typed = _words(word)
    ranks = {choice: rank for choice in choices if (rank := _rank(typed, _words(choice))) is not None}
    return min(ranks, key=ranks.__getitem__, default=None)


def _rank(typed: list[str], known: list[str]) -> tuple[int, int] | None:
    slips = _slips("".join(typed), "".join(known))
    if slips == 0:
        return 0, 0
    if typed and known[: len(typed)] == typed:
        return 1, 0 if _stem(known) == typed else 1
    if slips == 1 and max(len("".join(typed)), len("".join(known))) > 2:
        return 2, slips
    stem, known_stem = _stem(typed), _stem(known)
    if stem and len(stem) == len(known_stem) and all(map(_is_slip, stem, known_stem)):
        return 3, slips
    return None


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())


def _stem(words: list[str]) -> list[str]:
    """Without the unit at the end."""
    return _stem(words[:-1]) if len(words) > 1 and _UNIT_WORD.fullmatch(words[-1]) else words


def _is_slip(typed: str, known: str) -> bool:
    """A short word has no room for two slips: "min" is not a mistyped "max", nor "import" an "export"."""
    length = max(len(typed), len(known))
    is_plural = f"{min(typed, known, key=len)}es" == max(typed, known, key=len)
    return is_plural or _slips(typed, known) <= (length > 2) + (length > 6 and typed[0] == known[0])


def _slips(a: str, b: str) -> int:
    """The letters to add, drop, change or swap with their neighbour (optimal string alignment distance)."""
    rows = [list(range(len(b) + 1))]
    for i in range(1, len(a) + 1):
        row = [i]
        for j in range(1, len(b) + 1):
            row.append(min(rows[-1][j] + 1, row[-1] + 1, rows[-1][j - 1] + (a[i - 1] != b[j - 1])))
            if i > 1 and j > 1 and a[i - 2 : i] == b[j - 2 : j][::-1]:
                row[-1] = min(row[-1], rows[-2][j - 2] + 1)
        rows.append(row)
    return rows[-1][-1]
