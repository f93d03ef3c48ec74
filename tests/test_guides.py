"""The examples in the guides to a plant's parts are valid keys, and the manual's links lead somewhere."""

import re
import tomllib
from pathlib import Path

import pytest

import optmodel

ROOT = Path(__file__).parents[1]
SERIES = {"spot": 50, "sun": 0.5, "town": 3, "cooling": 2, "river": 8, "least_share": 0.3, "air": 10, "global": 400}
SURROUNDINGS = {
    "kind": "dispatch",
    "time": {"start": "2025-06-02", "step_minutes": 60, "timezone": "UTC"},
    "series": {name: {"values": [value] * 4} for name, value in SERIES.items()},
    "buses": {"town": {}, "village": {}},
    "grid": {"buy_price_per_mwh": 50},
    "demands": {"town": {"load_mw": "town"}},
    "fuels": {"wood": {"price_per_mwh": 20}, "gas": {"price_per_mwh": 40}},
    "units": {"wood_boiler": {"type": "boiler", "fuel": "wood", "efficiency": 0.9, "max_mw": 5}},
}
EXAMPLES = {
    f"{page}-{number}": text
    for page in ("dispatch", "sites", "stores", "tariffs", "cooling", "solar")
    for number, text in enumerate(re.findall(r"```toml\n(.*?)```", (ROOT / f"docs/{page}.md").read_text("utf-8"), re.S))
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_of_a_guide_loads(name):
    tables = tomllib.loads(EXAMPLES[name])
    if "ghi" in EXAMPLES[name]:
        pytest.importorskip("pvlib")
    keys = SURROUNDINGS | {key: SURROUNDINGS.get(key, {}) | table for key, table in tables.items()}
    assert optmodel.load(keys).kind == "dispatch"


def test_the_links_between_the_pages_lead_to_a_file_and_a_heading():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    broken = []
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]:
        for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {file}#{anchor}")
    assert broken == []
