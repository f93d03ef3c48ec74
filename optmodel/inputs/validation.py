"""Check an instance's keys against its schema, and word the faults for a planner."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from optmodel.errors import InputError
from optmodel.inputs.section import KeyFault, Section, suggestion

Schema = TypeVar("Schema", bound=Section)
_MOST_FAULTS = 10
_WORDING = {
    "float_parsing": "should be a plain number, without quotes or a unit and with a decimal point",
    "dict_type": "should be a table of keys",
    "model_type": "should be a table of keys",
    "model_attributes_type": "should be a table of keys",
    "string_type": "should be text in quotes",
    "too_short": "has too few entries",
}


def validate(schema: type[Schema], document: Mapping[str, Any], origin: str, within: str = "") -> Schema:
    """`within` is the dotted key of a document that is a part of its file."""
    try:
        return schema.model_validate(document)
    except ValidationError as error:
        faults: dict[str, str] = {}  # A key with several allowed forms fails once for each; one is enough.
        for fault in error.errors():
            place = ".".join(filter(None, [within, _place(fault, document)]))
            if place not in faults or fault["type"] == "value_error":
                faults[place] = f"{origin}: {_describe(fault, place)}"
        inmost = [text for place, text in faults.items() if not any(p.startswith(f"{place}.") for p in faults)]
        raise InputError("\n".join(inmost[:_MOST_FAULTS])) from None


def _place(fault: ErrorDetails, document: Any) -> str:
    """The dotted key as the file spells it, without the labels that pydantic adds for unions."""
    keys: list[str] = []
    for part in fault["loc"]:
        if isinstance(document, Mapping) and part in document:
            keys.append(str(part))
        elif isinstance(document, Sequence) and isinstance(part, int):
            keys.append(str(part + 1))
        else:
            continue
        document = document[part]
    if fault["type"] == "missing":
        keys.append(str(fault["loc"][-1]))
    return ".".join(keys)


def _describe(fault: ErrorDetails, place: str) -> str:
    context = fault.get("ctx", {})
    match fault["type"]:
        case "missing":
            return f"{place} is missing. Add it."
        case "value_error":
            joint = "." if isinstance(context["error"], KeyFault) else ": "
            return f"{place}{joint if place else ''}{context['error']}"
        case "union_tag_not_found":
            return f"{place}.type is missing. Add it; the key reference lists the types."
        case "union_tag_invalid":
            types = [name.strip(" '") for name in context["expected_tags"].split(",")]
            cure = suggestion(context["tag"], types)
            if {"units", "stores"} & set(place.split(".")[:-1]):
                cure += " A type of your own needs --extend FILE, which loads the Python file that defines it."
            return f'{place}.type "{context["tag"]}" is not known. {cure}'
    wording = _WORDING.get(fault["type"]) or fault["msg"].removeprefix("Input ").replace("'", '"')
    return f"{place} ({_shown(fault['input'])}) {wording}."


def _shown(value: Any) -> str:
    text = f'"{value}"' if isinstance(value, str) else str(value)
    return text if len(text) <= 40 else f"{text[:37]}..."
