"""The Python API of release 0.1.0. The lists here do not change."""

import dataclasses
import inspect
from operator import attrgetter

import numpy as np
import pytest

import tinpack
import tinpack.dask

SIGNATURES = {
    "Blob.__init__": lambda self, source: None,
    "Blob.__bytes__": lambda self: None,
    "Blob.verify": lambda self: None,
    "Blob.export": lambda self, path: None,
    "Blob.locate": lambda self, x, y=None, *, nearest=None, threads=0: None,
    "Blob.interpolate": lambda self, values, x, y=None, *, nearest=None, threads=0: None,
    "Blob.weights": lambda self, x, y=None, *, source=False, nearest=None, threads=0: None,
    "Blob.triangles": lambda self, faces: None,
    "Blob.neighbors": lambda self, faces: None,
    "Blob.positions": lambda self, vertices: None,
    "Blob.values": lambda self, column, ids: None,
    "Blob.source_faces": lambda self, faces: None,
    "Blob.source_vertices": lambda self, vertices: None,
    "Blob.labels": lambda self, features: None,
    "Blob.locate_all": lambda self, x, y=None: None,
    "Blob.border_distance": lambda self, x, y=None, *, within=np.inf: None,
    "Blob.shoot": lambda self, x, y=None, *, down=False: None,
    "open": lambda path: None,
    "build": lambda source, path, *, vertex_data=None, face_data=None, **options: None,
    "pack": lambda source, *, vertex_data=None, face_data=None, **options: None,
    "TriFinder.__init__": lambda self, mesh: None,
    "TriFinder.__call__": lambda self, x, y: None,
    "dask.build": lambda tiles, path, client, *, tasks=None, **options: None,
}
NAMES = "Blob Error Info Options Report TriFinder build open pack"
INFO = """kind layout faces vertices bytes bits bounds step crs lonlat vertex_columns face_columns
    label source_ids"""
REPORT = "kind faces vertices bytes step largest_displacement welded warnings"
OPTIONS = """layout profile index query_sample max_size piece_size precision columns
    column_precision label lonlat keep_ids keep_vertex_ids ids_out strict memory temp_dir threads
    format surface classes max_error xyz"""


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_released_call_means_the_same(name):
    released = inspect.signature(SIGNATURES[name]).parameters
    current = inspect.signature(attrgetter(name)(tinpack)).parameters
    for place, old in enumerate(released.values()):
        new = current[old.name]
        if old.default is not old.empty:
            assert new.default == old.default
        if old.kind is old.POSITIONAL_OR_KEYWORD:
            assert (new.kind, list(current).index(old.name)) == (old.kind, place)
        else:
            assert new.kind in (old.kind, new.POSITIONAL_OR_KEYWORD)
    for added in (it for it in current.values() if it.name not in released):
        variadic = added.kind in (added.VAR_POSITIONAL, added.VAR_KEYWORD)
        assert variadic or added.default is not added.empty


def test_the_released_names_and_fields_remain():
    assert set(NAMES.split()) <= set(tinpack.__all__) & set(vars(tinpack))
    assert set(OPTIONS.split()) <= tinpack.Options.__optional_keys__
    assert not tinpack.Options.__required_keys__
    for record, names in [(tinpack.Info, INFO.split()), (tinpack.Report, REPORT.split())]:
        assert [field.name for field in dataclasses.fields(record)][: len(names)] == names
    assert issubclass(tinpack.Error, ValueError)
    blob = tinpack.pack(([[0, 0], [1, 0], [0, 1]], [[0, 1, 2]]))
    assert (blob.path, blob.info.faces) == (None, 1)
