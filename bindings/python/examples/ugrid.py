"""Pack the mesh of a UGRID netCDF file: python ugrid.py MESH.nc OUT.tin"""

import sys

import numpy as np
import xarray as xr
from numpy.typing import NDArray

import tinpack


def read(data: xr.Dataset) -> tuple[NDArray[np.float64], NDArray[np.float64], bool]:
    """The points, the faces with NaN for missing corners, and whether x is in degrees."""
    meshes = [it for it in data.variables.values() if "face_node_connectivity" in it.attrs]
    if not meshes:
        raise ValueError("no variable has face_node_connectivity, so this is no UGRID mesh")
    mesh = meshes[0].attrs
    x, y = (data[name] for name in mesh["node_coordinates"].split()[:2])
    faces = data[mesh["face_node_connectivity"]]
    if mesh.get("face_dimension") in faces.dims:
        faces = faces.transpose(mesh["face_dimension"], ...)
    corners = faces.to_numpy().astype(np.float64) - int(faces.attrs.get("start_index", 0))
    return np.column_stack([x, y]), corners, "degree" in x.attrs.get("units", "")


def main(source: str, output: str) -> None:
    with xr.open_dataset(source, decode_times=False) as data:
        points, faces, in_degrees = read(data)
    # With the file's ids kept, any variable on its nodes or faces can be looked up later.
    report = tinpack.build(
        (points, faces), output, lonlat=in_degrees, keep_ids=True, keep_vertex_ids=True
    )
    print(f"{output}: {report.faces} triangles in {report.bytes} bytes", *report.warnings, sep="\n")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2])
