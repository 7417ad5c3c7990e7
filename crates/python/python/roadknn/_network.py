"""The front door."""

from __future__ import annotations

import functools
import json
import os
import pickle
import threading
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from . import _arguments, _crs, _edges, _native, _questions, _sources, _weights
from ._arguments import require
from ._index import Index
from ._messages import error
from ._places import Places
from ._types import (
    Cost,
    Direction,
    Floats,
    Metric,
    NetworkOptions,
    Path,
    PlaceOptions,
    PlacesLike,
    Table,
)

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Network:
    """A road network, with the indexes that its questions have built so far.

    Make one with `open`, `from_arrays`, `from_geodataframe` or `from_networkx`. Costs are in the
    unit of its weights: on a map, seconds or metres. Where that unit is known, a limit may also be
    a `timedelta`, or text such as "10min" or "2km".

    Objects and queries take any form that `places` takes, and so do the `**options`. In a call with
    both, `crs`, `max_snap`, `snap`, `off_road_speed`, `strict`, `encoding` and `decimal` apply to
    both and the others to the objects.

    Calls release the GIL, use all cores, may come from several threads, and stop on Ctrl-C.
    """

    __module__ = "roadknn"

    def __init__(self, native: _native.Network, saved_at: str | None = None) -> None:
        if not isinstance(native, _native.Network):
            raise TypeError("make a network with Network.open or one of Network.from_*")
        self._native = native
        # The places of one network fit all its snapshots, which keep this number.
        self._identity = native.identity
        self._has_new_weights = False
        self._saved_at = saved_at

    @classmethod
    def open(
        cls, path: Path, *, nodes: Path | None = None, **options: Unpack[NetworkOptions]
    ) -> Network:
        """Opens whatever the command opens: a saved file, OpenStreetMap, a layer, a table and so on.

        The options are the command's flags:

        profile: "car", "bike", "foot" or a .toml file, for OpenStreetMap
        metric: "time" or "distance"
        turns: whether turn restrictions bind
        keep: tags whose places are kept besides the usual ones, as in ["building=school"]
        nodes, coords: the file of nodes or of coordinates
        edge_columns, node_columns: columns by role, as in {"cost": "minutes"}
        one_way: whether each row of a table is an arc, or else a two-way edge
        oneway_values: the codes of the one-way column, as in {"forward": "FT", "backward": "TF"}
        layer, edge_where: the layer to read, and conditions on its rows such as "lanes>=2"
        join, tolerance: where lines meet ("ends", "vertices", "crossings"), and within how many metres
        default_speed: in km/h, for roads that state none
        crs, planar: the coordinate system; that the coordinates are not degrees
        encoding, decimal: of a text table; "point" or "comma"
        strict: fail on a row that would be left out
        skip_checksums: trust a saved file
        """
        path = os.path.expanduser(path)
        native = _native.Network.open(path, _native_options({**options, "nodes": nodes}))
        native.tell_notices(notes=True)
        return cls(native, os.path.abspath(path) if native.is_saved_file(path) else None)

    @classmethod
    def from_arrays(
        cls,
        edge_from: Any,
        edge_to: Any,
        cost: Any,
        *,
        one_way: Any = False,
        reverse_cost: Any = None,
        geometry: Any = None,
        node_ids: Any = None,
        lon: Any = None,
        lat: Any = None,
        x: Any = None,
        y: Any = None,
        crs: Any = None,
    ) -> Network:
        """Makes a network of edges between vertex ids, which are integers or strings.

        Edges are two-way, unless `one_way` is True for all or for some. Or give `reverse_cost`,
        where a negative, infinite or missing one closes the way back. `geometry` holds a Shapely
        line for each edge.

        To snap positions, give `lon` and `lat`, or `x` and `y` with their `crs` if it is known.
        They belong to `node_ids`, which default to the index of a Series, and else to 0, 1, 2, ….
        """
        axes = {"lon": lon, "lat": lat, "x": x, "y": y}
        axes = {name: values for name, values in axes.items() if values is not None}
        if list(axes) not in ([], ["lon", "lat"], ["x", "y"]):
            raise TypeError(f"give lon and lat, or x and y, not {' and '.join(axes)}")
        edges = _edges.of_arrays((edge_from, edge_to), cost, reverse_cost, one_way, geometry)
        is_planar = "x" in axes and crs is None and edges.crs is None
        options = {"crs": crs, "planar": is_planar, "strict": True}
        if reverse_cost is None and np.ndim(one_way) == 0:
            options["one_way"] = bool(one_way)
        nodes = _edges.of_node_arrays(node_ids, axes)
        native = _native.Network.from_frames(edges, nodes, _native_options(options))
        # The arguments leave nothing to assume.
        native.tell_notices(notes=False)
        return cls(native)

    @classmethod
    def from_geodataframe(
        cls,
        edges: Any,
        nodes: Any = None,
        *,
        weight: str | None = None,
        **options: Unpack[NetworkOptions],
    ) -> Network:
        """Makes a network of a frame of lines in any system, or of a plain frame of edges.

        It is read as a layer is, with the options of `open`: by its from and to columns if it has
        them, and else by joining its lines. `weight` names the column of costs.
        """
        node_frame = None if nodes is None else _edges.of_frame("nodes", nodes)
        return cls._from_frames(_edges.of_frame("edges", edges), node_frame, options, weight)

    @classmethod
    def from_networkx(
        cls, graph: Any, *, weight: str | None = None, **options: Unpack[NetworkOptions]
    ) -> Network:
        """Makes a network of an OSMnx graph, projected or not, or of any other of NetworkX.

        `weight` names the edges' attribute of costs. The options are those of `open`. Nodes that
        are neither integers nor strings are known by their `str`.
        """
        return cls._from_frames(*_edges.of_graph(graph), options, weight)

    @classmethod
    def _from_frames(
        cls,
        edges: _edges.Frame,
        nodes: _edges.Frame | None,
        options: Mapping[str, Any],
        weight: str | None,
    ) -> Network:
        converted = _native_options(options)
        if weight is not None:
            converted["edge_columns"] = {**(options.get("edge_columns") or {}), "cost": weight}
        native = _native.Network.from_frames(edges, nodes, converted)
        native.tell_notices(notes=True)
        return cls(native)

    def __repr__(self) -> str:
        size = f"{self._native.vertex_count} vertices, {self._native.arc_count} arcs"
        return f"<roadknn.Network: {size}{f', costs in {self.unit}' if self.unit else ''}>"

    @property
    def unit(self) -> str | None:
        """The unit of costs, if it is known: "seconds" or "metres"."""
        return {"time": "seconds", "distance": "metres"}.get(self._native.measure or "")

    @property
    def crs(self) -> str | None:
        """The system of the network's source, if it is known. Bare x and y are taken to be in it."""
        return _crs.of_results(self._native, None)

    def info(self) -> dict[str, Any]:
        """What `roadknn info` prints: sizes, components, and how each method stands."""
        return dict(json.loads(self._native.facts()))

    def with_weights(self, *, speeds: Any = None, weights: Any = None) -> Network:
        """A snapshot with new speeds, costs and closures. This network stays as it is.

        Each argument is a file as for the command, a frame or dict of columns, or rows of three:

        speeds: from_node, to_node and speed in km/h, for consecutive OpenStreetMap nodes; 0 closes
        weights: from, to and cost, for neighbouring vertices; None, NaN or infinity closes

        A row is for one direction. Those that match no road draw a warning. `Places` fit every
        snapshot, and `snapshot.index(index)` carries an index over. After `prepare("cch")`,
        snapshots need no new index. They cannot be saved or pickled.
        """
        rows = _weights.speeds(speeds), _weights.costs(weights, self.unit)
        snapshot = Network(_native.with_weights(self._native, *rows))
        snapshot._identity, snapshot._has_new_weights = self._identity, True
        return snapshot

    def places(
        self,
        source: PlacesLike,
        *,
        role: Literal["objects", "queries"] = "objects",
        **options: Unpack[PlaceOptions],
    ) -> Places:
        """Puts places on the roads once, for several calls or with options of their own.

        The source is one of:

        - an n × 2 array of positions, longitude or x first, or one position as a tuple;
        - a GeoDataFrame or GeoSeries in any system, or Shapely geometries;
        - a frame or dict with the columns lon and lat, x and y, or vertex;
        - a flat list of vertex ids;
        - a file that the command reads, or a tag of the map such as "amenity=pharmacy".

        A row that cannot be put on a road draws a warning and has no results. An area is reached
        at its gates if the `role` is "objects", and a query stands at its centroid.

        crs: the system of coordinates that state none; by default, that of the network's source
        max_snap: leave out places further from a road; by default 1,000 m
        strict: fail on a place that would be left out
        snap: "street", or "any" to take tunnels, bridges and motorways too
        heading: the direction of travel in degrees from north, for all or for each
        off_road_speed: add the way to the road to each cost, at these km/h
        areas: "access" or "centroid"
        columns: the columns of a frame or file by role, as in {"lon": "E", "lat": "N"}
        where, fields, merge_ids, layer, encoding, decimal: for files, as the command's flags
        """
        if role not in ("objects", "queries"):
            raise error(f"the role is objects or queries, not {role!r}")
        return _sources.read(self, source, role, options)

    def vertices(self, ids: Iterable[Any] | None = None) -> Places:
        """The vertices that have these ids or, with none, all in ascending order of id."""
        if ids is not None:
            return _sources.at_vertices(self, [ids] if np.isscalar(ids) else ids)
        every_id = self._native.vertex_ids()
        labels = np.array(every_id, dtype=object) if isinstance(every_id, list) else every_id
        return Places(self, _native.Places.every_vertex(self._native), labels)

    def index(
        self, objects: PlacesLike, *, method: str | None = None, **options: Unpack[PlaceOptions]
    ) -> Index:
        """Indexes objects for repeated queries, arrays to arrays. They may then move.

        Every `method` gives the same answers. By default the index builds only what the queries so
        far repay. Given an `Index`, it copies that one's objects with their rows.
        """
        if isinstance(objects, Index):
            method = method or objects._method
            objects = Places(objects.network, objects._native.places())
        places = _sources.read(self, objects, "objects", options)
        return Index(self, places._native, _method(method))

    def nearest(
        self,
        queries: PlacesLike,
        objects: PlacesLike,
        k: int = 1,
        *,
        max_cost: Cost | None = None,
        direction: Direction = "outbound",
        exclude_self: bool = False,
        also: Metric | None = None,
        routes: bool = False,
        method: str | None = None,
        **options: Unpack[PlaceOptions],
    ) -> Table:
        """The k nearest objects of each query, as a long data frame with the command's columns.

        `query` and `object` hold the labels of both sides, such as the indexes of two frames. Rows
        go by query, then by `cost`, then by the object's position. An object that cannot be reached
        within `max_cost` has no row. Without pandas, the result is a dict of arrays.

        direction: "inbound" measures from the object to the query
        exclude_self: leave out the object that the query itself is, by its label and position
        also: add the "time" or the "distance" of each trip, on a map
        routes: make it a GeoDataFrame of the trips' lines
        """
        wanted, limit = _arguments.count(k), _arguments.cost(self._native, max_cost)
        return _questions.neighbours(
            *_sources.read_both(self, (queries, objects), options),
            wanted,
            limit,
            direction=direction,
            method=_method(method),
            exclude_self=exclude_self,
            also=also,
            routes=routes,
        )

    def within(
        self,
        queries: PlacesLike,
        objects: PlacesLike,
        cost: Cost,
        *,
        direction: Direction = "outbound",
        exclude_self: bool = False,
        also: Metric | None = None,
        routes: bool = False,
        method: str | None = None,
        **options: Unpack[PlaceOptions],
    ) -> Table:
        """As `nearest`, for every object that costs at most `cost`."""
        limit = _arguments.cost(self._native, cost)
        return _questions.neighbours(
            *_sources.read_both(self, (queries, objects), options),
            None,
            limit,
            direction=direction,
            method=_method(method),
            exclude_self=exclude_self,
            also=also,
            routes=routes,
        )

    def matrix(
        self,
        queries: PlacesLike,
        objects: PlacesLike,
        *,
        direction: Direction = "outbound",
        **options: Unpack[PlaceOptions],
    ) -> Any:
        """The cost from each query, down, to each object, across. Infinity where there is no way.

        It is an array for two bare arrays, and a data frame if either side has labels.
        """
        return _questions.matrix(*_sources.read_both(self, (queries, objects), options), direction)

    def access(
        self,
        queries: PlacesLike,
        objects: PlacesLike,
        within: Cost,
        *,
        sum: Any = None,
        decay: Literal["none", "linear", "exponential"] = "none",
        direction: Direction = "outbound",
        **options: Unpack[PlaceOptions],
    ) -> Table:
        """The `count` and the `sum` of the objects that cost at most `within`, by query.

        `sum` is a column of the objects, or a number for each; by default each counts as 1. A
        missing value adds 0, with a warning. An object at the cost c weighs 1, or by the decay
        1 − c/within or exp(−c/within).
        """
        rule = (_arguments.cost(self._native, within), decay, direction)
        if isinstance(sum, str) and isinstance(objects, str | os.PathLike):
            # The places of a map carry only the tags that are asked for.
            options["fields"] = sum
        starts, ends = _sources.read_both(self, (queries, objects), options)
        values = None if sum is None else _questions.values_to_sum(objects, ends, sum)
        return _questions.access(starts, ends, values, rule)

    def catchments(
        self,
        objects: PlacesLike,
        within: Cost | Sequence[Cost] | None = None,
        *,
        shapes: Literal["areas", "roads"] = "areas",
        margin: float | None = None,
        direction: Direction = "outbound",
        **options: Unpack[PlaceOptions],
    ) -> Table:
        """The ground by its nearest object and its band of cost, as a GeoDataFrame.

        `within` is the top of each band. "areas" gives a multipolygon for each
        object and band, which reaches `margin` metres from its roads. "roads" gives each stretch of
        road as a line, split exactly where two objects or bands meet. "inbound" measures from the
        object outwards, as for an ambulance.
        """
        if shapes not in ("areas", "roads"):
            raise error(f"the shapes are areas or roads, not {shapes!r}")
        limits: Any = [] if within is None else [within] if np.ndim(within) == 0 else within  # type: ignore[arg-type]
        bands = sorted({_arguments.cost(self._native, limit) for limit in limits})
        places = _sources.read(self, objects, "objects", options)
        return _questions.catchments(places, bands, direction, shapes == "roads", margin)

    def costs(
        self, origins: PlacesLike, destinations: PlacesLike, **options: Unpack[PlaceOptions]
    ) -> Floats:
        """The cost from each origin to the destination in the same row, or infinity.

        A single place on either side goes with each on the other.
        """
        return _questions.costs(*self._trip_ends(origins, destinations, options))

    def routes(
        self, origins: PlacesLike, destinations: PlacesLike, **options: Unpack[PlaceOptions]
    ) -> Any:
        """The trips of `costs` as Shapely lines, or None where there is no way.

        They are in the system of the places. It is a GeoSeries or, without GeoPandas, an array.
        """
        return _questions.routes(*self._trip_ends(origins, destinations, options))

    def paths(
        self, origins: PlacesLike, destinations: PlacesLike, **options: Unpack[PlaceOptions]
    ) -> list[Any]:
        """The trips of `costs` as arrays of the vertex ids on the way, or None where there is none."""
        return _questions.paths(*self._trip_ends(origins, destinations, options))

    def _trip_ends(
        self, origins: PlacesLike, destinations: PlacesLike, options: Mapping[str, Any]
    ) -> tuple[Places, Places]:
        return _sources.read_both(self, (origins, destinations), options, ("origins", "objects"))

    def plot(self, ax: Any = None, *, crs: Any = None, **style: Any) -> Any:
        """Draws the roads with Matplotlib, by default in `self.crs`, and returns the axes.

        The `style` goes to a `LineCollection`.
        """
        if ax is None:
            _, ax = require("matplotlib.pyplot", "a plot").subplots()
        coordinates, sizes = self._native.roads()
        system = _crs.of_results(self._native, _crs.text(crs))
        points = _crs.from_network(self._native, coordinates.reshape(-1, 2), system)
        lines = np.split(points, np.cumsum(sizes)[:-1])
        collection = require("matplotlib.collections", "a plot").LineCollection(lines)
        collection.set(color="0.6", linewidth=0.6)
        collection.set(**style)
        ax.add_collection(collection)
        ax.autoscale_view()
        is_in_degrees = system is not None and _crs.is_geographic(self._native, system)
        ax.set_aspect(1 / np.cos(np.radians(points[:, 1].mean())) if is_in_degrees else 1)
        return ax

    def prepare(self, methods: str | Sequence[str] | None = None) -> None:
        """Builds these methods' indexes now or, with none, the fastest that fit in memory."""
        names = [methods] if isinstance(methods, str) else methods
        self._native.prepare(None if names is None else list(names))

    def save(self, path: Path, methods: str | Sequence[str] | None = None) -> None:
        """As `roadknn build`: calls `prepare`, and writes a file that opens in milliseconds.

        With `methods=[]` it holds only the indexes at hand. From then on the network pickles, as a
        reference to that file.
        """
        if self._has_new_weights:
            raise error("a snapshot cannot be saved; save its network, and keep the new weights")
        path = os.path.abspath(os.path.expanduser(path))
        if os.path.exists(path) and os.path.getsize(path) and not self._native.is_saved_file(path):
            raise FileExistsError(f"{path} exists and is not a saved network; name another file")
        if not os.path.isdir(os.path.dirname(path)):
            raise FileNotFoundError(f"{path}: there is no such folder")
        self.prepare(methods)
        self._native.save(path)
        self._saved_at = path

    def __reduce__(self) -> tuple[Any, ...]:
        if self._has_new_weights:
            raise pickle.PicklingError(
                "a snapshot does not pickle; call with_weights on the worker"
            )
        if self._saved_at is None:
            raise pickle.PicklingError(
                "a network pickles as a reference to its saved file; call save() first, "
                "with a path that every worker can read"
            )
        return _unpickle, (self._saved_at, self._identity)

    def __copy__(self) -> Network:
        return self

    def __deepcopy__(self, memo: object) -> Network:
        return self


def _native_options(options: Mapping[str, Any]) -> dict[str, Any]:
    return {**options, "crs": _crs.text(options.get("crs"))}


def _method(name: str | None) -> str | None:
    return None if name == "auto" else name


_unpickling = threading.Lock()


def _unpickle(path: str, identity: int) -> Network:
    with _unpickling:
        return _mapped_once(path, identity)


@functools.lru_cache(maxsize=8)
def _mapped_once(path: str, identity: int) -> Network:
    network = Network.open(path)
    if network._identity != identity:
        raise error(f"{path} holds another network than the one that was pickled")
    return network
