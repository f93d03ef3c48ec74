"""The `[foresight]` table."""

from pydantic import Field

from optmodel.inputs.section import Section


class Foresight(Section):
    """What the operator knows, for `--method rolling`."""

    look_ahead_h: float = Field(48.0, gt=0, description="How far ahead each plan reaches.")
