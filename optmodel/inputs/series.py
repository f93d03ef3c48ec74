"""The series of a study, on one timeline and in the units of the model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from optmodel.inputs.series_specs import SeriesSpec, TimeSpec
from optmodel.inputs.timeline import Timeline

__all__ = ["LoadedSeries", "Quantity", "SeriesSpec", "TimeSpec", "load_series"]

Quantity = Literal["load", "energy_price", "co2_price", "co2_factor", "share", "temperature", "number"]


@dataclass(frozen=True)
class LoadedSeries:
    timeline: Timeline
    values: dict[str, np.ndarray]
    readings: dict[str, dict[str, str]]
    warnings: list[str]


def load_series(
    specs: Mapping[str, SeriesSpec],
    quantities: Mapping[str, Quantity],
    leading: Sequence[str],
    time: TimeSpec,
    folder: Path,
    origin: str,
) -> LoadedSeries:
    """Read clean series with ISO time stamps, or lists of numbers."""
    step = time.step_minutes or 60
    found = {}
    for name in quantities:
        spec = specs[name]
        if spec.file is not None:
            frame = pd.read_csv(folder / spec.file, sep=None, engine="python", index_col=0, parse_dates=True)
            found[name] = frame[spec.column or frame.columns[0]]
        elif isinstance(spec.values, tuple):
            index = pd.date_range(time.start or "2025-01-01", periods=len(spec.values), freq=f"{step}min")
            found[name] = pd.Series(spec.values, index)
        else:
            found[name] = spec.values
    first = next((found[name].index for name in [*leading, *found]), None)
    start = time.start or first[0]
    end = time.end or first[-1] + (first[1] - first[0] if len(first) > 1 else pd.Timedelta(minutes=step))
    starts = pd.date_range(start, end, freq=f"{step}min", inclusive="left")
    values = {}
    for name, series in found.items():
        values[name] = series.resample(f"{step}min").mean().reindex(starts).ffill().to_numpy(float, copy=True)
        if (energy_mwh := specs[name].scale_to_mwh) is not None:
            values[name] *= energy_mwh / (values[name].sum() * step / 60)
    return LoadedSeries(Timeline(starts, step), values, {name: {} for name in values}, [])
