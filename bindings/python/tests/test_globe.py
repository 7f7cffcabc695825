"""Poles, rims and distances on the ground."""

import json
from pathlib import Path

import numpy as np
import pytest

import tinpack


def test_a_face_round_a_pole_holds_it() -> None:
    cap = tinpack.pack(([[-170, 80, 1], [-50, 80, 2], [70, 80, 3]], [[0, 1, 2]]), lonlat=True)
    longitudes = np.arange(-180, 180)
    np.testing.assert_allclose(cap.interpolate("z", longitudes, 90), 2)
    assert np.all(cap.locate(longitudes, 80.5) == 0)
    # A degree of latitude is 111.7 km here.
    assert cap.locate(10, 79, nearest="113km") == 0
    assert cap.locate(10, 79, nearest="110km") == -1


def test_a_rounded_mesh_holds_its_own_boundary() -> None:
    angles = np.arange(200) * 2 * np.pi / 200
    points = np.column_stack([np.cos(angles), np.sin(angles)])
    fan = [[0, at, at + 1] for at in range(1, 199)]
    disc = tinpack.pack((points, fan), precision=1e-5)
    assert np.all(disc.locate(points) >= 0)
    assert np.all(disc.locate(points * (1 + 2e-5)) == -1)


def test_a_margin_with_a_unit_is_in_metres(tmp_path: Path) -> None:
    ring = [[20.3, 69], [21, 69], [21, 71], [20.3, 71], [20.3, 69]]
    path = tmp_path / "zone.geojson"
    path.write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    zone = tinpack.pack(path, lonlat=True)
    assert zone.border_distance(20, 70, within="50km") == pytest.approx(11456, rel=0.003)
    assert zone.border_distance(20, 70) == pytest.approx(0.3)
    with pytest.raises(tinpack.Error, match="no distance"):
        zone.locate(20, 70, nearest="5 leagues")
    with pytest.raises(tinpack.Error, match="--lonlat"):
        tinpack.pack(path).border_distance(20, 70, within="50km")
