import pickle
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
import rasterio
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import LinearNDInterpolator

import tinpack


@pytest.fixture(scope="module")
def heights(delaunay):
    return np.round(50 * np.sin(delaunay.points / 90).sum(axis=1), 2)


@pytest.fixture(scope="module")
def blob(delaunay, heights):
    return tinpack.pack((np.c_[delaunay.points, heights], delaunay.simplices))


def test_a_raster_agrees_with_scipy_and_gdal_reads_the_same(blob, delaunay, heights, tmp_path):
    window = (-100, 200.5, 1200, 700)
    raster = blob.raster(3.3, window=window)
    expected = LinearNDInterpolator(delaunay, heights)(*np.meshgrid(raster.x, raster.y))
    assert_allclose(raster, expected, atol=1e-6)

    blob.export(tmp_path / "a.tif", cell=3.3, window=window)
    with rasterio.open(tmp_path / "a.tif") as file:
        assert file.transform[:6] == raster.transform and np.isnan(file.nodata)
        assert file.block_shapes == [(256, 256)] and file.compression.name == "deflate"
        assert_array_equal(file.read(1), raster.values.astype("f4"))


@pytest.mark.parametrize(
    "crs",
    [
        "EPSG:4326",
        "EPSG:26910",
        "EPSG:2263",
        "+proj=laea +lat_0=47 +lon_0=8 +ellps=GRS80 +units=m",
    ],
)
def test_gdal_finds_the_crs_of_an_export(crs, tmp_path):
    crs = rasterio.crs.CRS.from_user_input(crs)
    (tmp_path / "in.ply").write_text(
        f"ply\nformat ascii 1.0\ncomment crs: {crs.to_wkt()}\nelement vertex 3\n"
        "property float x\nproperty float y\nproperty float z\nelement face 1\n"
        "property list uchar int vertex_indices\nend_header\n0 0 1\n4 0 2\n0 4 3\n3 0 1 2\n"
    )
    tinpack.pack(tmp_path / "in.ply").export(tmp_path / "a.tif", cell=1)
    with rasterio.open(tmp_path / "a.tif") as file:
        assert file.crs.to_dict() == crs.to_dict()


def test_a_url_answers_as_the_file_does_and_keeps_its_signature_out_of_sight(blob, queries):
    content, refusing = bytes(blob), threading.Event()

    class Ranges(BaseHTTPRequestHandler):
        def do_GET(self):
            first, last = map(int, re.findall(r"\d+", self.headers["Range"]))
            body = content[first : last + 1]
            self.send_response(403 if refusing.is_set() else 206)
            self.send_header(
                "Content-Range", f"bytes {first}-{first + len(body) - 1}/{len(content)}"
            )
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

    with ThreadingHTTPServer(("127.0.0.1", 0), Ranges) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/a.tin?signature=secret"
        far, unread = pickle.loads(pickle.dumps(tinpack.open(url))), tinpack.open(url)
        assert far.info == blob.info and "a.tin" in repr(far) and "secret" not in repr(far)
        assert_allclose(far.interpolate("z", queries), blob.interpolate("z", queries), atol=1e-9)
        assert bytes(far) == content

        refusing.set()
        for query in (lambda: unread.locate(queries), lambda: bytes(unread)):
            with pytest.raises(PermissionError, match="403") as refusal:
                query()
            assert "secret" not in str(refusal.value)
        server.shutdown()
