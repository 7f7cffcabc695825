"""Heights at a million points in a Delaunay mesh of a million, beside the peers, on one thread."""

import os
import time
from collections.abc import Callable

os.environ["NUMBA_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import matplotlib.tri
import numpy as np
from numba_celltree import CellTree2d
from numpy.typing import NDArray
from scipy.interpolate import LinearNDInterpolator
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
    heights = np.round(50 * np.sin(points[:, 0] / 1.5e5) * np.cos(points[:, 1] / 2e5), 2)
    queries = rng.uniform(0, 1 << 20, (COUNT, 2))
    x, y = queries.T.copy()

    blob = tinpack.pack((np.column_stack([points, heights]), triangles), keep_vertex_ids=True)
    cells = CellTree2d(points, triangles, -1)
    trapezoids = matplotlib.tri.LinearTriInterpolator(
        matplotlib.tri.Triangulation(points[:, 0], points[:, 1], triangles), heights
    )
    walk = LinearNDInterpolator(mesh, heights)

    def by_cells() -> NDArray[np.float64]:
        faces, weights = cells.compute_barycentric_weights(queries)
        found = np.einsum("ij,ij->i", heights[cells.faces[faces]], weights)
        return np.where(faces < 0, np.nan, found)

    contenders: dict[str, Callable[[], NDArray[np.float64]]] = {
        "tinpack, a stored column": lambda: blob.interpolate("z", queries, threads=1),
        "tinpack, your own array": lambda: blob.interpolate(heights, queries, threads=1),
        "numba_celltree": by_cells,
        "matplotlib": lambda: trapezoids(x, y).filled(np.nan),
        "scipy": lambda: walk(queries[:FEW]),
    }
    expected, least = blob.interpolate("z", queries), dict.fromkeys(contenders, np.inf)
    differing = {}
    for _ in range(ROUNDS):
        for name, run in contenders.items():
            start = time.perf_counter()
            found = run()
            least[name] = min(least[name], (time.perf_counter() - start) / len(found))
            agree = np.isclose(found, expected[: len(found)], rtol=0, atol=1e-6, equal_nan=True)
            differing[name] = int(np.sum(~agree))

    best = min(seconds for name, seconds in least.items() if not name.startswith("tinpack"))
    print(f"{len(triangles)} triangles, {np.sum(~np.isnan(expected))} of {COUNT} points hit\n")
    print("| | Nanoseconds a point | Speed against the fastest peer | Answers that differ |")
    print("|---|---|---|---|")
    for name, seconds in least.items():
        print(f"| {name} | {seconds * 1e9:.0f} | {best / seconds:.2f} | {differing[name]} |")


if __name__ == "__main__":
    main()
