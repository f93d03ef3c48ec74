"""The keys that all studies of heat recovery share."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from optmodel.inputs.section import Header, KeyFault, Section

Side = Literal["hot", "cold"]
Celsius = Annotated[float, Field(gt=-273.15, le=5000)]
Film = Annotated[float, Field(gt=0, le=1e4)]
Approach = Annotated[float, Field(ge=0, le=500)]

TABLE_KEYS = ("streams", "utilities", "exchangers")
"""The keys whose rows may stand in a file."""


class StreamRow(Section):
    """A process stream. Rows with one name whose temperatures join are segments of one stream."""

    name: str = Field(min_length=1, description="Its name.")
    supply_c: Celsius = Field(description="The temperature that it comes with.")
    target_c: Celsius = Field(description="The temperature that it must reach. The same one means latent heat.")
    cp_kw_per_k: float | None = Field(None, ge=0, le=1e12, description="Heat capacity flow. Give this or `duty_kw`.")
    duty_kw: float | None = Field(None, ge=0, le=1e12, description="The heat that it gives or takes.")
    side: Side | None = Field(None, description="Whether it gives heat or takes it. Needed for latent heat.")
    htc_kw_per_m2k: Film | None = Field(None, description="Its film coefficient, with fouling.")
    approach_share_k: Approach | None = Field(None, description="Its share of the approach. By default half.")
    zone: str = Field("", description="The area of the site that it is in.")
    soft: bool = Field(False, description="Whether it may stop short of its target, as flue gas may.")
    only_with: list[str] | None = Field(None, description="The only streams and utilities that it may meet.")
    period: str | None = Field(None, description="The operating period of this row. By default all.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        span_k = self.supply_c - self.target_c
        if self.cp_kw_per_k is None and self.duty_kw is None:
            raise KeyFault("cp_kw_per_k", f"is missing for {self.name}. Add it, or duty_kw.")
        if span_k == 0 and self.duty_kw is None:
            raise KeyFault("duty_kw", f"is missing. Equal temperatures make {self.name} latent heat, which needs it.")
        if span_k == 0 and self.side is None:
            raise KeyFault("side", f'is missing. Equal temperatures make {self.name} latent heat: add "hot" or "cold".')
        if span_k and self.side not in (None, "hot" if span_k > 0 else "cold"):
            raise KeyFault(
                "side", f'is "{self.side}", but {self.name} goes from {self.supply_c} to {self.target_c} °C.'
            )
        if span_k and self.cp_kw_per_k is not None and self.duty_kw is not None:
            implied_kw = self.cp_kw_per_k * abs(span_k)
            if abs(implied_kw - self.duty_kw) > 0.01 * max(implied_kw, self.duty_kw):
                raise KeyFault("duty_kw", f"({self.duty_kw}) is not the {implied_kw:.6g} of cp_kw_per_k. Keep one.")
        return self


class UtilityRow(Section):
    """Steam, cooling water or the like, in any amount. Its prices add up; a negative one is an income."""

    name: str = Field(min_length=1, description="Its name.")
    side: Side = Field(description="Whether it gives heat or takes it.")
    supply_c: Celsius = Field(description="The temperature that it comes with.")
    target_c: Celsius | None = Field(None, description="The temperature that it leaves with. By default the same.")
    price_per_mwh: float = Field(0.0, description="Its price by energy.")
    price_per_kw_year: float = Field(0.0, description="Its price for a kW through all operating hours.")
    electricity_per_mwh: float = Field(
        0.0, ge=0, le=1, description="The MWh of electricity that a MWh of this steam makes if it is saved."
    )
    co2_kg_per_mwh: float = Field(0.0, ge=0, description="The CO2 that it causes.")
    htc_kw_per_m2k: Film | None = Field(None, description="Its film coefficient, with fouling.")
    approach_share_k: Approach | None = Field(None, description="Its share of the approach. By default half.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.target_c is not None and (self.supply_c - self.target_c) * (1 if self.side == "hot" else -1) < 0:
            raise KeyFault(
                "side", f'is "{self.side}", but {self.name} goes from {self.supply_c} to {self.target_c} °C.'
            )
        return self


class Pair(Section):
    """A hot and a cold stream or utility."""

    hot: str = Field(description="The name of the hot one.")
    cold: str = Field(description="The name of the cold one.")


class TableFile(Section):
    """A CSV file or workbook that holds the rows."""

    file: str = Field(min_length=1, description="Its path.")
    sheet: str | int | None = Field(None, description="The sheet's name or position. By default the first that fits.")
    encoding: str | None = Field(None, description="The code page of a text file. By default detected.")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark. By default detected.")
    edits: dict[str, dict[str, Any]] = Field({}, description="Keys to set, by the name of the row.")


def _allow_table_files(json_schema: dict[str, Any]) -> None:
    """Files become rows before validation, so only the JSON Schema has to know of them."""
    for key in TABLE_KEYS:
        if node := json_schema["properties"].get(key):
            rows = {part: node.pop(part) for part in ("type", "items", "minItems") if part in node}
            node["anyOf"] = [rows, {"type": "string"}, TableFile.model_json_schema()]


class Required(Pair):
    """A match that every design must have."""

    min_duty_kw: float | None = Field(
        None, gt=0, description="Its least duty, in the mean over the year. By default 1 % of the smaller stream."
    )


class Search(Section):
    """The same seed and effort give the same answer, unless the time limit cuts the search short."""

    seed: int = Field(0, ge=0, lt=2**31, description="Another seed takes another way.")
    effort: float = Field(1.0, gt=0, le=1000, description="How long to search, relative to the default.")


class ProcessSpec(Header):
    """The keys that all studies of heat recovery share."""

    model_config = ConfigDict(json_schema_extra=_allow_table_files)

    streams: list[StreamRow] = Field(min_length=1, description="The process streams, or the name of their table.")
    utilities: list[UtilityRow] = Field([], description="The utilities, or the name of their table.")
    min_approach_k: Approach = Field(10.0, description="The least temperature difference in an exchanger.")
    htc_kw_per_m2k: Film | None = Field(None, description="The film coefficient of whatever gives none.")
    hours_per_year: float = Field(8760.0, gt=0, le=8784, description="Operating hours.")
    electricity_price_per_mwh: float = Field(0.0, ge=0, description="The worth of the electricity from saved steam.")
