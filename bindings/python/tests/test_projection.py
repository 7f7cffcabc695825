"""Projection against PROJ."""

import json
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import rasterio
import shapely
from pyproj import CRS, Geod, Transformer
from scipy.spatial import Delaunay

import tinpack

TRIANGLE = ([[0, 0], [1, 0], [0, 1]], [[0, 1, 2]])
CODES = [32632, 32756, 3857, 25832, 2154, 3035, 5070, 2263, 27700, 2056, 28992, 31467, 21781]
CODES += [3031, 3413, 2193, 3375, 31370, 7856, 29902, 3577, 3395, 27572, 2039, 3068, 5880]


def by_proj(source: Any, target: Any, points: Any) -> Any:
    transformer = Transformer.from_crs(source, target, always_xy=True)
    return np.column_stack(transformer.transform(*np.transpose(points)))


def spellings(code: int) -> list[Any]:
    crs = CRS(code)
    return [code, f"urn:ogc:def:crs:EPSG::{code}", crs, crs.to_wkt("WKT1_GDAL")]


@pytest.mark.filterwarnings("ignore:.*datum")
@pytest.mark.parametrize("code", CODES)
def test_points_agree_to_a_centimetre(code: int) -> None:
    west, south, east, north = CRS(code).area_of_use.bounds
    shares = np.random.default_rng(code).uniform(0.35, 0.65, (50, 2))
    places = [west, south] + shares * [(east - west) % 360 or 360, north - south]
    expected = by_proj(4326, code, places)
    for crs in [*spellings(code), CRS(code).to_wkt("WKT1_ESRI")]:
        there = tinpack.pack(TRIANGLE, from_crs=crs).project(places, crs=4326)
        np.testing.assert_allclose(there, expected, rtol=0, atol=0.01, err_msg=str(crs))
        back = tinpack.pack(TRIANGLE, from_crs=4326).project(expected, crs=crs)
        np.testing.assert_allclose(back, by_proj(code, 4326, expected), rtol=0, atol=9e-8)


@pytest.mark.parametrize("code", [5514, 23030, 23095, 3003, 22092, 29189, 31287, 21149, 5221, 2084])
def test_where_shifts_overlap_a_point_agrees_or_warns(code: int) -> None:
    """These have shifts for a sea, withdrawn ones, or areas that a projection widens."""
    west, south, east, north = CRS(code).area_of_use.bounds
    shares = np.random.default_rng(code).uniform(0.02, 0.98, (12, 2))
    points = by_proj(4326, code, [west, south] + shares * [east - west, north - south])
    blob = tinpack.pack(TRIANGLE, from_crs=4326)
    for point, expected in zip(points, by_proj(code, 4326, points), strict=True):
        with warnings.catch_warnings(record=True) as told:
            warnings.simplefilter("always")
            found = blob.project([point], crs=code)[0]
        assert told or Geod(ellps="WGS84").inv(*found, *expected)[2] < 0.01, expected


def test_a_shift_that_needs_a_grid_warns_with_the_error() -> None:
    blob = tinpack.pack(TRIANGLE, from_crs=27700)
    with pytest.warns(UserWarning, match="good to about 2 m.*needs a grid"):
        blob.locate(-1.5, 52.5, crs=4326)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        tinpack.pack(TRIANGLE, from_crs=32632).locate(9, 47, crs=4326)


@pytest.mark.parametrize(
    ("source", "corner", "side", "target", "step"),
    [
        (32632, (400e3, 5200e3), 20e3, 4326, 1e-7),
        (32660, (815e3, 1800e3), 9e3, 4326, 1e-7),
        (3413, (-3e3, -3e3), 6e3, 4326, 1e-5),
        (4326, (8, 47), 0.3, 2056, 0.01),
        (2263, (98e4, 19e4), 5e4, 32618, 0.01),
    ],
)
def test_a_mesh_keeps_its_surface(
    source: int, corner: Any, side: float, target: int, step: float
) -> None:
    """The third is round the pole, and the second across 180 degrees."""
    rng = np.random.default_rng(1)
    unit = np.vstack([[[0, 0], [0, 1], [1, 0], [1, 1]], rng.uniform(0.05, 0.95, (30, 2))])
    mesh = (np.column_stack([corner + unit * side, unit @ [30, 70]]), Delaunay(unit).simplices)
    blob = tinpack.pack(mesh, from_crs=source, to_crs=target, precision=step, keep_ids=True)
    blob.verify()
    asked = rng.uniform(-0.05, 1.05, (20000, 2))
    slack = 4 * step * (111e3 if target == 4326 else 1) / (side * (75e3 if source == 4326 else 0.3))
    asked = asked[np.abs(np.abs(asked - 0.5).max(axis=1) - 0.5) > slack]
    expected = np.where(np.abs(asked - 0.5).max(axis=1) < 0.5, asked @ [30, 70], np.nan)
    found = blob.interpolate("z", by_proj(source, target, corner + asked * side))
    np.testing.assert_allclose(found, expected, rtol=0, atol=100 * slack)
    assert blob.source_faces(np.arange(blob.info.faces)).max() == len(mesh[1]) - 1


def test_long_borders_follow_their_curve(tmp_path: Path) -> None:
    boxes = [shapely.box(-110, 40, -100, 49), shapely.box(-100, 40, -95, 49)]
    path = tmp_path / "a.geojson"
    path.write_text("\n".join(json.dumps(box.__geo_interface__) for box in boxes))
    report = tinpack.build(path, tmp_path / "a.tin", to_crs=3979)
    assert not [warning for warning in report.warnings if "datum" not in warning]
    blob = tinpack.open(tmp_path / "a.tin")
    border = np.column_stack([np.linspace(-110, -95, 999), np.full(999, 49)])
    assert blob.border_distance(by_proj(4326, 3979, border)).max() < 0.02


@pytest.mark.parametrize("name", ["a.tif", "a.csv"])
@pytest.mark.parametrize("max_error", [None, 0.5])
def test_terrain(tmp_path: Path, name: str, max_error: float | None) -> None:
    rows, columns = np.mgrid[:40, :50]
    heights = (100 + 20 * np.sin(rows / 7) * np.cos(columns / 5)).round(2)
    points = np.column_stack([500015 + 30 * columns.ravel(), 5199985 - 30 * rows.ravel()])
    options: dict[str, Any] = {"to_crs": "EPSG:4326", "max_error": max_error}
    if name == "a.csv":
        np.savetxt(tmp_path / name, np.column_stack([points, heights.ravel()]), "%.2f", ",")
        with pytest.raises(tinpack.Error, match=r"names no CRS.*--from-crs"):
            tinpack.pack(tmp_path / name, **options)
        options["from_crs"] = 32632
    else:
        frame = rasterio.Affine(30, 0, 5e5, 0, -30, 52e5)
        with rasterio.open(
            tmp_path / name, "w", "GTiff", 50, 40, 1, "EPSG:32632", frame, "float64"
        ) as out:
            out.write(heights, 1)
    blob = tinpack.pack(tmp_path / name, **options)
    assert (blob.info.crs, blob.info.lonlat) == ("EPSG:4326", True)
    found = blob.interpolate("z", by_proj(32632, 4326, points))
    np.testing.assert_allclose(found, heights.ravel(), rtol=0, atol=(max_error or 0) + 0.005)
    np.testing.assert_allclose(blob.interpolate("z", points, crs=32632), found, atol=1e-4)


@pytest.mark.parametrize("code", [4326, 32632, 2263, 27700, 2056])
def test_systems_are_compared_by_meaning(tmp_path: Path, code: int) -> None:
    def warnings_of(*systems: str) -> list[str]:
        paths = [tmp_path / f"{number}.2dm" for number in range(len(systems))]
        for number, (path, crs) in enumerate(zip(paths, systems, strict=True)):
            nodes = f"ND 1 {number} 0 0\nND 2 {number}.5 0 0\nND 3 {number} 1 0"
            path.write_text(f"MESH2D\n{nodes}\nE3T 1 1 2 3 1\n")
            path.with_suffix(".prj").write_text(crs)
        return [it for it in tinpack.build(paths, tmp_path / "a.tin").warnings if "CRS" in it]

    texts = [CRS(code).to_wkt(form) for form in ("WKT1_ESRI", "WKT1_GDAL", "WKT2_2019")]
    assert not warnings_of(*texts, f"EPSG:{code}")
    for other in (4269, 32633, 32118, 25832):
        assert warnings_of(texts[0], CRS(other).to_wkt("WKT1_ESRI"))
