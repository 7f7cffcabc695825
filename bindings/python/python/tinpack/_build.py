"""Building blobs from files and from arrays."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arrays import StrPath
from ._blob import Blob
from ._crs import Crs, crs_text
from ._native import Error

if TYPE_CHECKING:
    from typing_extensions import Unpack

Files = StrPath | Sequence[StrPath]
Source = Files | tuple[ArrayLike, ArrayLike]


class Options(TypedDict, total=False):
    """The keyword arguments of a build. Each is the command's option of that name."""

    layout: str
    profile: Literal["fast", "balanced", "small", "chip"]
    index: Literal["default", "comparisons", "grid"]
    query_sample: ArrayLike
    max_size: int | str
    piece_size: int
    precision: float
    columns: Sequence[str]
    column_precision: Mapping[str, float]
    nodata: float | Mapping[str, float]
    label: str
    lonlat: bool
    to_crs: Crs
    from_crs: Crs
    keep_ids: bool
    keep_vertex_ids: bool
    ids_out: StrPath
    strict: bool
    memory: int | str
    temp_dir: StrPath
    threads: int
    format: str
    surface: str
    layer: str
    band: int
    time: int
    classes: Sequence[int]
    max_error: float | Literal["auto"]
    max_edge: float
    breaklines: StrPath
    duplicates: Literal["first", "lowest", "highest", "mean"]
    xyz: tuple[str, str, str]


@dataclass(frozen=True)
class Report:
    """What a build made, and what it found in its input."""

    kind: str
    faces: int
    vertices: int
    bytes: int
    step: float
    largest_displacement: float
    welded: int
    warnings: tuple[str, ...]
    notes: tuple[str, ...] = ()
    least_error: float | None = None


def _byte_count(size: int | str) -> int:
    if not isinstance(size, str):
        return size
    match = re.fullmatch(r"\s*(\d+\.?\d*)\s*([kmgt]?)(i?b)?\s*", size.lower())
    if match is None:
        raise Error(f"{size!r} is no size; give bytes, or one such as '256M' or '1.5GiB'")
    return int(float(match[1]) * (1 << 10 * " kmgt".index(match[2] or " ")))


def plain_options(options: Options) -> dict[str, Any]:
    """The options in the types that the extension module takes, good in any folder."""
    convert: dict[str, Callable[[Any], Any]] = {
        "max_size": _byte_count,
        "memory": _byte_count,
        "ids_out": os.path.abspath,
        "temp_dir": os.path.abspath,
        "breaklines": os.path.abspath,
        "to_crs": crs_text,
        "from_crs": crs_text,
        "column_precision": dict,
        "nodata": lambda marks: dict(marks) if isinstance(marks, Mapping) else marks,
        "query_sample": lambda sample: _arrays.points(sample, None)[0],
    }
    given = {name: value for name, value in options.items() if value is not None}
    return {name: convert.get(name, lambda same: same)(value) for name, value in given.items()}


def paths_of(source: Source) -> list[str] | None:
    """The absolute paths, if the source is one or more files."""
    items = [source] if isinstance(source, str | os.PathLike) else list(source)
    paths = [os.path.abspath(item) for item in items if isinstance(item, str | os.PathLike)]
    return paths if len(paths) == len(items) else None


def reported(fields: dict[str, Any], notes: list[str]) -> Report:
    """The extension module's report, with ``notes`` before its own."""
    return Report(**{**fields, "notes": (*notes, *fields["notes"])})


def _run(
    source: Source,
    output: str | None,
    data: Sequence[Mapping[str, ArrayLike] | None],
    options: Options,
) -> tuple[Report, bytes]:
    paths, arrays = paths_of(source), None
    on_vertices, on_faces = (dict(columns or {}) for columns in data)
    if paths is None:
        if not isinstance(source, Sequence) or len(source) != 2:
            raise Error("the source is neither files nor arrays; give paths, or (points, faces)")
        given: Sequence[Any] = source
        points, (corners, shape) = _arrays.floats(given[0]), _arrays.ids(given[1])
        if points.ndim != 2 or points.shape[1] not in (2, 3) or len(shape) != 2 or shape[1] < 3:
            raise Error(
                f"the points have the shape {points.shape} and the faces {shape}; give a row of "
                "x, y and perhaps z for each point, and a row of corners for each face"
            )
        heights = [("z", points[:, 2])] if points.shape[1] == 3 else []
        vertex_columns, face_columns = (
            [(name, _arrays.flat_floats(values)) for name, values in columns]
            for columns in ([*heights, *on_vertices.items()], on_faces.items())
        )
        arrays = _arrays.flat_floats(points[:, :2]), corners, shape[1], vertex_columns, face_columns
    elif on_vertices or on_faces:
        raise Error("vertex_data and face_data go with arrays; a file brings its own columns")
    paths, notes = _native.listed(paths or [])
    report, blob = _native.build(paths, arrays, output, plain_options(options), None)
    return reported(report, notes), blob


def build(
    source: Source,
    path: StrPath,
    *,
    vertex_data: Mapping[str, ArrayLike] | None = None,
    face_data: Mapping[str, ArrayLike] | None = None,
    **options: "Unpack[Options]",
) -> Report:
    """Pack a mesh or a map into the file ``path``, which appears whole or not at all.

    ``source`` is a file or a folder, a list of those, or ``(points, faces)``. A point is x, y and
    perhaps z. A face is a row of corners counted from 0, filled up with negative numbers, NaN or
    masked values. ``vertex_data`` and ``face_data`` are further columns to store with arrays.

    A blob has its own numbering. ``keep_ids`` and ``keep_vertex_ids`` store the input's as well.
    """
    return _run(source, os.path.abspath(path), (vertex_data, face_data), options)[0]


def pack(
    source: Source,
    *,
    vertex_data: Mapping[str, ArrayLike] | None = None,
    face_data: Mapping[str, ArrayLike] | None = None,
    **options: "Unpack[Options]",
) -> Blob:
    """As :func:`build`, but keep the blob in memory and return it."""
    return Blob(_run(source, None, (vertex_data, face_data), options)[1])
