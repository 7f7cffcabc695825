"""Meshes that netCDF4, meshio and GDAL write, in each variant, against what those read."""

import itertools
import re
import struct
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import meshio
import netCDF4
import numpy as np
import pyogrio.raw
import pytest
from numpy.typing import NDArray
from scipy.spatial import Delaunay

import tinpack

RANDOM = np.random.default_rng(1)
POINTS = RANDOM.integers(0, 8000, (60, 2)) / 8
FACES = Delaunay(POINTS).simplices
DEPTH = RANDOM.integers(-400, 400, len(POINTS)) / 8
LEVELS = RANDOM.integers(-400, 400, (3, len(POINTS))) / 8
ROUGHNESS = RANDOM.integers(0, 400, len(FACES)) / 8
DRY = RANDOM.random(LEVELS.shape) < 0.2
FORMATS = [
    "NETCDF3_CLASSIC",
    "NETCDF3_64BIT_OFFSET",
    "NETCDF3_64BIT_DATA",
    "NETCDF4_CLASSIC",
    "NETCDF4",
]


def check(
    path: Path, first: int, columns: Mapping[str, Any], points: Any = POINTS, **options: Any
) -> tinpack.Blob:
    """The blob has the mesh and these columns. The file counts from `first`."""
    blob = tinpack.pack(path, keep_ids=True, keep_vertex_ids=True, columns=list(columns), **options)
    vertices, faces = np.arange(len(POINTS)), np.arange(len(FACES))
    assert (blob.info.vertices, blob.info.faces) == (len(vertices), len(faces))
    nodes, rows = blob.source_vertices(vertices) - first, blob.source_faces(faces) - first
    np.testing.assert_array_equal(blob.positions(vertices), points[nodes])
    np.testing.assert_array_equal(np.sort(nodes[blob.triangles(faces)]), np.sort(FACES[rows]))
    for name, values in columns.items():
        ids, order = (vertices, nodes) if len(values) == len(POINTS) else (faces, rows)
        expected = np.ma.filled(np.ma.asarray(values).astype(float), np.nan)[order]
        np.testing.assert_allclose(blob.values(name, ids), expected, 1e-6, 1e-6, err_msg=name)
    return blob


def dataset(path: Path, kind: Any = "NETCDF4") -> netCDF4.Dataset:
    data = netCDF4.Dataset(path, "w", format=kind)
    for name, size in [("node", len(POINTS)), ("face", len(FACES)), ("three", 3), ("four", 4)]:
        data.createDimension(name, size)
    data.createDimension("time", None)
    return data


def put(
    data: Any, name: str, dtype: str, axes: str, values: Any, storage: Any = None, **says: Any
) -> None:
    storage = storage or {}
    order = {"big": ">"}.get(storage.get("endian"), "")
    fill = says.pop("fill", None)
    variable = data.createVariable(name, order + dtype, axes.split(), fill_value=fill, **storage)
    variable.setncatts(says)
    if values is not None:
        variable[:] = values


def ugrid(
    data: Any, name: str = "mesh", first: int = 0, dtype: str = "f8", storage: Any = None
) -> None:
    says = {"face_node_connectivity": f"{name}_faces", "node_coordinates": f"{name}_x {name}_y"}
    put(data, name, "i4", "", None, cf_role="mesh_topology", topology_dimension=2, **says)
    put(data, f"{name}_x", dtype, "node", POINTS[:, 0], storage)
    put(data, f"{name}_y", dtype, "node", POINTS[:, 1], storage)
    corners = np.c_[FACES + first, np.full(len(FACES), -999)]
    put(data, f"{name}_faces", "i4", "face four", corners, storage, fill=-999, start_index=first)


STORAGES: list[dict[str, Any]] = [
    {"endian": "big"},
    {"compression": "zlib"},
    {"compression": "zlib", "shuffle": False, "fletcher32": True},
    {"compression": "zlib", "fletcher32": True, "endian": "big"},
]


@pytest.mark.parametrize(
    ("kind", "storage"), [(kind, {}) for kind in FORMATS] + [("NETCDF4", it) for it in STORAGES]
)
def test_ugrid(tmp_path: Path, kind: str, storage: dict[str, Any]) -> None:
    path = tmp_path / "a.nc"
    for first, dtype in [(0, "f4"), (1, "f8")]:
        with dataset(path, kind) as data:
            ugrid(data, first=first, dtype=dtype, storage=storage)
            put(data, "bed", dtype, "node", DEPTH, storage, standard_name="altitude")
            put(data, "level", dtype, "time node", np.ma.array(LEVELS, mask=DRY), storage)
            put(data, "time", "f8", "time", [0, 60, 120], units="seconds since 2020-01-01")
            put(
                data,
                "speed",
                dtype,
                "time node three",
                np.dstack([LEVELS] * 3) * [1, 2, 3],
                storage,
            )
            put(data, "n", dtype, "face", ROUGHNESS, storage)
        with netCDF4.Dataset(path) as data:
            for time, step in [(None, 0), (2, 1), (-1, 2)]:
                timed = {"level": data["level"][step], "speed_2": data["speed"][step, :, 1]}
                check(path, first, {"z": data["bed"][:], "n": data["n"][:], **timed}, time=time)


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF4"])
def test_missing_and_packed_values(tmp_path: Path, kind: str) -> None:
    def marked(mark: float) -> NDArray[np.float64]:
        return np.where(DRY[0], mark, DEPTH)

    masked = np.ma.array(DEPTH, mask=DRY[0])
    with dataset(tmp_path / "a.nc", kind) as data:
        ugrid(data)
        put(data, "declared", "f4", "node", masked, fill=-999.9)
        put(data, "standard", "f8", "node", masked)
        put(data, "whole", "i4", "node", masked * 8)
        put(data, "nan", "f4", "node", marked(np.nan), fill=np.nan)
        put(data, "missing", "f8", "node", marked(1e20), missing_value=1e20)
        put(data, "range", "f4", "node", marked(77), valid_range=np.float32([-60, 60]))
        put(data, "least", "f4", "node", marked(-77), valid_min=np.float32(-60))
        put(data, "packed", "i2", "node", masked, fill=-1000, scale_factor=0.125, add_offset=10.0)
        put(data, "unsigned", "i1", "node", np.arange(-30, 30, dtype="i1"), _Unsigned="true")
        put(data, "partial", "f4", "node", None)
        data["partial"][:9] = DEPTH[:9]
    with netCDF4.Dataset(tmp_path / "a.nc") as data:
        columns = {name: data[name][:] for name in data.variables if not name.startswith("mesh")}
    assert sum(np.ma.is_masked(values) for values in columns.values()) == 9
    check(tmp_path / "a.nc", 0, columns)


def test_many_variables_and_small_chunks(tmp_path: Path) -> None:
    """HDF5 moves to other structures for many names and for many chunks."""
    with dataset(tmp_path / "a.nc") as data:
        ugrid(data)
        for number in range(70):
            put(data, f"v{number}", "f4", "node", DEPTH + number, **{f"a{n}": n for n in range(12)})
        put(data, "level", "f4", "time node", np.tile(LEVELS, (30, 1)), {"chunksizes": (1, 7)})
        data["mesh"].setncattr_string("node_coordinates", "mesh_x mesh_y")
    check(tmp_path / "a.nc", 0, {"v69": DEPTH + 69, "level": LEVELS[2]}, time=90)


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF4"])
@pytest.mark.parametrize(
    ("corners", "x", "y", "depth"),
    [
        ("element", "x", "y", "depth"),
        ("SCHISM_hgrid_face_nodes", "SCHISM_hgrid_node_x", "SCHISM_hgrid_node_y", "depth"),
        ("nv", "lon", "lat", "h"),
    ],
)
def test_the_models_own_names(
    tmp_path: Path, kind: str, corners: str, x: str, y: str, depth: str
) -> None:
    with dataset(tmp_path / "a.nc", kind) as data:
        if corners == "nv":
            put(data, corners, "i4", "three face", FACES[:, ::-1].T + 1)
            put(data, "x", "f4", "node", 0)
            put(data, "y", "f4", "node", 0)
        else:
            put(data, corners, "i4", "face three", FACES + 1)
        put(data, x, "f8", "node", POINTS[:, 0])
        put(data, y, "f8", "node", POINTS[:, 1])
        put(data, depth, "f4", "node", DEPTH)
        put(data, "zeta", "f8", "time node", np.ma.array(LEVELS, mask=DRY), fill=-99999.0)
    check(tmp_path / "a.nc", 1, {"z": DEPTH, "zeta": np.ma.array(LEVELS, mask=DRY)[2]}, time=3)
    report = tinpack.build(tmp_path / "a.nc", tmp_path / "a.tin", strict=True)
    said = f"z is {depth}; --columns can add .*zeta on vertices; --time picks a step from 1 to 3"
    assert any(re.search(said, note) for note in report.notes)


def test_choices_that_a_netcdf_file_does_not_offer(tmp_path: Path) -> None:
    path = tmp_path / "a.nc"
    with dataset(path) as data:
        ugrid(data, "sea")
        ugrid(data, "river", first=1)
        put(data, "level", "f4", "time node", LEVELS)
    check(path, 1, {"level": LEVELS[0]}, layer="river")
    wrong: list[tuple[dict[str, Any], str]] = [
        ({}, '--layer: 1 "sea", 2 "river"'),
        ({"layer": "sea", "time": 4}, "from 1 to 3"),
        ({"layer": "sea", "columns": ["levle"]}, "level on vertices"),
        ({"layer": "sea", "band": 1}, "only for rasters"),
    ]
    for options, words in wrong:
        with pytest.raises(tinpack.Error, match=words):
            tinpack.pack(path, **options)


VTK: list[tuple[str, dict[str, Any]]] = [
    *(("vtk", {"binary": it, "fmt_version": v}) for it in [True, False] for v in ["4.2", "5.1"]),
    ("vtu", {"binary": False}),
    *(
        ("vtu", {"compression": codec, "header_type": header})
        for codec in [None, "zlib", "lzma"]
        for header in ["UInt32", "UInt64"]
    ),
]


@pytest.mark.parametrize(("kind", "options"), VTK)
def test_vtk(tmp_path: Path, kind: str, options: dict[str, Any]) -> None:
    path = tmp_path / f"a.{kind}"
    for real, whole in [("f4", "i4"), ("f8", "i8")]:
        on_points = {"flow": LEVELS.T.astype(real), "code": (8 * DEPTH).astype(whole)}
        on_points["level"] = np.where(DRY[0], np.nan, DEPTH).astype(real)
        points, cells = np.c_[POINTS, DEPTH].astype(real), [("triangle", FACES.astype(whole))]
        mesh = meshio.Mesh(points, cells, on_points, {"n": [ROUGHNESS.astype(real)]})
        getattr(meshio, kind).write(path, mesh, **options)
        read = meshio.read(path)
        columns = {name: read.point_data[name].ravel() for name in ["code", "level"]}
        columns |= {"z": read.points[:, 2], "flow_3": read.point_data["flow"][:, 2]}
        check(path, 0, columns | {"n": read.cell_data["n"][0].ravel()})


@pytest.mark.parametrize("name", ["a.mesh", "a.meshb", "a.inp", "a.bdf", "a.tec", "a.ugrid"])
def test_other_meshes_get_a_command(tmp_path: Path, name: str) -> None:
    kind = "tecplot" if name == "a.tec" else None
    meshio.write(tmp_path / name, meshio.Mesh(np.c_[POINTS, DEPTH], [("triangle", FACES)]), kind)
    with pytest.raises(tinpack.Error, match=r"meshio convert .* out\.vtu"):
        tinpack.pack(tmp_path / name)


def selafin(order: str, real: str, origin: Sequence[int]) -> bytes:
    def numbers(kind: str, values: Any) -> bytes:
        return np.asarray(values).astype(order + kind).tobytes()

    records = [
        b"Bay".ljust(72) + (b"SERAFIND" if real == "f8" else b"SERAFIN "),
        numbers("i4", [2, 0]),
    ]
    records += [name.ljust(16) + b"M".ljust(16) for name in [b"FREE SURFACE", b"BOTTOM"]]
    records += [
        numbers("i4", [1, 0, *origin, 0, 0, 0, 0, 0, 1]),
        numbers("i4", [2020, 1, 1, 0, 0, 0]),
    ]
    records += [numbers("i4", [len(FACES), len(POINTS), 3, 1]), numbers("i4", FACES + 1)]
    records += [numbers("i4", [0] * len(POINTS)), *(numbers(real, axis) for axis in POINTS.T)]
    for step, level in enumerate(LEVELS):
        records += [numbers(real, [60 * step]), numbers(real, level), numbers(real, DEPTH)]
    lengths = (struct.pack(order + "i", len(record)) for record in records)
    return b"".join(
        length + record + length for length, record in zip(lengths, records, strict=True)
    )


def test_selafin(tmp_path: Path) -> None:
    """GDAL reads the big-endian file in single precision, and the others hold the same."""
    path, origin = tmp_path / "a.slf", [500_000, -2000]
    path.write_bytes(selafin(">", "f4", origin))
    _, _, shapes, (level, bottom) = pyogrio.raw.read(path, layer=1)
    points = np.array([struct.unpack("<2d", shape[5:]) for shape in shapes])
    np.testing.assert_array_equal(points, POINTS + origin)
    for order, real in itertools.product("<>", ["f4", "f8"]):
        path.write_bytes(selafin(order, real, origin))
        check(path, 1, {"z": bottom, "free_surface": level}, points, time=2)


def test_declared_longitudes_are_taken_at_their_word_if_they_can_be(tmp_path: Path) -> None:
    for scale, expected in [(1, False), (1 / 16, True)]:
        with dataset(tmp_path / "a.nc") as data:
            put(data, "element", "i4", "face three", FACES + 1)
            put(data, "x", "f8", "node", POINTS[:, 0] * scale, units="degrees_east")
            put(data, "y", "f8", "node", POINTS[:, 1] * scale, units="degrees_north")
        assert tinpack.pack(tmp_path / "a.nc").info.lonlat == expected


def test_a_global_mesh_closes_with_no_option(corpus: Path) -> None:
    ocean = tinpack.pack(corpus / "meshes/fesom_global.nc")
    assert (ocean.locate([179.99, -179.99, 180], [0, -50, 30]) >= 0).all()
    assert (ocean.locate([20, 90, -60], [10, 50, -10]) == -1).all()
