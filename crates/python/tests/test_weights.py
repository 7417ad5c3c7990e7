"""Snapshots with new speeds, costs and closures."""

import itertools
import pickle
from datetime import timedelta
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from helpers import ADDRESSES, PHARMACIES, TOWN, all_costs, command_table, nearest_of
from numpy.testing import assert_array_equal

from roadknn import Network, RoadknnError, RoadknnWarning


@pytest.mark.parametrize("prepared", [[], ["cch"], ["hub"]])
@pytest.mark.parametrize("seed", range(3))
def test_snapshots_against_floyd_and_warshall(seed, prepared):
    rng, every = np.random.default_rng(seed), np.arange(20)
    ring = [(vertex, (vertex + step) % 20) for vertex in range(20) for step in (1, 7, 19)]
    arcs = dict(zip(ring, rng.integers(1, 30, len(ring)).tolist(), strict=True))
    network = Network.from_arrays(*np.array(ring).T, list(arcs.values()), one_way=True)
    network.prepare(prepared)
    objects = network.vertices([3, 3, 8, 15])
    index = network.index(objects)
    index.remove(0)
    history = []
    for _ in range(3):
        history.append((network, all_costs(20, [(*arc, cost) for arc, cost in arcs.items()])))
        changes = {ring[at]: rng.choice([0, 5, 90, np.inf]) for at in rng.choice(len(ring), 15)}
        network = network.with_weights(weights=[(*arc, cost) for arc, cost in changes.items()])
        arcs.update(changes)
    for network, costs in history:
        to_objects = costs[:, [3, 3, 8, 15]]
        assert_array_equal(network.matrix(every, objects), to_objects)
        assert_array_equal(network.costs(every, every[::-1]), costs[every, every[::-1]])
        nearest = to_objects.min(axis=1)
        assert_array_equal(network.nearest(every, objects)["cost"], nearest[nearest < np.inf])
        to_objects[:, 0] = np.inf
        found = network.index(index).query(network.vertices(), 2)
        assert_array_equal(found, nearest_of(to_objects, 2))


def test_speeds_in_every_form_give_the_command_s_rows(town, tmp_path):
    pharmacies = town.places(PHARMACIES)
    before = town.nearest(ADDRESSES, pharmacies, 3)
    streets = ElementTree.parse(TOWN).findall("way/tag[@v='residential']/..")[:6]
    nodes = [[int(node.get("ref")) for node in street.findall("nd")] for street in streets]
    rows = [(*pair, 4) for street in nodes for pair in itertools.pairwise(street)]
    frame = pd.DataFrame(rows, columns=["from_node", "to_node", "speed"])
    file = tmp_path / "speeds.csv"
    frame.to_csv(file, header=False, index=False)
    sources = ["--objects", PHARMACIES, "--queries", ADDRESSES]
    printed = command_table("query", TOWN, *sources, "-k", 3, "--speeds", file)
    assert printed["cost"].sum() > before["cost"].sum()
    for speeds in (file, frame, rows, np.array(rows, dtype=float)):
        table = town.with_weights(speeds=speeds).nearest(ADDRESSES, pharmacies, 3)
        assert_array_equal(table[["object", "cost"]], printed[["object", "cost"]])
    assert town.nearest(ADDRESSES, pharmacies, 3).equals(before)


@pytest.mark.parametrize(
    "costs",
    [
        pd.Series(pd.to_timedelta([2, None], "min")),
        np.array([120 * 10**9, "NaT"], "timedelta64[ns]"),
        [np.timedelta64(2, "m"), None],
        [timedelta(minutes=2), pd.NaT],
    ],
)
def test_durations_are_seconds(costs):
    network = Network.from_arrays(["a"], ["b"], costs[:1])
    assert network.costs(["a"], ["b"]).tolist() == [120]
    network = Network.from_arrays(["a"], ["b"], [5])
    snapshot = network.with_weights(weights={"from": ["a", "b"], "to": ["b", "a"], "cost": costs})
    assert snapshot.costs(["a", "b"], ["b", "a"]).tolist() == [120, np.inf]


def test_faults(tmp_path):
    network = Network.from_arrays(["a"], ["b"], [5])
    with pytest.warns(RoadknnWarning, match="1 of 2 rows"):
        snapshot = network.with_weights(weights=[("a", "b", None), ("a", "c", 1)])
    assert snapshot.costs(["a", "b"], ["b", "a"]).tolist() == [np.inf, 5]
    for how, message in [
        ({"weights": [("a", "b", 1), ("b", "a", -1)]}, "weights, row 1"),
        ({"weights": ("a", "b", 1)}, "each row"),
        ({"weights": {"u": ["a"], "v": ["b"], "cost": [1]}}, "need the columns"),
        ({"speeds": [("a", "b", 30)]}, "OpenStreetMap node"),
        ({"speeds": [(2**70, 2, 30)]}, "OpenStreetMap node"),
        ({"speeds": [(1, 2, timedelta(seconds=5))]}, "durations"),
        ({"weights": [("a", "b", 1), ("b", "a", "slow")]}, "weights, row 1: 'slow'"),
        ({"weights": {"from": ["a"], "to": ["b"], "cost": [1, 2]}}, "differ in length"),
        ({"speeds": [(1, 2, 30)]}, "OpenStreetMap"),
    ]:
        with pytest.raises(RoadknnError, match=message):
            network.with_weights(**how)
    with pytest.raises(RoadknnError, match="snapshot"):
        snapshot.save(tmp_path / "net.rknn")
    with pytest.raises(pickle.PicklingError, match="snapshot"):
        pickle.dumps(snapshot)
