"""Finding the least error that fits a size."""

from pathlib import Path

import numpy as np
import pytest

import tinpack


def test_the_error_that_is_found_holds(tmp_path: Path) -> None:
    y, x = np.divmod(np.arange(1600), 40)
    z = np.round(50 * np.sin(x / 5) * np.cos(y / 7))
    points, blob = tmp_path / "hills.xyz", tmp_path / "hills.tin"
    np.savetxt(points, np.column_stack([x, y, z]), "%d")
    report = tinpack.build(points, blob, max_error="auto", max_size="2K", profile="chip")
    assert report.least_error
    assert 1500 < blob.stat().st_size <= 2048
    assert np.abs(tinpack.open(blob).interpolate("z", x, y) - z).max() <= report.least_error + 1e-9
    assert tinpack.build(points, blob, max_error=1).least_error is None
    with pytest.raises(tinpack.Error, match="needs a size"):
        tinpack.pack(points, max_error="auto")
