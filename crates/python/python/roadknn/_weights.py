"""New speeds and costs, as the rows that the library takes."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _arguments
from ._arguments import is_instance
from ._messages import error

Rows = str | list[tuple[Any, Any, float]] | None


def speeds(source: Any) -> Rows:
    return _rows(source, "speeds", ("from_node", "to_node", "speed"), _node)


def costs(source: Any, unit: str | None) -> Rows:
    return _rows(source, "weights", ("from", "to", "cost"), str, takes_durations=unit != "metres")


def _node(id: int | str) -> int:
    try:
        return int(np.int64(int(id)))
    except (ValueError, OverflowError):
        raise error(f"speeds: {id!r} is not the id of an OpenStreetMap node") from None


def _numbers(column: Any, name: str) -> list[float]:
    try:
        return list(_arguments.floats(column).tolist())
    except (TypeError, ValueError):
        for row, cell in enumerate(column):
            try:
                _arguments.floats([cell])
            except (TypeError, ValueError):
                raise error(f"{name}, row {row}: {cell!r} is not a number") from None
        raise


def _rows(
    source: Any, name: str, header: tuple[str, str, str], as_id: Any, takes_durations: bool = False
) -> Rows:
    if source is None:
        return None
    if isinstance(source, str | os.PathLike):
        return str(os.path.expanduser(source))
    if is_instance(source, "pandas", "DataFrame") or isinstance(source, Mapping):
        if not set(header) <= set(source):
            raise error(f"the {name} need the columns {list(header)}, and have {list(source)}")
        columns = [source[column] for column in header]
    else:
        rows = list(source)
        if not all(hasattr(row, "__len__") and len(row) == len(header) for row in rows):
            raise error(f"each row of the {name} must hold {', '.join(header)}")
        columns = [[row[at] for row in rows] for at in range(len(header))]
    if len(set(map(len, columns))) > 1:
        raise error(f"the columns of the {name} differ in length: {list(map(len, columns))}")
    if not takes_durations and _arguments.seconds(columns[2]) is not None:
        raise error(f"the {name} cannot be durations here")
    tails, heads = (map(as_id, _arguments.ids(ends)) for ends in columns[:2])
    return list(zip(tails, heads, _numbers(columns[2], name), strict=True))
