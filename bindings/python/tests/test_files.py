import json
import runpy
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import tinpack

UGRID = runpy.run_path(str(Path(__file__).parent.parent / "examples" / "ugrid.py"))


def test_a_map_gives_features_labels_distances_and_hits(tmp_path):
    def square(name, low, high):
        ring = [[low, low], [high, low], [high, high], [low, high], [low, low]]
        geometry = {"type": "Polygon", "coordinates": [ring]}
        return {"type": "Feature", "properties": {"name": name}, "geometry": geometry}

    source = tmp_path / "map.geojson"
    source.write_text(json.dumps({"features": [square("Zoë", 4, 6), square("outer", 0, 10)]}))
    report = tinpack.build(source, tmp_path / "map.tin", label="name", keep_ids=True)
    assert report.kind == "polygons" and "overlapping" in report.warnings[0]
    blob, x = tinpack.open(tmp_path / "map.tin"), [5, 1, 11]
    assert blob.labels(blob.locate(x, 5)).tolist() == ["Zoë", "outer", None]
    assert blob.source_faces(blob.locate(x, 5, nearest=2)).tolist() == [0, 1, 1]
    assert_array_equal(blob.locate_all(x, 5), [[0, 0, 1], [0, 1, 1]])
    assert_array_equal(blob.border_distance([5, 2.5], 5, within=1.2), [1, np.nan])
    assert_array_equal(blob.shoot(x, 5, down=True), [[0, 1, -1], [4, 0, np.nan]])


def test_a_file_builds_with_its_options(corpus):
    source = corpus / "meshes" / "west_atlantic.fort.14"
    blob = tinpack.pack(source, precision=1e-6, column_precision={"z": 0.01}, max_size="100K")
    assert (blob.info.faces, blob.info.step, blob.info.vertex_columns) == (14761, 1e-6, ("z",))
    assert sum(blob.info.bits.values()) == 8 * len(bytes(blob)) <= 8 * 100 * 1024


@pytest.mark.parametrize(
    ("name", "counts", "wrapping"),
    [("adcirc_bg_ugrid.nc", (12769, 23860), 0), ("fesom_global.nc", (3140, 5839), 111)],
)
def test_the_ugrid_example_packs_real_files(corpus, tmp_path, name, counts, wrapping):
    source = corpus / "meshes" / name
    UGRID["main"](source, tmp_path / "out.tin")
    blob = tinpack.open(tmp_path / "out.tin")
    blob.verify()
    assert (blob.info.vertices, blob.info.faces, blob.info.lonlat) == (*counts, True)

    with xr.open_dataset(source, decode_times=False) as data:
        points, faces, _ = UGRID["read"](data)
    x, y = points[faces.astype(int)].transpose(2, 0, 1)
    assert np.sum(np.ptp(x, axis=1) > 180) == wrapping
    x = x[:, :1] + (x - x[:, :1] + 180) % 360 - 180
    # Right beside the pole, triangles that are straight in degrees overlap.
    away = np.flatnonzero(y.max(axis=1) < 85)
    x, y = x[away].mean(axis=1), y[away].mean(axis=1)
    for turns in (-1, 0, 1):
        assert_array_equal(tinpack.TriFinder(blob)(x + 360 * turns, y), away)
    assert_allclose(blob.interpolate(points[:, 1], x, y), y, atol=1e-5)
