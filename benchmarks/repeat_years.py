"""Copy an instance with its hourly load repeated for several years, to see how time and memory grow.

python benchmarks/repeat_years.py INSTANCE YEARS FOLDER
"""

import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import optmodel

if __name__ == "__main__":
    source, years, folder = Path(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3])
    plant = optmodel.load(source)
    load_mw = np.tile(plant.load_mw, years)
    stem = f"{source.stem}-{years}-years"
    hours = pd.date_range(plant.timeline.starts[0], periods=len(load_mw), freq="h", name="time")
    folder.mkdir(parents=True, exist_ok=True)
    pd.Series(load_mw, hours, name="load_mw").to_csv(folder / f"{stem}.csv")
    text = re.sub(r"(?s)(\[series\.load\]\n).*?\n\n", rf'\1file = "{stem}.csv"\n\n', source.read_text(encoding="utf-8"))
    (folder / f"{stem}.toml").write_text(text, encoding="utf-8")
