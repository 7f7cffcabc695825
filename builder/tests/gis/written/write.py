"""Writes the files in this folder with GDAL and PROJ. It needs pyogrio, pyproj and shapely."""

import sqlite3
from pathlib import Path

import numpy as np
import pyogrio
import shapely
from pyproj import CRS

HERE = Path(__file__).parent
LAKE = shapely.Polygon(
    [(8, 47), (9, 47), (9, 48), (8, 48)], [[(8.25, 47.25), (8.5, 47.75), (8.75, 47.25)]]
)
ISLES = shapely.MultiPolygon([shapely.box(10, 47, 11, 48), shapely.box(12, 47, 13, 48)])
FIELDS = {
    "title": np.array(["Lac Léman", "A & <B>"], dtype=object),
    "floor": np.array([-2.5, np.nan]),
}


def write(name: str, **options: str) -> Path:
    path = HERE / name
    path.unlink(missing_ok=True)
    shapes = shapely.to_wkb([LAKE, ISLES])
    pyogrio.raw.write(
        path,
        shapes,
        [*FIELDS.values()],
        [*FIELDS],
        geometry_type="Unknown",
        crs="EPSG:4326",
        **options,
    )
    return path


write("zones.fgb", SPATIAL_INDEX="NO")
write("zones.kml", driver="KML")
write("zones.kmz", driver="LIBKML")
# Small pages, and no triggers or unused tables, keep it short enough to seed the fuzzer.
database = sqlite3.connect(write("zones.gpkg", SPATIAL_INDEX="NO", ADD_GPKG_OGR_CONTENTS="NO"))
database.executescript("DROP TABLE gpkg_tile_matrix; DROP TABLE gpkg_tile_matrix_set")
database.executescript("PRAGMA page_size = 512; VACUUM")
database.close()

utm = CRS(32632)
texts = [utm.to_wkt(form) for form in ("WKT1_ESRI", "WKT1_GDAL", "WKT2_2019")]
others = ["+proj=utm +zone=32 +datum=WGS84 +units=m", "urn:ogc:def:crs:EPSG::32632"]
(HERE / "utm.txt").write_text("\n".join(texts + others) + "\n")
