"""Write instance files for the published heat-exchanger networks that do not ship with optmodel.

    python benchmarks/network_cases.py DATA_FOLDER OUT

DATA_FOLDER has `synthesis/`, with the cases of OpenHENS (CSV) and OpenPinch (JSON), and `retrofit/`, with OpenPinch's
crude unit and Stampfli's `Zweifel.xlsx`.
"""

from __future__ import annotations

import argparse
import csv
import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

Keys = dict[str, Any]

ZERO_C_IN_K = 273.15
APPROACHES_K = {"yee-grossmann-4": 10, "yee-grossmann-6": 10}
"""Where a reference cost holds for a given approach. The others keep OpenHENS's floor."""
LEAST_APPROACH_K = 0.1
SYNTHESIS = {
    "yee-grossmann-4": "Four-stream-Yee-and-Grossmann-1990-1.csv",
    "escobar-4": "Four-stream-Escobar-and-Trierweiler-2013-1.json",
    "bogataj-5": "Five-stream-Bogataj-and-Kravanja-2012-1.json",
    "kim-5": "Five-stream-Kim-et-al-2017-1.json",
    "yee-grossmann-6": "Six-stream-Yee-and-Grossmann-1990-1.csv",
    "aromatics-9": "Nine-stream-Linnhoff-and-Ahmad-1999-1.csv",
    "kim-13": "Thirteen-stream-Kim-et-al-2017-1.json",
    "bjork-15": "Fifteen-stream-Bjork-and-Petterson-2003-1.csv",
    "luo-20": "Twenty-stream-Luo-et-al-2009-1.csv",
    "bjork-39": "Thirty-nine-stream-Bjork-and-Petterson-2003-1.csv",
}
CRUDE_UNIT = "Thirteen-stream-Hallberg-and-Scribner-2009-crude"


def synthesis(name: str, file: Path) -> Keys:
    """Its costs are per year already."""
    case = _openhens_case(file) if file.suffix == ".csv" else _openpinch_case(file, "price_per_kw_year")
    counts = Counter[str]()
    for stream in case["streams"]:  # The names in the files are placeholders, and repeat.
        letter = "H" if stream["supply_c"] > stream["target_c"] else "C"
        counts[letter] += 1
        stream["name"] = f"{letter}{counts[letter]}"
    for utility in case["utilities"]:
        utility["name"] = f"{utility['side'][0].upper()}U"
    if name == "yee-grossmann-6":
        case["costs"]["new_exchanger"]["fixed"] = 5500  # As in MINLPLib's heatexch_spec2; the CSV has 0.
    header = {"kind": "hen-synthesis", "name": file.stem.removesuffix("-1").replace("-", " "), "currency": "USD"}
    approach_k = APPROACHES_K.get(name, LEAST_APPROACH_K)
    return header | {"min_approach_k": approach_k, **case, "economics": {"years": 1, "interest": 0}}


def crude_unit(folder: Path) -> Keys:
    """The costs of changes are those of the same report's first example. Its life of 7.5 years is rounded down."""
    case = _openpinch_case(folder / f"{CRUDE_UNIT}.json", "price_per_mwh")
    case["costs"] |= {"added_area": {"fixed": 8650, "per_area": 857}, "move": 10000, "split": 10000}
    exchangers = [
        {"name": row.id, "hot": row.hot, "cold": row.cold, "area_m2": row.area_m2}
        | ({} if pd.isna(row.stage) else {"stage": int(row.stage)})
        for row in pd.read_csv(folder / f"{CRUDE_UNIT}.existing.csv").itertuples()
    ]
    header = {"kind": "hen-retrofit", "name": "Crude unit of Hallberg and Scribner", "currency": "USD"}
    terms = {"min_approach_k": 10, "hours_per_year": 8400, "economics": {"years": 7, "interest": 0}}
    return header | terms | case | {"exchangers": exchangers}


def zweifel(file: Path) -> Keys:
    """Each stream is its own zone, so that links carry the cost of a match.

    Bypasses are free here, every move costs a re-piping, and every removal as much as the dearest.
    """
    sheets = pd.read_excel(file, sheet_name=None, engine="calamine")
    rows, first = sheets["StreamData"], sheets["EAM"].iloc[0]
    rows["name"] = rows["H/C"] + rows["Stream"].astype(str)
    is_utility = rows["UtilityCostperkWh"].notna()
    streams = [
        {"name": row.name, "period": f"OC{row.OC}", "zone": row.name, "soft": bool(row.Soft)}
        | {"supply_c": row.Tin, "target_c": row.Tout, "cp_kw_per_k": row.m_dot * row.cp, "htc_kw_per_m2k": row.h}
        for row in rows[~is_utility & (rows["m_dot"] > 0)].itertuples()
    ]
    utilities = [
        {"name": f"{row.name[0]}U", "side": "hot" if row.name[0] == "H" else "cold"}
        | {"supply_c": row.Tin, "target_c": row.Tout, "htc_kw_per_m2k": row.h}
        | {"price_per_mwh": 1e3 * row.UtilityCostperkWh, "co2_kg_per_mwh": 1e6 * row.tonsCO2emissionsperkWh}
        for row in rows[is_utility].drop_duplicates("name").itertuples()
    ]
    periods = [
        {"name": f"OC{row.OC}", "hours": row.tend - row.tstart} for row in rows.drop_duplicates("OC").itertuples()
    ]
    years, interest = sheets["EconomicData"].iloc[0]
    return {
        "kind": "hen-retrofit",
        "name": "Zweifel, two periods",
        "currency": "CHF",
        "min_approach_k": float(sheets["ManualParameter"]["dTLb"][0]),
        "periods": periods,
        "streams": streams,
        "utilities": utilities,
        "exchangers": list(_zweifel_exchangers(sheets)),
        "links": list(_zweifel_links(sheets["MatchCosts"], {stream["name"] for stream in streams})),
        "costs": {
            "new_exchanger": {"fixed": first.c_0_HEX, "per_area": first.c_A_HEX, "exponent": first.d_f_HEX},
            "move": first.c_0_repipe,
            "split": first.c_0_split,
            "remove": sheets["EAM"]["c_R_HEX"].max(),
        },
        "economics": {"years": int(years), "interest": interest},
    }


def _zweifel_exchangers(sheets: dict[str, pd.DataFrame]) -> Iterator[Keys]:
    """The workbook counts its stages from the cold end.

    Its heaters' areas are too small for its own loads (U7 needs 3.3 m² and has 0.5), so utility areas are left out.
    """
    existing = sheets["EAM"].query("ex == 1")
    for row in existing.itertuples():
        stage = int(existing["k"].max()) + 1 - row.k
        yield {"name": f"E{row.HEX}", "hot": f"H{row.HS}", "cold": f"C{row.CS}", "stage": stage, "area_m2": row.A_ex}
    for row in sheets["EAM_BUT"].rename(columns={"H/C": "utility"}).query("A_ex > 0").itertuples():
        hot, cold = ("HU", f"C{row.stream}") if row.utility == "HU" else (f"H{row.stream}", "CU")
        yield {"name": f"U{row.HEX}", "hot": hot, "cold": cold}


def _zweifel_links(costs: pd.DataFrame, streams: set[str]) -> Iterator[Keys]:
    for _, cold, *by_hot in costs.itertuples(index=False):
        for hot, cost in enumerate(by_hot, start=1):
            if cost and {f"H{hot}", f"C{cold}"} <= streams:
                yield {"zones": [f"H{hot}", f"C{cold}"], "cost": cost}


def _openhens_case(file: Path) -> Keys:
    lines = file.read_text(encoding="utf-8-sig").splitlines()
    case: Keys = {"streams": [], "utilities": []}
    for _, _, name, role, *cells in csv.reader(lines, delimiter=";" if ";" in lines[0] else ","):
        if role == "Exchange":
            law = dict(zip(("fixed", "per_area", "exponent"), map(float, cells), strict=False))
            case["costs"] = {"new_exchanger": law}
        if not role.startswith(("Hot", "Cold")):
            continue
        supply_k, target_k, cp, htc, price = (float(cell or 0) for cell in cells[:5])
        row = {"supply_c": supply_k - ZERO_C_IN_K, "target_c": target_k - ZERO_C_IN_K, "htc_kw_per_m2k": htc}
        if role.endswith("Utility"):
            case["utilities"].append({"name": name, "side": role.split()[0].lower(), **row, "price_per_kw_year": price})
        else:
            case["streams"].append({"name": name, **row, "cp_kw_per_k": cp})
    return case


def _openpinch_case(file: Path, price_key: str) -> Keys:
    """The synthesis cases label their prices $/MWh, but hold $/kW a year."""
    case = json.loads(file.read_text(encoding="utf-8"))

    def common(entry: Keys) -> Keys:
        offset_k = ZERO_C_IN_K if entry["t_supply"]["unit"] == "K" else 0
        ends = {f"{end}_c": entry[f"t_{end}"]["value"] - offset_k for end in ("supply", "target")}
        return ends | {"htc_kw_per_m2k": entry["htc"]["value"]}

    law = {"fixed": "UNIT_COST", "per_area": "AREA_COEFF", "exponent": "AREA_EXP"}
    return {
        "streams": [
            {"name": stream["name"], **common(segment), "duty_kw": segment["heat_flow"]["value"]}
            for stream in case["streams"]
            for segment in stream.get("segments") or [stream]
        ],
        "utilities": [
            {"name": each["name"], "side": each["type"].lower(), **common(each), price_key: each["price"]["value"]}
            for each in case["utilities"]
        ],
        "costs": {"new_exchanger": {key: case["options"][f"COSTING_HX_{option}"] for key, option in law.items()}},
    }


def as_toml(case: Keys) -> str:
    def inline(value: Any) -> str:
        if isinstance(value, dict):
            return "{ " + ", ".join(f"{key} = {inline(each)}" for key, each in value.items()) + " }"
        return json.dumps(value) if isinstance(value, str | bool | list) else f"{value:.12g}"

    def block(value: Any) -> str:
        return "[\n" + "".join(f"  {inline(row)},\n" for row in value) + "]" if type(value) is list else inline(value)

    return "".join(f"{key} = {block(value)}\n" for key, value in case.items())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DATA_FOLDER")
    parser.add_argument("out", type=Path, metavar="OUT")
    folders = parser.parse_args()
    cases = {name: synthesis(name, folders.data / "synthesis" / file) for name, file in SYNTHESIS.items()}
    cases["crude-unit"] = crude_unit(folders.data / "retrofit")
    cases["zweifel"] = zweifel(folders.data / "retrofit/Zweifel.xlsx")
    folders.out.mkdir(parents=True, exist_ok=True)
    for name, case in cases.items():
        (folders.out / f"{name}.toml").write_text(as_toml(case), encoding="utf-8")
    print(f"Wrote {len(cases)} instances to {folders.out}")


if __name__ == "__main__":
    main()
