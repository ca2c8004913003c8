"""Results as the plain data that JSON and CSV hold."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._core import __version__

#: The version of the dictionaries that `to_dict` returns, and of the command's JSON.
FORMAT_VERSION = 1
#: What stands between warnings, or other texts, where they share a cell.
BETWEEN_TEXTS = " | "


def versions(version: str | None = __version__) -> dict[str, Any]:
    """The two entries that end all JSON and CSV."""
    return {"version": version, "format_version": FORMAT_VERSION}


def to_json(value: object, compared: bool = False) -> Any:
    """Plain data that strict JSON can hold: NaN becomes None, and an infinity the text "inf" or "-inf".

    If it is to be `compared`, the fields that equality ignores are left out.
    """
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    if dataclasses.is_dataclass(value):
        fields = (field for field in dataclasses.fields(value) if field.compare or not compared)
        return {
            field.name: to_json(getattr(value, field.name), compared) for field in fields if _is_saved(value, field)
        }
    if as_data := getattr(value, "_json_", None):
        return to_json(as_data(), compared)
    if isinstance(value, Mapping):
        return {str(key): to_json(item, compared) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [to_json(item, compared) for item in value]
    return repr(value)


def _is_saved(record: object, field: dataclasses.Field[Any]) -> bool:
    """A private field is left out of JSON, and so is one that has the value which its metadata calls "usual"."""
    is_usual = "usual" in field.metadata and getattr(record, field.name) == field.metadata["usual"]
    return not (field.name.startswith("_") or is_usual)
