import _thread
import doctest
import pickle
import signal
import threading
import time

import matplotlib.tri
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import LinearNDInterpolator

import tinpack

SQUARE = ([[0, 0], [1, 0], [1, 1], [0, 1]], [[0, 1, 2], [0, 2, 3]])


@pytest.fixture(scope="module")
def heights(delaunay):
    return np.round(np.sin(delaunay.points[:, 0] / 50) * 100, 2)


@pytest.fixture(scope="module")
def mesh(delaunay, heights, tmp_path_factory):
    path = tmp_path_factory.mktemp("blobs") / "mesh.tin"
    source = (np.column_stack([delaunay.points, heights]), delaunay.simplices)
    numbers = {"number": np.arange(len(delaunay.simplices))}
    report = tinpack.build(source, path, face_data=numbers, keep_ids=True, keep_vertex_ids=True)
    assert (report.faces, report.step, report.warnings) == (len(delaunay.simplices), 0.001, ())
    return tinpack.open(path)


def test_the_example_in_the_package_is_true():
    assert doctest.testmod(tinpack) == (0, 4)


def test_the_finder_agrees_with_scipy_and_matplotlib(mesh, delaunay, queries):
    x, y = queries.T.reshape(2, 50, 100)
    expected = delaunay.find_simplex(queries).reshape(x.shape)
    assert 0 < np.sum(expected == -1) < 2000
    assert_array_equal(tinpack.TriFinder(mesh)(x, y), expected)

    mask = np.arange(len(delaunay.simplices)) % 3 == 0
    masked = matplotlib.tri.Triangulation(*delaunay.points.T, delaunay.simplices, mask)
    finder = tinpack.TriFinder(masked)
    assert_array_equal(finder(x, y), masked.get_trifinder()(x, y))
    assert finder(500.0, 500.0).shape == () and finder([], []).shape == (0,)


def test_interpolation_agrees_with_scipy(mesh, delaunay, heights, queries):
    expected = LinearNDInterpolator(delaunay, heights)(queries)
    assert_allclose(mesh.interpolate("z", queries), expected, atol=1e-6)
    series = mesh.interpolate(np.stack([heights, 2 * heights]), *queries.T)
    assert_allclose(series, [expected, 2 * expected], atol=1e-6)
    assert_array_equal(mesh.interpolate(heights, delaunay.points), heights)
    strided = np.stack([heights, 2 * heights], axis=-1).T
    assert_array_equal(mesh.interpolate(strided, queries), series)
    both = [mesh.interpolate(name, queries) for name in ("number", "z")]
    assert_array_equal(mesh.interpolate(["number", "z"], queries), both)
    faces = delaunay.find_simplex(queries)
    assert_array_equal(mesh.interpolate("number", queries), np.where(faces < 0, np.nan, faces))


def test_navigation_agrees_with_scipy(mesh, delaunay, heights):
    faces, vertices = np.arange(mesh.info.faces), np.arange(mesh.info.vertices)
    sources = mesh.source_faces(faces)
    assert_array_equal(mesh.values("number", faces), sources)
    corners = mesh.source_vertices(mesh.triangles(faces))
    neighbors = mesh.source_faces(mesh.neighbors(faces))
    ours, theirs = np.argsort(corners), np.argsort(delaunay.simplices[sources])
    for found, expected in [(corners, delaunay.simplices), (neighbors, delaunay.neighbors)]:
        assert_array_equal(
            np.take_along_axis(found, ours, 1), np.take_along_axis(expected[sources], theirs, 1)
        )
    assert_array_equal(mesh.positions(vertices), delaunay.points[mesh.source_vertices(vertices)])
    assert_array_equal(mesh.values("z", vertices), heights[mesh.source_vertices(vertices)])


def test_any_kind_of_array_will_do():
    points, faces = [*SQUARE[0], [2, 0]], [[0, 1, 2, 3], [1, 4, 2, -1]]
    expected = bytes(tinpack.pack((points, faces)))
    masked = np.ma.masked_less(faces, 0)
    forms = [
        (np.asfortranarray(points, ">f4"), masked),
        (np.array(points, np.uint8), masked.astype(float).filled(np.nan)),
    ]
    assert [bytes(tinpack.pack(form)) for form in forms] == [expected] * 2
    blob = tinpack.Blob(expected)
    x = np.ma.array([0.5, 0.5, np.nan, 2.1], mask=[0, 1, 0, 0])
    assert (blob.locate(x, 0) >= 0).tolist() == [True, False, False, False]
    assert blob.locate(2.1, 0, nearest=0.2) == blob.locate(1.9, 0)


def test_a_blob_pickles_by_path_or_else_by_its_bytes(mesh, queries):
    pickled = pickle.dumps(mesh)
    assert len(pickled) < len(mesh.path) + 100
    assert_array_equal(pickle.loads(pickled).locate(queries), mesh.locate(queries))
    assert pickle.loads(pickle.dumps(tinpack.pack(SQUARE))).info.faces == 2


def test_other_threads_run_during_a_query(mesh):
    points, ticks = np.random.default_rng(3).uniform(0, 1000, (400_000, 2)), []
    query = threading.Thread(target=mesh.locate, args=(points,), kwargs={"threads": 1})
    query.start()
    while query.is_alive():
        ticks.append(time.sleep(0))
    assert len(ticks) > 100


def test_ctrl_c_stops_a_build_and_leaves_nothing(tmp_path, request):
    # A shell's background job starts with the signal ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    corners = np.arange(900_000).reshape(-1, 3)
    points = np.random.default_rng(4).integers(0, 10**6, (corners.size, 2))

    def interrupt():
        while not list(tmp_path.iterdir()):
            time.sleep(0.001)
        _thread.interrupt_main()

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        tinpack.build((points, corners), tmp_path / "out.tin")
    assert not list(tmp_path.iterdir())


def test_errors_are_exceptions_with_a_cause_and_a_remedy(mesh, tmp_path):
    bare, bad = tinpack.pack(SQUARE), tmp_path / "bad.off"
    bad.write_text("OFF\n3 1 0\n0 0 0\n1 0 0\n0 x 0\n3 0 1 2\n")
    damaged = bytearray(bytes(mesh))
    damaged[-100] ^= 1
    cases = [
        (FileNotFoundError, "none.tin: cannot open", lambda: tinpack.open(tmp_path / "none.tin")),
        (tinpack.Error, "not a tinpack blob", lambda: tinpack.open(bad)),
        (tinpack.Error, "bad.off, line 5", lambda: tinpack.build(bad, tmp_path / "out.tin")),
        (tinpack.Error, "vertex 9, which", lambda: tinpack.pack((SQUARE[0], [[0, 1, 9]]))),
        (tinpack.Error, "whole numbers", lambda: tinpack.pack((SQUARE[0], [[0, 1, 2.5]]))),
        (tinpack.Error, "shape", lambda: tinpack.pack(([0, 1, 2], SQUARE[1]))),
        (tinpack.Error, "too small", lambda: tinpack.pack(SQUARE, memory="1M")),
        (TypeError, "no option", lambda: tinpack.pack(SQUARE, colour="red")),
        (TypeError, "precision", lambda: tinpack.pack(SQUARE, precision="fine")),
        (tinpack.Error, "choose among", lambda: mesh.interpolate("depth", 0, 0)),
        (tinpack.Error, "3000 or more", lambda: mesh.interpolate([1, 2], 500, 500)),
        (tinpack.Error, "out of range", lambda: mesh.neighbors(10**6)),
        (tinpack.Error, "no such query", lambda: mesh.shoot(0, 0)),
        (tinpack.Error, "keep_ids", lambda: tinpack.TriFinder(bare)),
        (tinpack.Error, "keep_vertex_ids", lambda: bare.interpolate([1, 2, 3, 4], 0, 0)),
        (tinpack.Error, "damaged", lambda: tinpack.Blob(bytes(damaged)).verify()),
    ]
    for kind, message, call in cases:
        with pytest.raises(kind, match=message):
            call()
    assert [path.name for path in tmp_path.iterdir()] == ["bad.off"]
