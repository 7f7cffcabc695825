"""The finder in the hands of matplotlib."""

import pickle
import subprocess
import sys

import matplotlib.tri
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import tinpack


@pytest.mark.parametrize(
    "interpolator", [matplotlib.tri.LinearTriInterpolator, matplotlib.tri.CubicTriInterpolator]
)
def test_an_interpolator_answers_as_with_its_own_finder(interpolator: type) -> None:
    random = np.random.default_rng(1)
    x, y = random.random((2, 300)).round(6)
    mesh = matplotlib.tri.Triangulation(x, y)
    blob = tinpack.pack((np.column_stack([x, y]), mesh.triangles), keep_ids=True)
    mask = np.arange(len(mesh.triangles)) % 7 == 0
    masked = matplotlib.tri.Triangulation(x, y, mesh.triangles, mask)
    z, at = np.sin(3 * x) + y, random.uniform(-0.1, 1.1, (2, 20, 30))
    for triangulation, source in [(mesh, mesh), (mesh, blob), (masked, masked)]:
        finder = pickle.loads(pickle.dumps(tinpack.TriFinder(source)))
        assert isinstance(finder, tinpack.TriFinder)
        found = interpolator(triangulation, z, trifinder=finder)(*at)
        expected = interpolator(triangulation, z)(*at)
        assert 0 < expected.count() < expected.size
        assert_array_equal(found.mask, expected.mask)
        assert_allclose(found.compressed(), expected.compressed())


def test_the_finder_does_without_matplotlib() -> None:
    script = """
import sys, tinpack
assert "matplotlib" not in sys.modules
sys.modules["matplotlib"] = None
blob = tinpack.pack(([[0, 0], [1, 0], [0, 1]], [[0, 1, 2]]), keep_ids=True)
assert tinpack.TriFinder(blob)([0.2, 2], 0.2).tolist() == [0, -1]
"""
    subprocess.run([sys.executable, "-c", script], check=True)
