"""Arrays, frames and graphs as the tables of edges and nodes that the library reads."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _arguments, _crs
from ._arguments import is_instance, is_missing, require
from ._messages import error

# What closes a direction in a column of reverse costs.
_CLOSED = -1.0


@dataclass
class Frame:
    name: str
    columns: list[tuple[str, Any]]
    wkb: list[bytes | None] | None = None
    crs: str | None = None
    directed: bool | None = None


def _column(values: Any) -> Any:
    """An array of booleans, integers or floats, or else a list of strings."""
    if not hasattr(values, "dtype"):
        values = np.fromiter(values, dtype=object)
    if (durations := _arguments.seconds(values)) is not None:
        return durations
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "biuf":
        array = np.asarray(values)
        if array.dtype.kind in "iu":
            return _arguments.ids(array)
        if array.dtype in (np.float16, np.float32):
            # By their own digits: as a double, 0.1 would be 0.10000000149.
            array = array.astype(str)
        return np.require(array, bool if array.dtype == bool else np.float64, ["C", "A"])
    items = values.tolist()
    present = [item for item in items if not is_missing(item)]
    if any(isinstance(item, float | np.floating) for item in present) and all(
        isinstance(item, float | int | np.number) for item in present
    ):
        return np.array([np.nan if is_missing(item) else item for item in items], dtype=np.float64)
    if items and all(type(item) is int for item in items):
        return _arguments.ids(items)
    return [_text(item) for item in items]


def _text(cell: Any) -> str:
    """Nested cells, such as Overture's, are JSON."""
    if isinstance(cell, dict | np.ndarray) or (
        isinstance(cell, list) and any(isinstance(item, dict) for item in cell)
    ):
        return json.dumps(
            cell, default=lambda it: it.tolist() if hasattr(it, "tolist") else str(it)
        )
    return "" if is_missing(cell) else str(cell)


def _wkb(shapes: Iterable[Any]) -> list[bytes | None]:
    shapely = require("shapely", "a geometry")
    array = np.fromiter((None if is_missing(shape) else shape for shape in shapes), dtype=object)
    return list(shapely.to_wkb(array))


def _checked(name: str, columns: Mapping[str, Any]) -> list[tuple[str, Any]]:
    lengths = {column: len(values) for column, values in columns.items()}
    if len(set(lengths.values())) > 1 or any(
        getattr(values, "ndim", 1) != 1 for values in columns.values()
    ):
        raise error(f"the arrays of the {name} must be flat and of one length, not {lengths}")
    return list(columns.items())


def of_arrays(
    ends: tuple[Any, Any], cost: Any, reverse_cost: Any, one_way: Any, geometry: Any
) -> Frame:
    columns = {
        "from": _arguments.ids(ends[0]),
        "to": _arguments.ids(ends[1]),
        "cost": _column(cost),
    }
    if reverse_cost is not None:
        if np.any(one_way):
            raise TypeError("give one_way or reverse_cost, not both")
        cells = _column(reverse_cost)
        back = _arguments.floats(
            [it or "nan" for it in cells] if isinstance(cells, list) else cells
        )
        columns["reverse_cost"] = np.where(np.isfinite(back), back, _CLOSED)
    elif np.ndim(one_way) > 0:
        flags = np.asarray(one_way)
        if flags.size and not (flags.dtype.kind in "biu" and np.isin(flags, (0, 1)).all()):
            raise error("one_way must hold True or False for each edge")
        columns["oneway"] = flags.astype(bool)
    frame = Frame("edges", _checked("edges", columns))
    if geometry is not None:
        frame.wkb = _wkb(geometry)
        frame.crs = _crs.text(getattr(geometry, "crs", None))
        _checked("edges", {**columns, "geometry": frame.wkb})
    return frame


def of_node_arrays(ids: Any, axes: Mapping[str, Any]) -> Frame | None:
    if ids is None and not axes:
        return None
    if ids is None:
        first = next(iter(axes.values()))
        ids = first.index if is_instance(first, "pandas", "Series") else np.arange(len(first))
    columns = {name: _arguments.floats(values) for name, values in axes.items()}
    return Frame("nodes", _checked("nodes", {"id": _arguments.ids(ids), **columns}))


def of_frame(name: str, frame: Any) -> Frame:
    if not is_instance(frame, "pandas", "DataFrame", "Series"):
        raise TypeError(f"the {name} must be a data frame, not {type(frame).__name__}")
    if is_instance(frame, "geopandas", "GeoSeries"):
        frame = frame.to_frame("geometry")
    levels = [level for level in frame.index.names if level is not None and level not in frame]
    columns = [(str(level), _column(frame.index.get_level_values(level))) for level in levels]
    if name == "nodes" and not any(str(it).lower() in _NODE_IDS for it in [*levels, *frame]):
        columns = [("id", _arguments.ids(frame.index))]
    made = Frame(name, columns)
    for label, cells in frame.items():
        if cells.dtype.name != "geometry":
            columns.append((str(label), _column(cells)))
    if is_instance(frame, "geopandas", "GeoDataFrame"):
        made.wkb = _wkb(frame.geometry)
        made.crs = _crs.text(frame.crs)
    # So OSMnx lists the arcs of a graph.
    if list(frame.index.names) == ["u", "v", "key"] and not {"from", "to"} <= set(frame):
        made.directed = True
    return made


_NODE_IDS = ("id", "osmid", "node", "node_id", "nodeid", "vertex", "vertex_id")


def _of_attributes(name: str, own: Mapping[str, Any], rows: list[dict[Any, Any]]) -> Frame:
    keys = dict.fromkeys(key for row in rows for key in row if key not in own)
    frame = Frame(name, list(own.items()))
    for key in keys:
        cells = [row.get(key) for row in rows]
        if not any(is_instance(cell, "shapely", "Geometry") for cell in cells):
            frame.columns.append((str(key), _column(cells)))
        elif key == "geometry":
            frame.wkb = _wkb(cells)
    return frame


def of_graph(graph: Any) -> tuple[Frame, Frame]:
    if not is_instance(graph, "networkx", "Graph"):
        raise TypeError(f"the graph must be one of NetworkX, not {type(graph).__name__}")
    ids = _arguments.ids(graph.nodes)
    if len(set(ids)) < len(ids):
        raise error("two nodes of the graph have ids that read alike, as 1 and '1' do")
    arcs = list(graph.edges(data=True))
    ends = {end: _arguments.ids([arc[at] for arc in arcs]) for at, end in enumerate("uv")}
    edges = _of_attributes("edges", ends, [arc[2] for arc in arcs])
    edges.directed = graph.is_directed()
    nodes = _of_attributes("nodes", {"id": ids}, [data for _, data in graph.nodes(data=True)])
    edges.crs = nodes.crs = _crs.text(graph.graph.get("crs"))
    return edges, nodes
