"""A raster of a mesh with about a cell to a triangle, beside matplotlib's interpolator.

usage: raster.py INPUT [RELEASE]

RELEASE is another environment's ``python``, whose tinpack gives a batch at the same points.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import matplotlib.tri
import numpy as np

import tinpack

ROUNDS = 5
BATCH = """
import sys, timeit, numpy, tinpack
blob, points = tinpack.pack(sys.argv[1], memory="8G"), numpy.load(sys.argv[2])
for threads in (1, 0):
    run = lambda: blob.interpolate("z", points, threads=threads)
    print(min(timeit.repeat(run, number=1, repeat=int(sys.argv[3]))))
"""


def least_seconds(run: Callable[[], object]) -> float:
    def seconds() -> float:
        start = time.perf_counter()
        run()
        return time.perf_counter() - start

    return min(seconds() for _ in range(ROUNDS))


def main(folder: Path, source: str, release: str | None = None) -> None:
    blob = tinpack.pack(source, memory="8G")
    left, bottom, right, top = blob.info.bounds
    cell = float(np.sqrt((right - left) * (top - bottom) / blob.info.faces))
    raster = blob.raster(cell)
    x, y = np.meshgrid(raster.x, raster.y)

    vertices = np.arange(blob.info.vertices)
    triangles = blob.triangles(np.arange(blob.info.faces))
    points = blob.positions(vertices)
    mesh = matplotlib.tri.Triangulation(points[:, 0], points[:, 1], triangles)
    peer = matplotlib.tri.LinearTriInterpolator(mesh, blob.values("z", vertices))
    np.testing.assert_allclose(raster.values, peer(x, y).filled(np.nan), atol=1e-4)

    path = folder / "raster.tif"
    times = {
        "`raster`, one thread": least_seconds(lambda: blob.raster(cell, threads=1)),
        "`raster`, every core": least_seconds(lambda: blob.raster(cell)),
        "GeoTIFF, one thread": least_seconds(lambda: blob.export(path, cell=cell, threads=1)),
        "GeoTIFF, every core": least_seconds(lambda: blob.export(path, cell=cell)),
        "matplotlib, with its index built": least_seconds(lambda: peer(x, y)),
    }
    if release:
        np.save(folder / "points.npy", np.stack([x, y], axis=-1))
        line = [release, "-I", "-c", BATCH, source, str(folder / "points.npy"), str(ROUNDS)]
        one, every = map(float, subprocess.check_output(line, text=True).split())
        times["The release's batch, one thread"] = one
        times["The release's batch, every core"] = every

    filled = np.mean(np.isfinite(raster.values))
    print(f"{blob.info.faces} triangles, {x.size} cells, {filled:.0%} of them with a value")
    print(f"{os.path.getsize(path)} bytes of GeoTIFF\n\n| | ns a cell |\n|---|---|")
    for name, seconds in times.items():
        print(f"| {name} | {seconds * 1e9 / x.size:.0f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary), *sys.argv[1:])
