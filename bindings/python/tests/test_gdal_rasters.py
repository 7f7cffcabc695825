"""Rasters that GDAL writes, in each of its variants, against what GDAL reads from them."""

import gzip
import itertools
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from numpy.typing import NDArray
from rasterio.transform import Affine

import tinpack

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")

SHAPE = (37, 41)
PLACE = Affine(30, 0, 500_000, 0, -20, 4_000_400)
GAP = np.s_[..., 12:20, 14:35]
TILES: dict[str, Any] = {"tiled": True, "blockxsize": 16, "blockysize": 16}
TYPES = ["uint8", "int8", "uint16", "int16", "uint32", "int32", "float32", "float64"]
CODECS = ["none", "packbits", "lzw", "deflate", "zstd", "lzma", "lerc", "lerc_deflate", "lerc_zstd"]


def heights(dtype: str, bands: int = 1, shape: tuple[int, int] = SHAPE) -> NDArray[Any]:
    """Noise over the type's whole range, or in eighths for a float."""
    random, size = np.random.default_rng(1), (bands, *shape)
    if dtype.startswith("float"):
        return (random.integers(-8000, 8000, size) / 8).astype(dtype)
    limits = np.iinfo(dtype)
    return random.integers(max(limits.min, -(2**31)), min(limits.max, 2**32), size).astype(dtype)


def create(path: Path, data: NDArray[Any], **options: Any) -> Any:
    count, height, width = data.shape
    defaults = {"driver": "GTiff", "transform": PLACE, "crs": "EPSG:32633", "dtype": data.dtype}
    return rasterio.open(path, "w", count=count, height=height, width=width, **defaults | options)


def write(path: Path, data: NDArray[Any], **options: Any) -> Path:
    with create(path, data, **options) as raster:
        raster.write(data)
    return path


def check(path: Path, source: Path | None = None, **options: Any) -> int:
    """The blob has GDAL's cells, in GDAL's places. Returns how many have no data."""
    with rasterio.open(path) as raster:
        band = options.get("band", 1)
        stored = np.ma.masked_invalid(raster.read(band, masked=True).astype(float))
        expected = stored * raster.scales[band - 1] + raster.offsets[band - 1]
        transform, width = raster.transform, raster.width
    blob = tinpack.pack(source or path, keep_vertex_ids=True, **options)
    vertices = np.arange(blob.info.vertices)
    cells = blob.source_vertices(vertices)
    assert sorted(cells) == np.flatnonzero(~np.ma.getmaskarray(expected)).tolist()
    np.testing.assert_allclose(
        blob.values("z", vertices), expected.data.ravel()[cells], 1e-12, 1e-9
    )
    middles = [cells % width + 0.5, cells // width + 0.5, np.ones(len(cells))]
    places = np.transpose(np.reshape(transform, (3, 3))[:2] @ middles)
    np.testing.assert_allclose(blob.positions(vertices), places, 0, 1e-4 * abs(transform.a))
    return int(np.ma.count_masked(expected))


@pytest.mark.parametrize("codec", CODECS)
def test_every_type_in_every_compression(tmp_path: Path, codec: str) -> None:
    layouts = itertools.cycle([TILES, {"blockysize": 5}, {"blockysize": 37, "bigtiff": "yes"}])
    for dtype, order in itertools.product(TYPES, ["little", "big"]):
        predictors = [1]
        if codec in ["lzw", "deflate", "zstd"]:
            predictors = [1, 2, 3] if dtype.startswith("float") else [1, 2]
        for predictor in predictors:
            options = {"compress": codec, "endianness": order, "predictor": predictor}
            check(write(tmp_path / "a.tif", heights(dtype), **options, **next(layouts)))


@pytest.mark.parametrize(
    ("dtype", "bits"),
    [("uint8", 1), ("uint8", 5), ("uint16", 12), ("uint32", 19), ("uint32", 31), ("float32", 16)],
)
def test_values_that_do_not_fill_their_type(tmp_path: Path, dtype: str, bits: int) -> None:
    data = heights(dtype, 2) // 8 if dtype == "float32" else heights(dtype, 2) % 2**bits
    for order in ["little", "big"]:
        check(write(tmp_path / "a.tif", data, nbits=bits, endianness=order), band=2)


def test_smooth_ground_in_tiled_lzw(tmp_path: Path) -> None:
    """Long words of LZW cross the ends of rows, and tiles hang over the edge."""
    rows, columns = np.mgrid[:70, :50]
    for dtype, step, side in itertools.product(
        ["uint8", "int16", "float32"], [1, 9, 99], [16, 256]
    ):
        data = ((rows + columns) // step).astype(dtype)[None]
        tiles = {"tiled": True, "blockxsize": side, "blockysize": side}
        check(write(tmp_path / "a.tif", data, compress="lzw", **tiles))


@pytest.mark.parametrize("codec", ["deflate", "lerc"])
@pytest.mark.parametrize("interleave", ["pixel", "band"])
def test_bands(tmp_path: Path, codec: str, interleave: str) -> None:
    for dtype, predictor in [("int16", 2), ("float32", 3)]:
        data = heights(dtype, 3)
        if dtype == "float32":
            data[1][GAP] = np.nan
        options = {"compress": codec, "interleave": interleave, "predictor": predictor}
        with create(tmp_path / "a.tif", data, **options, **TILES) as raster:
            raster.write(data)
            raster.scales, raster.offsets = (1, 0.5, 0.01), (0, -3, 100)
            raster.descriptions = ("bed", "ice", "top")
        for band in [1, 2, 3]:
            check(tmp_path / "a.tif", band=band)
    with pytest.raises(tinpack.Error, match='--band: 1 "bed", 2 "ice", 3 "top"'):
        tinpack.pack(tmp_path / "a.tif")
    with pytest.raises(tinpack.Error, match="no band 4"):
        tinpack.pack(tmp_path / "a.tif", band=4)


def test_lossy_lerc_and_a_cloud_optimised_file(tmp_path: Path) -> None:
    data = heights("float32")
    data[GAP] = np.nan
    plain = write(tmp_path / "a.tif", data, compress="lerc", max_z_error=0.5)
    assert check(plain) == 168
    options = {"driver": "COG", "compress": "zstd", "predictor": "yes", "overview_count": 2}
    rasterio.shutil.copy(plain, tmp_path / "b.tif", **options)
    assert check(tmp_path / "b.tif") == 168
    assert not any(
        "passed over" in note for note in tinpack.build(tmp_path / "b.tif", tmp_path / "t").notes
    )


@pytest.mark.parametrize(
    ("dtype", "nodata"),
    [
        ("uint8", 255),
        ("int16", -32768),
        ("float32", -9999.9),
        ("float32", np.nan),
        ("float64", -1e308),
    ],
)
def test_a_value_for_no_data(tmp_path: Path, dtype: str, nodata: float) -> None:
    data = heights(dtype)
    data[GAP] = nodata
    assert check(write(tmp_path / "a.tif", data, nodata=nodata)) == 168
    assert check(write(tmp_path / "b.tif", data, nodata=nodata, profile="GeoTIFF")) == 168


@pytest.mark.parametrize("nodata", [None, -1])
def test_tiles_that_a_sparse_file_leaves_out(tmp_path: Path, nodata: int | None) -> None:
    data = heights("int16")
    data[:, 16:32, 16:] = nodata or 0
    path = write(tmp_path / "a.tif", data, nodata=nodata, sparse_ok=True, **TILES)
    with rasterio.open(path) as raster:
        assert raster.get_tag_item("BLOCK_OFFSET_1_1", "TIFF", 1) is None
    assert check(path) == (400 if nodata else 0)


@pytest.mark.parametrize("internal", [True, False])
@pytest.mark.parametrize("layout", [TILES, {"blockysize": 5}, {"compress": "zstd"}])
def test_masks(tmp_path: Path, internal: bool, layout: dict[str, Any]) -> None:
    data, mask = heights("float32"), np.ones(SHAPE, bool)
    mask[GAP] = False
    path = tmp_path / "a.tif"
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=internal), create(path, data, **layout) as raster:
        raster.write(data)
        raster.write_mask(mask)
        raster.build_overviews([2])
    assert (tmp_path / "a.tif.msk").exists() != internal
    assert check(path) == 168


@pytest.mark.parametrize("codec", ["lzw", "zstd"])
def test_a_strip_of_many_blocks_under_a_tiled_mask(tmp_path: Path, codec: str) -> None:
    shape = (600, 1000)
    data, mask = heights("int16", shape=shape), np.zeros((1, *shape), "uint8")
    for row, column in [(0, 0), (255, 250), (520, 700), (588, 988)]:
        mask[0, row : row + 12, column : column + 12] = 255
    path = write(tmp_path / "a.tif", data, compress=codec, blockysize=shape[0])
    with create(tmp_path / "a.tif.msk", mask, tiled=True, compress="deflate") as side:
        side.write(mask)
        side.update_tags(INTERNAL_MASK_FLAGS_1=2)
    assert check(path) == mask.size - 4 * 144


@pytest.mark.parametrize(("dtype", "codec"), [("uint16", "lzw"), ("uint8", "lerc")])
def test_an_alpha_band(tmp_path: Path, dtype: str, codec: str) -> None:
    data = heights(dtype, 2)
    data[1] = np.iinfo(dtype).max
    data[1][GAP] = 0
    assert check(write(tmp_path / "a.tif", data, alpha="yes", compress=codec)) == 168


def test_no_data_in_all_bands_at_once(tmp_path: Path) -> None:
    data = heights("uint8", 3)
    data[GAP] = [[[1]], [[2]], [[3]]]
    with create(tmp_path / "a.tif", data) as raster:
        raster.write(data)
        raster.update_tags(NODATA_VALUES="1 2 3")
    assert check(tmp_path / "a.tif", band=2) == 168


@pytest.mark.parametrize(
    "options", [{}, {"profile": "GeoTIFF"}, {"profile": "baseline"}, {"crs": "EPSG:32633+5773"}]
)
def test_a_scale_and_an_offset(tmp_path: Path, options: dict[str, Any]) -> None:
    data = heights("int16")
    with create(tmp_path / "a.tif", data, **options) as raster:
        raster.scales, raster.offsets = (0.01,), (100,)
        raster.write(data)
    with rasterio.open(tmp_path / "a.tif") as raster:
        assert raster.scales == (0.01,)
    check(tmp_path / "a.tif")


def test_a_side_file_overrides_the_tags(tmp_path: Path) -> None:
    data = heights("int16")
    data[GAP] = 7
    with create(tmp_path / "a.tif", data, nodata=data[0, 0, 0]) as raster:
        raster.write(data)
        raster.scales, raster.offsets = (3,), (4,)
    side = tmp_path / "a.tif.aux.xml"
    side.write_text(
        "<PAMDataset><SRS>EPSG:3067</SRS><GeoTransform>10, 2, 0, 90, 0, -2</GeoTransform>"
        '<PAMRasterBand band="1"><NoDataValue>7.0E+00</NoDataValue><Scale>0.5</Scale>'
        "</PAMRasterBand></PAMDataset>"
    )
    assert check(tmp_path / "a.tif") == 168
    assert tinpack.pack(tmp_path / "a.tif").info.crs == "EPSG:3067"


@pytest.mark.parametrize("place", [PLACE, Affine(3, 4, 100, 4, -3, 50), Affine(2, 0, 0.5, 0, 2, 7)])
def test_places(tmp_path: Path, place: Affine) -> None:
    data = heights("int16")
    for kind in ["Area", "Point"]:
        with create(tmp_path / "a.tif", data, transform=place) as raster:
            raster.write(data)
            raster.update_tags(AREA_OR_POINT=kind)
        check(tmp_path / "a.tif")
    with rasterio.Env(GDAL_PAM_ENABLED=False):
        path = write(tmp_path / "b.tif", data, transform=place, profile="baseline", tfw="yes")
    check(path)
    (tmp_path / "b.tfw").rename(tmp_path / "b.wld")
    check(path)
    (tmp_path / "b.wld").unlink()
    with pytest.raises(tinpack.Error, match="no tag or world file"):
        tinpack.pack(path)


def test_what_is_not_read_is_named(tmp_path: Path) -> None:
    with pytest.raises(tinpack.Error, match=r"JPEG compression.*gdal_translate"):
        tinpack.pack(write(tmp_path / "a.tif", heights("uint8"), compress="jpeg"))
    path = write(tmp_path / "b.tif", heights("int16"))
    write(path, heights("uint8"), append_subdataset="yes")
    assert "first of 2 images" in " ".join(tinpack.build(path, tmp_path / "t").notes)


@pytest.mark.parametrize(
    ("driver", "name"),
    [
        ("HFA", "a.img"),
        ("EHdr", "a.bil"),
        ("GSAG", "a.grd"),
        ("GSBG", "a.grd"),
        ("GS7BG", "a.grd"),
        ("SAGA", "a.sdat"),
        ("RST", "a.rst"),
        ("BT", "a.bt"),
        ("VRT", "a.vrt"),
        ("PNG", "a.png"),
        ("ERS", "a.ers"),
        ("netCDF", "a.nc"),
    ],
)
def test_other_formats_get_a_command(tmp_path: Path, driver: str, name: str) -> None:
    plain = write(tmp_path / "a.tif", heights("uint8").astype("uint8" if driver == "PNG" else "f4"))
    with rasterio.Env() as gdal:
        if driver not in gdal.drivers():
            pytest.skip(f"this GDAL lacks {driver}")
    rasterio.shutil.copy(plain, tmp_path / name, driver=driver)
    with pytest.raises(tinpack.Error, match=r"gdal_translate .* out\.tif"):
        tinpack.pack(tmp_path / name)


@pytest.mark.parametrize("dtype", ["int16", "float32"])
@pytest.mark.parametrize("place", [PLACE, Affine(0.5, 0, -7.25, 0, -0.5, 3)])
def test_esri_ascii(tmp_path: Path, dtype: str, place: Affine) -> None:
    data = heights(dtype)
    data[GAP] = -9999
    path = write(tmp_path / "a.asc", data, driver="AAIGrid", nodata=-9999, transform=place)
    assert check(path) == 168
    assert "33" in tinpack.pack(path).info.crs
    path.write_text(path.read_text().replace("llcorner", "llcenter"))
    assert check(path) == 168


def test_srtm(tmp_path: Path) -> None:
    data = np.full((1, 1201, 1201), -32768, "int16")
    data[:, :37, :41] = data[:, -37:, -41:] = heights("int16") // 4
    half = 0.5 / 1200
    place = Affine(2 * half, 0, -72 - half, 0, -2 * half, -8 + half)
    plain = write(tmp_path / "a.tif", data, transform=place, crs="EPSG:4326", nodata=-32768)
    path = tmp_path / "S09W072.hgt"
    rasterio.shutil.copy(plain, path, driver="SRTMHGT")
    check(path)
    (tmp_path / "s09w072.hgt.gz").write_bytes(gzip.compress(path.read_bytes(), 1))
    check(path, tmp_path / "s09w072.hgt.gz")
    with zipfile.ZipFile(tmp_path / "S09W072.SRTMGL3.hgt.zip", "w") as archive:
        archive.write(path, path.name)
    check(path, tmp_path / "S09W072.SRTMGL3.hgt.zip")
