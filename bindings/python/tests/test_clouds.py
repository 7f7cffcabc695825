import json

import numpy as np
import pytest

import tinpack


def test_a_folder_of_points_takes_a_surveyors_rules(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "west.xyz").write_text("0 0 10\n20 0 10\n10 -3 5\n10 3 5\n")
    (tmp_path / "east.xyz").write_text("10 3 7\n500 0 1\n509 0 1\n500 9 1\n")
    (tmp_path / "ridge.geojson").write_text(
        json.dumps({"type": "LineString", "coordinates": [[0, 0, 10], [20, 0, 10]]})
    )
    (tmp_path / "far.xyz").write_text("".join(f"{900 + n} {n % 2} 0\n" for n in range(9)))
    report = tinpack.build(
        tmp_path, "a.tin", max_edge=50, breaklines="ridge.geojson", duplicates="mean"
    )
    assert any("passed over" in note and "ridge.geojson" in note for note in report.notes)
    heights = tinpack.open("a.tin").interpolate("z", [10, 10, 250], [0, 3, 1])
    np.testing.assert_allclose(heights, [10, 6, np.nan])
    with pytest.raises(tinpack.Error, match="highest"):
        tinpack.pack(tmp_path, duplicates="median")
