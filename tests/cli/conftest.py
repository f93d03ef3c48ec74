import sys
from types import SimpleNamespace

import pytest

from optmodel.cli import main

PLANT = """\
kind = "dispatch"
series.load.file = "load.csv"
demands.town.load_mw = "load"
fuels.wood = { price_per_mwh = 10, renewable = true }
fuels.gas.price_per_mwh = 30
units.wood = { type = "boiler", fuel = "wood", efficiency = 1, min_mw = 2, max_mw = 5, start_cost = 5 }
units."gas (new)" = { type = "boiler", fuel = "gas", efficiency = 1, max_mw = 10 }
units."gas [new]" = { type = "boiler", fuel = "gas", efficiency = 0.9, max_mw = 1 }
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs the command line in a folder whose plant.toml costs 195."""
    (tmp_path / "plant.toml").write_text(PLANT)
    rows = [f"2024-01-01 {hour:02}:00,{kw}" for hour, kw in enumerate([3000, 1000, 4000, 1000, 5000])]
    (tmp_path / "load.csv").write_text("\n".join(["time,load_kw", *rows]))
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["optmodel", *arguments])
        with pytest.raises(SystemExit) as exited:
            main()
        out, err = capsys.readouterr()
        return SimpleNamespace(status=exited.value.code, out=out, err=err)

    return run
