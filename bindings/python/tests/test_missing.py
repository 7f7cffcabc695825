"""A point with no value is inside, which a point outside is not."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.spatial import Delaunay

import tinpack

# A square, and far from it an island that gives the implicit layout enough points.
ISLAND = Delaunay(np.random.default_rng(1).uniform(100, 200, (100, 2)).round(2))
CORNERS = np.vstack([[[0, 0], [4, 0], [4, 4], [0, 4]], ISLAND.points])
FACES = np.vstack([[[0, 1, 3], [1, 2, 3]], ISLAND.simplices + 4])
DRY = np.arange(len(CORNERS)) == 2
WET = np.r_[1, 2, 3, np.full(len(CORNERS) - 3, 4)].astype(np.float32)
# In the wet triangle, on its edge with the dry one, in the dry one, and outside.
POINTS = [[1, 1], [2, 2], [3, 3], [9, 9]]


def assert_one_corner_is_dry(blob: tinpack.Blob) -> None:
    assert_array_equal(blob.interpolate("z", POINTS), [2, 3, np.nan, np.nan])
    assert_array_equal(blob.locate(POINTS) >= 0, [True, True, True, False])
    stored = blob.values("z", range(len(CORNERS)))
    assert_array_equal(np.sort(stored), np.sort(np.where(DRY, np.nan, WET)))
    assert blob.info.missing == ("z",)


@pytest.mark.parametrize("layout", ["pieces", "implicit"])
@pytest.mark.parametrize(
    ("heights", "options"),
    [
        (np.where(DRY, np.nan, WET), {}),
        (np.ma.masked_array(WET, DRY), {}),
        (np.where(DRY, np.float32(9.96921e36), WET), {}),
        (np.where(DRY, -99999, WET), {"nodata": -99999}),
        (np.where(DRY, np.float32(-999.9), WET), {"nodata": {"z": -999.9}}),
    ],
)
def test_each_way_to_lack_a_value(
    layout: str, heights: np.ndarray, options: tinpack.Options, tmp_path: Path
) -> None:
    data = {"z": heights}
    blob = tinpack.pack((CORNERS, FACES), vertex_data=data, layout=layout, **options)
    assert_one_corner_is_dry(blob)
    blob.export(tmp_path / "again.ply")
    assert_one_corner_is_dry(tinpack.pack(tmp_path / "again.ply"))


def test_a_likely_mark_gets_a_warning(tmp_path: Path) -> None:
    data = {"z": np.where(DRY, -99999, WET)}
    report = tinpack.build((CORNERS, FACES), tmp_path / "a.tin", vertex_data=data)
    assert any("--nodata z=-99999" in warning for warning in report.warnings)
    assert tinpack.open(tmp_path / "a.tin").info.missing == ()


def test_a_thinned_terrain_tells_its_error(tmp_path: Path) -> None:
    rows = (f"{x},{y},{x * y / 8}\n" for x in range(9) for y in range(9))
    (tmp_path / "a.csv").write_text("x,y,z\n" + "".join(rows))
    assert tinpack.pack(tmp_path / "a.csv", max_error=0.5).info.max_error == 0.5
    assert tinpack.pack(tmp_path / "a.csv").info.max_error is None
