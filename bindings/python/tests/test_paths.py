"""Profiles, the highest ground and the first contact along a path."""

import numpy as np
import pytest

import tinpack


@pytest.fixture(scope="module")
def islands() -> tinpack.Blob:
    """Two squares with water between. Each rises by 2 for each unit of x."""
    square = np.array([[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 4.0]])
    points = np.concatenate([square, square + np.array([6.0, 0.0])])
    triangles = [[0, 1, 2], [0, 2, 3], [4, 5, 6], [4, 6, 7]]
    return tinpack.pack((np.column_stack([points, 2 * points[:, 0]]), triangles))


def test_a_transect_has_each_edge_and_breaks_at_a_gap(islands: tinpack.Blob) -> None:
    profile = islands.transect([0, 10], 1)
    np.testing.assert_allclose(profile.distance, [0, 1, 4, 5, 6, 7, 10])
    np.testing.assert_allclose(profile.values["z"], [0, 2, 8, np.nan, 12, 14, 20])
    assert list(profile.face < 0) == [False] * 3 + [True] + [False] * 3
    assert len(islands.transect(np.empty((0, 2))).x) == 0


def test_the_highest_ground_comes_with_the_first_gap(islands: tinpack.Blob) -> None:
    top = islands.highest([[1, 1], [5, 1], [8, 1], [8, 3]])
    assert top.ground is not None
    assert (top.ground.distance, top.ground.value) == pytest.approx((7, 16))
    assert top.gap == pytest.approx((3, 5))


def test_a_line_meets_the_ground_or_is_clear(islands: tinpack.Blob) -> None:
    glide = islands.first_contact([0, 10], 1, heights=[9, -1])
    assert glide.ground is not None and glide.gap is None
    assert (glide.ground.x, glide.ground.value) == pytest.approx((3, 6))
    assert islands.first_contact([0, 4], 1, heights=8.5) == tinpack.Sighting(None, None)
    with pytest.raises(tinpack.Error, match="a finite height for each"):
        islands.first_contact([0, 4], 1, heights=[1, 2, 3])
