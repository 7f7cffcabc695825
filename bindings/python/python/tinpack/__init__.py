"""Pack triangle meshes and polygon maps into small blobs that are queried in place.

>>> import tinpack
>>> points = [[0, 0, 10], [1, 0, 20], [1, 1, 30], [0, 1, 20]]
>>> square = tinpack.pack((points, [[0, 1, 2], [0, 2, 3]]))
>>> square.interpolate("z", [0.5, 2.0], 0.25).tolist()
[17.5, nan]
"""

from ._blob import Blob, Info, open
from ._build import Options, Report, build, pack
from ._finder import TriFinder
from ._native import Error
from ._path import Ground, Sighting, Transect
from ._raster import Raster

__all__ = [
    "Blob",
    "Error",
    "Ground",
    "Info",
    "Options",
    "Raster",
    "Report",
    "Sighting",
    "Transect",
    "TriFinder",
    "build",
    "open",
    "pack",
]
