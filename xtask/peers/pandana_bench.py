"""Times roadknn beside pandana on one DIMACS network, on one thread each.

    pip install pandana
    cargo build --release -p roadknn-cli
    python xtask/peers/pandana_bench.py USA-road-d.ME.gr.gz USA-road-d.ME.co.gz

Both find the k nearest of the same objects for every vertex of the largest component.
"""

import argparse
import contextlib
import csv
import gzip
import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

# pandana's OpenMP runtime reads this when it is loaded.
os.environ["OMP_NUM_THREADS"] = "1"

import pandana
import pandas as pd

Arcs = dict[tuple[int, int], int]
Points = dict[int, tuple[int, int]]
# pandana keeps thousandths of a unit in 32 bits, so it gets weights in thousands.
SCALE = 1000


def records(path: Path, kind: str) -> Iterator[tuple[int, int, int]]:
    with gzip.open(path, "rt") if path.suffix == ".gz" else path.open() as lines:
        for line in lines:
            if line.startswith(kind):
                first, second, third = map(int, line.split()[1:])
                yield first, second, third


def largest_component(path: Path) -> Arcs:
    """The cheapest arc between each pair of vertices of the largest component."""
    arcs: Arcs = {}
    neighbours: dict[int, list[int]] = {}
    for tail, head, weight in records(path, "a"):
        if tail != head:
            arcs[tail, head] = min(weight, arcs.get((tail, head), weight))
            neighbours.setdefault(tail, []).append(head)
    if any(arcs.get((head, tail)) != weight for (tail, head), weight in arcs.items()):
        sys.exit(f"{path}: the network is not symmetric")
    largest: set[int] = set()
    while neighbours:
        stack, component = [next(reversed(neighbours))], set()
        while stack:
            vertex = stack.pop()
            component.add(vertex)
            stack += neighbours.pop(vertex, [])
        largest = max(largest, component, key=len)
    return {ends: weight for ends, weight in arcs.items() if ends[0] in largest}


@contextlib.contextmanager
def silenced() -> Iterator[None]:
    """Hides what pandana's C++ prints."""
    saved = os.dup(1)
    with open(os.devnull, "w") as null:
        os.dup2(null.fileno(), 1)
        try:
            yield
        finally:
            os.dup2(saved, 1)
            os.close(saved)


def pandana_network(arcs: Arcs, points: Points) -> pandana.Network:
    nodes = pd.DataFrame.from_dict(points, orient="index", columns=["x", "y"])
    rows = [(a, b, weight / SCALE) for (a, b), weight in arcs.items() if a < b]
    edges = pd.DataFrame(rows, columns=["a", "b", "cost"])
    with silenced():
        return pandana.Network(nodes.x, nodes.y, edges.a, edges.b, edges[["cost"]])


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("network", type=Path, help="a .gr file")
    parser.add_argument("coordinates", type=Path, help="its .co file")
    parser.add_argument("--roadknn", default="target/release/roadknn")
    parser.add_argument("-k", type=int, default=10)
    parser.add_argument("--density", type=float, default=0.001)
    parser.add_argument("--rounds", type=int, default=3)
    return parser.parse_args()


def compare(args: argparse.Namespace, folder: Path) -> None:
    arcs = largest_component(args.network)
    inside = {tail for tail, _ in arcs}
    points = {v: (x, y) for v, x, y in records(args.coordinates, "v") if v in inside}
    # pandana places objects by coordinate, so it is told where they went.
    rng = random.Random(1)
    chosen = rng.sample(sorted(points), int(len(points) * args.density) + 1)
    xs, ys = (pd.Series([points[v][axis] for v in chosen]) for axis in (0, 1))
    network = pandana_network(arcs, points)
    objects, queries = folder / "objects", folder / "queries"
    objects.write_text("".join(f"{v}\n" for v in network.get_node_ids(xs, ys)))
    queries.write_text("".join(f"{v}\n" for v in rng.sample(sorted(points), len(points))))

    saved, rows = folder / "net.rknn", folder / "rows.csv"
    build = [args.roadknn, "build", args.network, "-o", saved, "--methods", "ch-buckets"]
    subprocess.run(build, check=True, capture_output=True)

    def roadknn(*how: str | Path) -> float:
        line = [args.roadknn, "query", saved, "--objects", objects, "-k", str(args.k)]
        line += ["--threads", "1", "--stats", "-o", rows, *how]
        done = subprocess.run(line, check=True, capture_output=True, text=True)
        return float(json.loads(done.stderr.splitlines()[-1])["search_us_mean"])

    # pandana needs a radius, and gets the smallest that gives the full answer.
    roadknn("--queries", queries)
    with rows.open() as lines:
        last = {int(row["query"]): int(row["cost"]) for row in csv.DictReader(lines)}
    radius = max(last.values()) / SCALE + 1
    network.set_pois("objects", radius, args.k, xs, ys)

    times: dict[str, list[float]] = {"pandana": [], "--all-vertices": [], "ch-buckets": []}
    for _ in range(args.rounds):
        start = time.perf_counter()
        theirs = network.nearest_pois(radius, "objects", num_pois=args.k)
        times["pandana"].append((time.perf_counter() - start) * 1e6 / len(points))
        times["--all-vertices"].append(roadknn("--all-vertices"))
        times["ch-buckets"].append(roadknn("--queries", queries, "--method", "ch-buckets"))
        # pandana rounds each weight, so its costs agree only roughly.
        ratios = theirs[min(args.k, len(chosen))] * SCALE / pd.Series(last)
        if not 0.99 < ratios.median() < 1.01:
            sys.exit("the two programs give different costs")

    print(f"{len(points)} vertices, {len(chosen)} objects, k = {args.k}, one thread")
    for name, values in times.items():
        median = statistics.median(values)
        ratio = statistics.median(times["pandana"]) / median
        print(f"{name:<16}{median:9.3f} µs a vertex{ratio:9.1f}x")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        compare(arguments(), Path(scratch))
