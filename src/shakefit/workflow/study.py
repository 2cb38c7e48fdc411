"""A whole study: its catalogs, their settings and its return-period entries."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self, TypeVar, get_args

from pydantic import BaseModel, Field, ValidationError, field_validator, model_validator

from shakefit.core.config.base import Section
from shakefit.core.errors import InputError, suggestion
from shakefit.core.paths import BUNDLE, CATALOGS
from shakefit.questions.return_periods.settings import HazardEntry
from shakefit.questions.settings import CatalogEntry, Settings
from shakefit.workflow.naming import folder_name
from shakefit.workflow.yaml_file import read_yaml

SCHEMA_VERSION = 1
SectionT = TypeVar("SectionT", bound=Section)


class Study(Settings):
    """The content of config.yaml."""

    schema_version: int = SCHEMA_VERSION
    catalogs: dict[str, CatalogEntry] = Field(default_factory=dict)
    hazard: dict[str, HazardEntry] = Field(default_factory=dict)

    @field_validator("schema_version")
    @classmethod
    def _version_is_known(cls, version: int) -> int:
        if version > SCHEMA_VERSION:
            raise ValueError(f"this shakefit reads versions up to {SCHEMA_VERSION}; upgrade it")
        return version

    @model_validator(mode="after")
    def _names_are_sound(self) -> Self:
        names = [*self.catalogs, *self.hazard]
        if not names:
            raise ValueError("there is nothing to run; add an entry such as 'catalogs: {mine: {path: mine.csv}}'")
        folded = [name.casefold() for name in names]
        for name in names:
            if folder_name(name) != name:
                raise ValueError(f"'{name}' cannot name a folder of results; call it '{folder_name(name)}'")
            if folded.count(name.casefold()) > 1:
                raise ValueError(f"two entries are called '{name}'; rename one")
        for name, entry in self.hazard.items():
            for catalog in set(entry.catalogs) - set(self.catalogs):
                raise ValueError(f"hazard.{name} names no catalog '{catalog}'. {suggestion(catalog, self.catalogs)}")
        return self


def load_study(path: Path, overrides: Mapping[str, Any] | None = None) -> Study:
    """Read and check a config file. Its paths count from its own folder."""
    return parse_study(merged(read_yaml(path), overrides or {}), path.absolute().parent, str(path))


def parse_study(content: Mapping[str, Any], folder: Path, origin: str) -> Study:
    """Check a config's content, naming `origin` in any error."""
    content = {key: value for key, value in content.items() if value is not None}
    shared = {key: content[key] for key in Settings.model_fields if key in content}
    # On their own first, so that a mistake in them is not blamed on a catalog that inherits it.
    validated(Settings, shared, origin)
    if isinstance(content.get("catalogs"), Mapping):
        content["catalogs"] = {name: _inheriting(entry, shared) for name, entry in content["catalogs"].items()}
    study = validated(Study, content, origin)
    catalogs = {
        name: entry.model_copy(update={key: _anchored(path, folder) for key, path in entry.input_paths().items()})
        for name, entry in study.catalogs.items()
    }
    return study.model_copy(update={"catalogs": catalogs})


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


def _inheriting(entry: Any, shared: Mapping[str, Any]) -> Any:
    if isinstance(entry, str | Path):
        entry = {"path": entry}
    return merged(shared, entry) if isinstance(entry, Mapping) else entry


def _anchored(path: Path, folder: Path) -> Path:
    # A copy of the default study still finds the papers' catalogs.
    if path.parts[:1] == (CATALOGS.name,) and (BUNDLE / path).is_file() and not (folder / CATALOGS.name).exists():
        return BUNDLE / path
    return folder / os.path.expanduser(path)  # noqa: PTH111 (pathlib's raises on a file called "~x")


def _explained(model: type[BaseModel], error: Mapping[str, Any]) -> str:
    location = [str(part) for part in error["loc"]]
    place = ".".join(location)
    if error["type"] == "extra_forbidden":
        return f"unknown key '{place}'. {_advice_on_key(model, location)}"
    if error["type"] == "missing":
        return f"'{place}' is missing; add it."
    if error["type"] == "value_error":
        reason = str(error["ctx"]["error"])
        return (f"{place}: " if place else "") + reason + ("" if reason.endswith((".", "?")) else ".")
    if error["type"] in ("model_type", "dict_type"):
        return f"{place} is {error['input']!r}, but should hold 'key: value' lines."
    return f"{place} is {error['input']!r}. {error['msg'].replace('Input', 'It', 1)}."


def _advice_on_key(model: type[BaseModel], location: list[str]) -> str:
    *parents, key = location
    for part in parents:
        if part in model.model_fields:
            model = _section_in(model.model_fields[part].annotation) or model
    for name, field in model.model_fields.items():
        inner = _section_in(field.annotation)
        if inner and key in inner.model_fields:
            return f"It belongs under '{name}'."
    return suggestion(key, model.model_fields)


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)
