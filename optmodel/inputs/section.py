"""The base of every table in an instance file."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """A table of an instance file: unknown keys are errors, and nothing changes after loading."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        defer_build=True,
    )
