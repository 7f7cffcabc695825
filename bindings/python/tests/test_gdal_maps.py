"""Maps that GDAL writes, against what GDAL and shapely read from them."""

import json
import sqlite3
import struct
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import shapely
from pyogrio import raw

import tinpack

COUNT = 400
NAMES = np.array([f"Zoné <{n}> & co" + "x" * (n % 7 * 30) for n in range(COUNT)], dtype=object)
FLOORS = np.where(np.arange(COUNT) % 9 == 0, np.nan, np.arange(COUNT) * 2.25 - 100)
CEILINGS = np.arange(COUNT, dtype=np.int32) * 1000 - 70000
POINTS = np.random.default_rng(1).uniform(-0.5, 20.5, (20000, 2))


def zones(heights: bool) -> Any:
    """Rings with a hole and an island, one to a square. Some are too long for a page of SQLite."""
    shapes = []
    for n in range(COUNT):
        centre = shapely.Point(n % 20 + 0.5, n // 20 + 0.5)
        ring = centre.buffer(0.45, quad_segs=200 if n % 50 == 0 else 3) - centre.buffer(0.25, 2)
        shapes.append(shapely.MultiPolygon([ring, centre.buffer(0.1, 1)]) if n % 2 else ring)
    rounded = shapely.transform(shapes, lambda points: points.round(6))
    return shapely.force_3d(rounded, 12.5) if heights else rounded


def write(path: Path, shapes: Any, **options: Any) -> None:
    count = len(shapes)
    fields = [NAMES[:count], FLOORS[:count], CEILINGS[:count]]
    driver = "KML" if path.suffix == ".kml" else None
    options = {"geometry_type": "Unknown", "crs": "EPSG:4326", "driver": driver, **options}
    raw.write(path, shapely.to_wkb(shapes), fields, ["title", "floor", "ceil"], **options)


def assert_as_gdal_reads(path: Path, **layer: str) -> None:
    meta, _, shapes, fields = raw.read(path, **layer)
    given = dict(zip(meta["fields"], fields, strict=True))
    blob = tinpack.pack(path, label="title", columns=["floor", "ceil"], **layer)
    blob.verify()
    ids = np.arange(len(shapes))
    assert blob.info.faces == len(shapes)
    assert list(blob.labels(ids)) == list(given["title"])
    expected = np.full(len(POINTS), -1)
    tree = shapely.STRtree(shapely.from_wkb(shapes))
    points, features = tree.query(shapely.points(POINTS), "within")
    expected[points] = features
    assert len(points) > 500
    np.testing.assert_array_equal(blob.locate(POINTS), expected)
    for name in ("floor", "ceil"):
        values = np.array([np.nan if it in (None, "") else float(it) for it in given[name]])
        np.testing.assert_array_equal(blob.values(name, ids), values)
        at_points = np.where(expected < 0, np.nan, values[expected])
        np.testing.assert_array_equal(blob.interpolate(name, POINTS), at_points)


@pytest.mark.parametrize("heights", [False, True])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.gpkg", {}),
        ("a.gpkg", {"VERSION": "1.0", "SPATIAL_INDEX": "NO", "GEOMETRY_NAME": 'the "shape"'}),
        ("a.gpkg.zip", {"driver": "GPKG"}),
        ("a.fgb", {}),
        ("a.fgb", {"SPATIAL_INDEX": "NO"}),
        ("a.fgb", {"promote_to_multi": True, "geometry_type": "MultiPolygon"}),
        ("a.kml", {"driver": "KML"}),
        ("a.kml", {"driver": "LIBKML"}),
        ("a.kmz", {"driver": "LIBKML"}),
        ("a.shp", {}),
        ("a.shp.zip", {"driver": "ESRI Shapefile"}),
        ("a.geojson", {}),
    ],
)
def test_each_variant(tmp_path: Path, name: str, options: dict[str, Any], heights: bool) -> None:
    if heights and "geometry_type" in options:
        options = {**options, "geometry_type": "MultiPolygon Z"}
    write(tmp_path / name, zones(heights), **options)
    assert_as_gdal_reads(tmp_path / name)


@pytest.mark.parametrize("page_bytes", [512, 65536])
def test_a_geopackage_after_edits(tmp_path: Path, page_bytes: int) -> None:
    path = tmp_path / "a.gpkg"
    write(path, zones(False), layer="zones", SPATIAL_INDEX="NO")
    write(path, zones(False)[::3], layer="Fewer")
    with sqlite3.connect(path, isolation_level=None) as database:
        database.executescript(
            f"""PRAGMA page_size = {page_bytes}; VACUUM;
            DELETE FROM zones WHERE fid % 5 = 1;
            ALTER TABLE zones DROP COLUMN ceil; ALTER TABLE zones ADD COLUMN ceil REAL DEFAULT -7.5;
            UPDATE zones SET ceil = 1e9 + fid WHERE fid % 5 = 2;"""
        )
    database.close()
    assert_as_gdal_reads(path, layer="zones")
    assert_as_gdal_reads(path, layer="Fewer")
    with pytest.raises(tinpack.Error, match=r'2 layers.*--layer: 1 "zones", 2 "Fewer"'):
        tinpack.pack(path)


@pytest.mark.parametrize("name", ["a.gpkg", "a.fgb", "a.kml"])
def test_lines(tmp_path: Path, name: str) -> None:
    lines = shapely.boundary(zones(False)[:40])
    write(tmp_path / name, lines)
    blob = tinpack.pack(tmp_path / name)
    distances = shapely.distance(shapely.union_all(lines), shapely.points(POINTS[:300]))
    np.testing.assert_allclose(blob.border_distance(POINTS[:300]), distances, atol=1e-6)


@pytest.mark.parametrize("name", ["a.gpkg", "a.fgb"])
@pytest.mark.parametrize("order", "<>")
def test_a_circle_of_arcs(tmp_path: Path, name: str, order: str) -> None:
    head = bytes([order == "<"])
    arcs = head + struct.pack(f"{order}II10d", 8, 5, 0, 0, 5, 5, 10, 0, 5, -5, 0, 0)
    circle = np.array([head + struct.pack(f"{order}II", 10, 1) + arcs], dtype=object)
    raw.write(tmp_path / name, circle, [], [], geometry_type="Unknown", crs="EPSG:2056")
    blob = tinpack.pack(tmp_path / name)
    radii = np.hypot(POINTS[:, 0] - 5, POINTS[:, 1])
    clear = np.abs(radii - 5) > 0.001
    np.testing.assert_array_equal((blob.locate(POINTS) == 0)[clear], (radii < 5)[clear])
    assert blob.info.crs == "EPSG:2056"


@pytest.mark.parametrize(
    ("page", "driver", "text"),
    [
        ("CP437", 0x01, "Müller"),
        ("CP850", 0x02, "Genève Ø"),
        ("CP852", 0x64, "Łódź"),
        ("CP737", 0x6A, "Αθήνα"),
        ("CP866", 0x65, "Киев"),
        ("CP775", None, "Šiaulių"),
        ("CP1257", 0xCC, "Rīga"),
        ("ISO-8859-13", None, "Klaipėda"),
        ("CP932", 0x13, "東京"),
    ],
)
def test_code_pages(tmp_path: Path, page: str, driver: int | None, text: str) -> None:
    path, shapes = tmp_path / "a.shp", shapely.to_wkb(zones(False)[:1])
    names = [np.array([text], dtype=object)]
    raw.write(
        path, shapes, names, ["name"], geometry_type="Polygon", crs="EPSG:4326", encoding=page
    )
    assert tinpack.pack(path, label="name").labels(0) == text
    if driver is not None:
        table = bytearray(path.with_suffix(".dbf").read_bytes())
        table[29] = driver
        path.with_suffix(".dbf").write_bytes(table)
        path.with_suffix(".cpg").unlink()
        assert raw.read(path)[3][0][0] == text == tinpack.pack(path, label="name").labels(0)


def write_shape(path: Path, rings: list[Any]) -> None:
    """A Shapefile of one record, whose rings keep their order and their winding."""
    points = np.concatenate(rings).astype("<f8")
    starts = np.cumsum([0, *map(len, rings[:-1])]).astype("<i4")
    record = (
        struct.pack("<i32xii", 5, len(rings), len(points)) + starts.tobytes() + points.tobytes()
    )
    head = struct.pack(">i20xi", 9994, 54 + len(record) // 2) + struct.pack("<ii64x", 1000, 5)
    path.write_bytes(head + struct.pack(">ii", 1, len(record) // 2) + record)


@pytest.mark.parametrize("seed", range(30))
def test_shells_unite_and_holes_stay_holes(tmp_path: Path, seed: int) -> None:
    rng = np.random.default_rng(seed)
    shell = shapely.box(1, 1, 14, 14)
    holes = [shapely.Point(rng.uniform(4, 11, 2)).buffer(rng.uniform(1, 2.5), 3) for _ in range(5)]
    others = [shapely.box(13.6 + n / 10, 4 + n, 17 + n, 9 + 3 * n) for n in range(3)]

    def ring(polygon: Any, is_shell: bool) -> Any:
        return np.array(
            shapely.geometry.polygon.orient(polygon, -1 if is_shell else 1).exterior.coords
        )

    def check(path: Path, expected: Any) -> None:
        clear = shapely.distance(expected.boundary, shapely.points(POINTS[:4000])) > 1e-6
        inside = tinpack.pack(path).locate(POINTS[:4000]) == 0
        np.testing.assert_array_equal(
            inside[clear], shapely.contains_xy(expected, POINTS[:4000])[clear]
        )

    pierced = shell - shapely.union_all(holes)
    rings = [ring(shell, True), *(ring(hole, False) for hole in holes)]
    polygon = {"type": "Polygon", "coordinates": [it.tolist() for it in rings]}
    (tmp_path / "a.geojson").write_text(json.dumps(polygon))
    check(tmp_path / "a.geojson", pierced)
    rings += [ring(other, True) for other in others]
    write_shape(tmp_path / "a.shp", [rings[at] for at in rng.permutation(len(rings))])
    check(tmp_path / "a.shp", shapely.union_all([pierced, *others]))


def test_a_layer_picks_a_member_of_a_zip(tmp_path: Path) -> None:
    for name, count in [("roads", 3), ("zones", 5)]:
        write(tmp_path / f"{name}.shp", zones(False)[:count])
    parts = list(tmp_path.iterdir())
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for part in parts:
            archive.write(part, f"data/{part.name}")
    assert tinpack.pack(tmp_path / "all.zip", layer="zones", label="title").info.faces == 5


@pytest.mark.parametrize("name", ["a.gpkg", "a.fgb", "a.kml", "a.shp"])
@pytest.mark.parametrize("kind", ["LineString Z {}", "Polygon Z ({})"])
def test_breaklines_keep_their_heights(tmp_path: Path, name: str, kind: str) -> None:
    (tmp_path / "a.xyz").write_text("0 0 0\n9 0 0\n0 9 0\n9 9 0\n")
    shape = shapely.from_wkt(kind.format("(2 2 10, 2 6 20, 7 4 30, 2 2 10)"))
    write(tmp_path / name, [shape], geometry_type=kind.rsplit(" ", 1)[0])
    blob = tinpack.pack(tmp_path / "a.xyz", breaklines=tmp_path / name)
    np.testing.assert_allclose(blob.interpolate("z", [2, 2, 7], [2, 4, 4]), [10, 15, 30])


def test_a_real_flatgeobuf(corpus: Path) -> None:
    path = corpus / "more/countries.fgb"
    _, _, shapes, (_, names) = raw.read(path)
    places = np.random.default_rng(3).uniform([-180, -90], [180, 90], (20000, 2))
    points, features = shapely.STRtree(shapely.from_wkb(shapes)).query(
        shapely.points(places), "within"
    )
    expected = np.full(len(places), None)
    expected[points] = names[features]
    blob = tinpack.pack(path, label="name")
    assert list(blob.labels(blob.locate(places))) == list(expected)
