"""Checks of arguments that several calls share."""

import importlib
import math
import operator
import sys
from datetime import timedelta
from typing import Any

import numpy as np

from . import _native
from ._messages import error
from ._types import Cost, Floats, Integers


def require(module: str, purpose: str) -> Any:
    """Imports a package that we do not depend on."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as missing:
        package = module.partition(".")[0]
        raise ImportError(f"{purpose} needs {package}: pip install {package}") from missing


def is_instance(value: object, module: str, *names: str) -> bool:
    """As `isinstance`, with no import: nobody has a value of a module that is not loaded."""
    loaded = sys.modules.get(module)
    return isinstance(value, tuple(getattr(loaded, name, ()) for name in names))


def count(k: int) -> int:
    if operator.index(k) < 1:
        raise error(f"k must be 1 or more, not {k}")
    return min(int(k), sys.maxsize - 1)


def cost(network: _native.Network, value: Cost | None) -> float:
    """In the unit of the weights. None is no limit."""
    if value is None:
        return math.inf
    if isinstance(value, np.timedelta64):
        value = timedelta(seconds=value / np.timedelta64(1, "s"))
    if isinstance(value, timedelta):
        value = f"{value.total_seconds():f}s"
    if isinstance(value, str):
        return network.cost(value)
    if not value >= 0:
        raise error(f"a cost must be a number from 0 up, not {value}")
    return float(value)


def seconds(values: Any) -> Floats | None:
    """None unless they are durations, whose own numbers count ticks of any length."""
    kind = getattr(getattr(values, "dtype", None), "kind", "")
    if kind == "O" or isinstance(values, list | tuple):
        first = next((item for item in values if not is_missing(item)), None)
        kind = "m" if isinstance(first, timedelta | np.timedelta64) else ""
    if kind != "m":
        return None
    if not (isinstance(getattr(values, "dtype", None), np.dtype) and values.dtype.kind == "m"):
        values = [_duration(item) for item in values]
    return np.asarray(np.asarray(values) / np.timedelta64(1, "s"), np.float64)


def _duration(item: Any) -> Any:
    if is_missing(item):
        return np.timedelta64("NaT", "us")
    if not isinstance(item, timedelta | np.timedelta64):
        raise error(f"{item!r} is among durations, and is not one")
    return np.timedelta64(item)


def floats(values: Any) -> Floats:
    """As the library takes them: durations in seconds, and NaN for what is missing."""
    if (durations := seconds(values)) is not None:
        values = durations
    elif is_instance(values, "pandas", "Series", "Index", "DataFrame"):
        values = values.to_numpy(dtype=np.float64, na_value=np.nan)
    elif is_instance(values, "numpy.ma", "MaskedArray"):
        values = values.astype(np.float64).filled(np.nan)
    return np.require(values, np.float64, ["C", "A", "E"])


def rows(values: Any) -> Integers:
    array = np.atleast_1d(values)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise TypeError(f"rows must be whole numbers, not {array.dtype} of shape {array.shape}")
    return np.require(array, np.int64, ["C", "A"])


def ids(values: Any) -> Integers | list[str]:
    """Vertex ids as integers if they all are, and else as text."""
    if not hasattr(values, "dtype"):
        # NumPy would make floats of a list that mixes large and negative numbers, and a matrix of pairs.
        values = np.fromiter(values, dtype=object)
    array = np.asarray(values)
    if array.dtype.kind == "i" or (array.dtype.kind == "u" and array.max(initial=0) < 2**63):
        return np.require(array, np.int64, ["C", "A"])
    items = [_whole_if_float(item) for item in array.tolist()]
    if all(isinstance(item, int | np.integer) and abs(int(item)) < 2**63 for item in items):
        return np.array(items, dtype=np.int64)
    return ["" if is_missing(item) else str(item) for item in items]


def is_missing(value: object) -> bool:
    if isinstance(value, float | np.floating):
        return math.isnan(value)
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def _whole_if_float(item: object) -> object:
    if not isinstance(item, float) or not item.is_integer():
        return item
    if abs(item) > 2**53:
        raise error(f"the id {item} is a float, which has dropped digits; keep ids as integers")
    return int(item)
