"""Checking a config's content against its schema, with one clear error."""

from collections.abc import Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from shakefit.core.config.base import Section
from shakefit.core.errors import InputError, suggestion

SectionT = TypeVar("SectionT", bound=Section)

# By the first word of pydantic's type of error, whose own message speaks of parsing.
_ADVICE = {
    "datetime": "Write a date as 2024-01-31, or with its time as 2024-01-31T23:59:59",
    "float": "It should be a number, written with a decimal point and no unit",
    "int": "It should be a whole number",
    "bool": "It should be true or false",
    "list": "It should be a list in square brackets, such as [a, b], even if it has one item",
    "tuple": "It should be a list in square brackets",
    "path": "It should be the path of one file or folder",
}


def validated(model: type[SectionT], content: Mapping[str, Any], origin: str) -> SectionT:
    try:
        return model.model_validate(content)
    except ValidationError as failure:
        # A misspelt key also shows up as a missing one, and the spelling is the cause.
        first = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
        raise InputError(f"{origin}: {_explained(model, first)}") from None


def merged(base: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """`overrides` laid over `base`, mapping by mapping; lists are replaced whole."""
    result = dict(base)
    for key, value in overrides.items():
        nested = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        result[key] = merged(base[key], value) if nested else value
    return result


def _explained(model: type[BaseModel], error: Mapping[str, Any]) -> str:
    location = [str(part) for part in error["loc"]]
    place = ".".join(location)
    if error["type"] == "extra_forbidden":
        return f"there is no key '{place}'. {_advice_on_key(model, location)}"
    if error["type"] == "missing":
        return f"the key '{place}' is missing. Add it."
    if error["type"] == "value_error":
        reason = str(error["ctx"]["error"])
        return (f"{place}: " if place else "") + reason + ("" if reason.endswith((".", "?")) else ".")
    given = "empty" if error["input"] is None else repr(error["input"])
    if error["type"] in ("model_type", "dict_type"):
        return f"{place} is {given}, but should hold 'key: value' lines."
    advice = _ADVICE.get(error["type"].partition("_")[0]) or error["msg"].replace("Input", "It", 1)
    return f"{place} is {given}. {advice}."


def _advice_on_key(model: type[BaseModel], location: list[str]) -> str:
    *parents, key = location
    for part in parents:
        if part in model.model_fields:
            model = _section_in(model.model_fields[part].annotation) or model
    if f"{key}s" in model.model_fields:
        return f"Did you mean '{key}s'?"
    for name, field in model.model_fields.items():
        inner = _section_in(field.annotation)
        if inner and key in inner.model_fields:
            return f"It belongs under '{name}'."
    return suggestion(key, model.model_fields)


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)
