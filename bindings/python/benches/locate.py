"""Locating a million points in a Delaunay mesh of a million, beside the peers, on one thread."""

import os
import time
from collections.abc import Callable
from typing import Any

os.environ["NUMBA_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import matplotlib.tri
import numpy as np
from numba_celltree import CellTree2d
from scipy.spatial import Delaunay

import tinpack

COUNT = 1_000_000
ROUNDS = 3
# scipy walks from one point to the next, which at random takes so long that it gets only these.
FEW = 20_000


def main() -> None:
    rng = np.random.default_rng(1)
    mesh = Delaunay(np.unique(rng.integers(0, 1 << 20, (COUNT, 2)), axis=0).astype(float))
    points, triangles = mesh.points, mesh.simplices
    queries = rng.uniform(0, 1 << 20, (COUNT, 2))
    x, y = queries.T.copy()

    blob = tinpack.pack((points, triangles), keep_ids=True)
    finder = tinpack.TriFinder(blob)
    cells = CellTree2d(points, triangles, -1)
    trapezoids = matplotlib.tri.Triangulation(points[:, 0], points[:, 1], triangles).get_trifinder()
    contenders: dict[str, Callable[[], Any]] = {
        "tinpack, `locate`": lambda: blob.locate(queries, threads=1),
        "tinpack, input numbers": lambda: finder.blob.source_faces(blob.locate(x, y, threads=1)),
        "numba_celltree": lambda: cells.locate_points(queries),
        "matplotlib": lambda: trapezoids(x, y),
        "scipy": lambda: mesh.find_simplex(queries[:FEW]),
    }
    expected, least = finder(x, y), dict.fromkeys(contenders, np.inf)
    differing = {}
    for _ in range(ROUNDS):
        for name, run in contenders.items():
            start = time.perf_counter()
            found = run()
            least[name] = min(least[name], (time.perf_counter() - start) / len(found))
            numbers = blob.source_faces(found) if "`locate`" in name else found
            differing[name] = int(np.sum(numbers != expected[: len(found)]))

    best = min(seconds for name, seconds in least.items() if not name.startswith("tinpack"))
    print(f"{len(triangles)} triangles, {np.sum(expected >= 0)} of {COUNT} points hit\n")
    print("| | ns each | speed against the fastest peer | answers that differ |\n|---|---|---|---|")
    for name, seconds in least.items():
        print(f"| {name} | {seconds * 1e9:.0f} | {best / seconds:.2f} | {differing[name]} |")


if __name__ == "__main__":
    main()
