"""Short ways to load one series in a test."""

from pathlib import Path

from optmodel.inputs.series import SeriesSpec, TimeSpec, load_series


def load(source, quantity="load", time=None, **keys):
    """Load a file, a list or a pandas Series as the leading series "x"."""
    where = {"file": source} if isinstance(source, Path) else {"values": source}
    spec = SeriesSpec(**where, **keys)
    return load_series({"x": spec}, {"x": quantity}, ["x"], TimeSpec(**time or {}), Path(), "plant.toml")


def load_with_price(demand, price, **time):
    specs = {"demand": SeriesSpec.model_validate(demand), "price": SeriesSpec.model_validate(price)}
    quantities = {"demand": "load", "price": "energy_price"}
    return load_series(specs, quantities, ["demand"], TimeSpec(**time), Path(), "plant.toml")


def numbered(stamps, header="time,load"):
    """CSV text whose values count 1, 2, 3 ..."""
    return "\n".join([header, *(f"{stamp},{n}" for n, stamp in enumerate(stamps, start=1))])


def values(loaded):
    return loaded.values["x"].tolist()
