"""Saving a frozen result, and loading it again as the same typed object."""

import pickle
import sys
from dataclasses import is_dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from shakefit.core.tables import LongTable, WrittenTable, write_table

_FIELDS = "fields.pickle"
_LONG = ".long.parquet"
_READERS: dict[str, Any] = {_LONG: WrittenTable, ".parquet": pd.read_parquet, ".npy": np.load}


def save(result: object, folder: Path) -> None:
    """`result` is made of dataclasses, named tuples, settings, tables, arrays and Python's own types."""
    folder.mkdir(parents=True, exist_ok=True)
    files: dict[int, str] = {}

    class Writer(pickle.Pickler):
        def persistent_id(self, value: Any) -> Any:
            if isinstance(value, np.generic):
                return [value.item()]
            if isinstance(value, pd.DataFrame) and id(value) not in files:
                value.to_parquet(folder / files.setdefault(id(value), f"{len(files)}.parquet"))
            if isinstance(value, np.ndarray) and id(value) not in files:
                np.save(folder / files.setdefault(id(value), f"{len(files)}.npy"), value, allow_pickle=False)
            if isinstance(value, LongTable) and id(value) not in files:
                write_table(folder / files.setdefault(id(value), f"{len(files)}{_LONG}"), value)
            return files.get(id(value))

    with (folder / _FIELDS).open("wb") as stream:
        Writer(stream).dump(result)


def load(folder: Path) -> Any:
    """Only classes that hold data are built, so a results folder from someone else cannot run code."""
    loaded: dict[str, Any] = {}

    class Reader(pickle.Unpickler):
        def persistent_load(self, name: Any) -> Any:
            if isinstance(name, list):
                return name[0]
            if name not in loaded:
                loaded[name] = _READERS[name[name.index(".") :]](folder / name)
            return loaded[name]

        def find_class(self, module: str, name: str) -> Any:
            ours = module.startswith("shakefit.") and "__" not in module
            found = getattr(import_module(module) if ours else sys.modules.get(module), name, None)
            if isinstance(found, type) and (is_dataclass(found) or issubclass(found, BaseModel | tuple)):
                return found
            raise pickle.UnpicklingError(f"{module}.{name} is not a class that a result may hold")

    with (folder / _FIELDS).open("rb") as stream:
        return Reader(stream).load()
