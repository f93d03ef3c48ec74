"""Write the minimum-matches cases of Letsios, Kouyialis and Misener (2018) as instance files.

    python benchmarks/match_cases.py DATA_FOLDER OUT

DATA_FOLDER holds `<set>/streams/<case>.dat`. The files state no units: they are read as °C, kW/K and a price per
kW and year.
"""

import re
import sys
from pathlib import Path

# As written, 22sp-ph cools HS9 to 8 °C with water at 20 °C. Its published results leave out the heat below 30 °C.
TARGETS_C = {("22sp-ph", "HS9"): 30.0}


def instance_text(case: Path) -> str:
    streams, utilities, approach_k = [], [], None
    for name, *numbers in filter(None, map(str.split, case.read_text(encoding="utf-8").splitlines())):
        if name == "DTmin":
            approach_k = float(numbers[0])
        elif re.fullmatch(r"[HC][SU]\d+", name):
            supply_c, target_c, value = map(float, numbers[:3])
            ends = f"supply_c = {supply_c}, target_c = {TARGETS_C.get((case.stem, name), target_c)}"
            if name[1] == "S":
                streams.append(f'  {{ name = "{name}", {ends}, cp_kw_per_k = {value} }},')
            else:
                side = "hot" if name[0] == "H" else "cold"
                utilities.append(f'  {{ name = "{name}", side = "{side}", {ends}, price_per_kw_year = {value} }},')
    head = ['kind = "min-matches"', f'name = "{case.stem}"', f"min_approach_k = {approach_k}"]
    return "\n".join([*head, "streams = [", *streams, "]", "utilities = [", *utilities, "]", ""])


def write_cases(data: Path, out: Path) -> None:
    cases = sorted(data.glob("*/streams/*.dat"))
    if not cases:
        sys.exit(f"{data} holds no <set>/streams/<case>.dat.")
    out.mkdir(parents=True, exist_ok=True)
    for case in cases:
        (out / f"{case.stem}.toml").write_text(instance_text(case), encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    write_cases(Path(sys.argv[1]), Path(sys.argv[2]))
