import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import LinearNDInterpolator

import tinpack


def build_map(folder, kind, shapes):
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": kind, "coordinates": coordinates},
        }
        for name, coordinates in shapes.items()
    ]
    source, path = folder / "map.geojson", folder / "map.tin"
    source.write_text(json.dumps({"features": features}))
    tinpack.build(source, path, layout="implicit", label="name", keep_ids=True)
    return tinpack.open(path)


def disc(radius):
    angles = np.arange(301) % 300 * 2 * np.pi / 300
    return [np.rint(radius * np.column_stack([np.cos(angles), np.sin(angles)])).tolist()]


def test_a_mesh_interpolates_as_scipy_does(delaunay, queries):
    heights = np.random.default_rng(3).integers(0, 1000, len(delaunay.points))
    points = np.column_stack([delaunay.points, heights])
    blob = tinpack.pack((points, delaunay.simplices), layout="implicit")
    expected = LinearNDInterpolator(delaunay, heights)(queries)
    assert_allclose(blob.interpolate("z", queries), expected, atol=1e-3)
    assert_array_equal(blob.locate(queries) < 0, np.isnan(expected))

    vertices, weights = blob.weights(queries)
    assert_allclose((blob.values("z", vertices) * weights).sum(axis=-1), expected, atol=1e-3)
    inside = ~np.isnan(expected)
    places = (blob.positions(vertices) * weights[..., None]).sum(axis=1)
    assert_allclose(places[inside], queries[inside], atol=1e-6)

    with pytest.raises(tinpack.Error, match="build the default layout"):
        blob.locate(0, 0, nearest=1)
    with pytest.raises(tinpack.Error, match="in the default layout"):
        blob.interpolate(heights, 0, 0)


def test_regions_have_the_labels_of_their_table(tmp_path):
    blob = build_map(tmp_path, "Polygon", {"small": disc(4000), "big": disc(9000)})
    regions = blob.locate([0, 6000, 9999], 0)
    assert blob.labels(regions).tolist() == ["small", "big", None]
    assert blob.source_faces(regions).tolist() == [0, 1, -1]
    assert_array_equal(blob.locate_all([9999, 6000], 0), [[1], [regions[1]]])
    with pytest.raises(tinpack.Error, match="point 1 is in features that overlap"):
        blob.locate_all([6000, 0], 0)

    without_table = tinpack.Blob(bytes(blob))
    assert_array_equal(without_table.locate([0, 6000, 9999], 0), regions)
    with pytest.raises(tinpack.Error, match="no labels"):
        without_table.labels(regions)


def test_rays_hit_segments(tmp_path):
    blob = build_map(tmp_path, "LineString", {"rise": [[0, 0], [4, 4]], "fall": [[0, 3], [3, 0]]})
    segments, heights = blob.shoot([0.5, 3.5, 5], 1)
    assert blob.labels(segments).tolist() == ["fall", "rise", None]
    assert_array_equal(heights, [2.5, 3.5, np.nan])
