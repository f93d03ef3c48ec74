"""The base of every table in an instance file."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, get_args

from pydantic import BaseModel, ConfigDict, Field, model_validator

from optmodel.inputs.spelling import nearest


class KeyFault(ValueError):
    """A fault in one key of a table. The message goes on from the key: "min_mw" + "is above max_mw."."""

    def __init__(self, key: str, fault: str) -> None:
        super().__init__(f"{key} {fault}")


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers a near choice, or else all of them."""
    choices = list(choices)
    if near := nearest(word, choices):
        return f'Did you mean "{near}"?'
    return f"Choose from: {', '.join(choices)}." if choices else "Add it, or correct the name."


class Section(BaseModel):
    """A table of an instance file: unknown keys are errors, and nothing changes after loading."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, table: Any) -> Any:
        for key, value in table.items() if isinstance(table, Mapping) else ():
            if key not in cls.model_fields:
                raise KeyFault(key, f"is not a known key. {suggestion(str(key), cls.model_fields)}")
            annotation = cls.model_fields[key].annotation
            if isinstance(value, bool) and bool not in (annotation, *get_args(annotation)):
                raise KeyFault(key, "cannot be true or false. Give it a value, or leave it out.")
        return table


class Header(Section):
    """The keys at the top of an instance file."""

    format: Literal[1] = Field(1, description="The version of the file format.")
    kind: str = Field(description="The kind of study.")
    name: str | None = Field(None, description="The title of the report. By default the file's name.")
    currency: str = Field("EUR", description="The label of all prices and costs.")
